import type { ColumnType, output } from '../column/column-type.js'
import type { TemplateValue } from '../driver/postgres/types.js'
import { innerNode } from '../mapper/containers.js'
import { nodeOf, type Mapper } from '../mapper/mapper.js'
import type { Name } from '../mapper/properties.js'
import { propertyParams, wholeParam } from '../write/params.js'

/** An exact value for SQL that is written by hand. It goes among a query's values, or into a template. */
export interface Param extends TemplateValue {
  readonly [output]: 'param'
}

/**
 * Sends a value as a column type or a mapper of one column writes it. One that does not fit fails the query
 * before it is sent.
 *
 * @example
 * db.update('delete from users where seen < $1', [param(isoTimestamp, limit)])
 */
export function param<A>(type: ColumnType<A> | Mapper<A>, value: NoInfer<A>): Param {
  return wholeParam(Object(type) as object, innerNode(type), value) as unknown as Param
}

/**
 * A `param` for each property of a value. A property that cannot be written fails only a query that uses it.
 *
 * @example
 * const { id, email } = params(User, user)
 * db.update('update users set email = $1 where id = $2', [email, id])
 */
export function params<A>(mapper: Mapper<A>, value: NoInfer<A>): { readonly [K in Name<A>]: Param } {
  return propertyParams(nodeOf(mapper), value) as unknown as Record<Name<A>, Param>
}
