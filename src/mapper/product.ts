// Mappers that are made of several others.
import { aKind, kindOf } from '../column/values.js'
import { invalid, type Node } from '../tree/node.js'
import { isMapper, mapperOf, nodeOf, type Mapper } from './mapper.js'

/**
 * Reads an object with a property for each mapper. A field with no name takes its key's.
 *
 * @example
 * const User = struct({ id: field(long), fullName: field(string) })
 */
export function struct<A>(properties: { [K in keyof A]: Mapper<A[K]> }): Mapper<{ [K in keyof A]: A[K] }> {
  const flaw = flawIn('struct', properties)
  if (flaw) return mapperOf(flaw)
  const parts = Object.keys(properties).map((key) => ({ key, node: nodeOf(properties[key as keyof A]) }))
  return mapperOf({ _tag: 'product', output: { _tag: 'object' }, parts })
}

/**
 * Reads an array with an item for each mapper. A field with no name reads the column at its index.
 *
 * @example
 * db.queryForObject('select min(age), max(age) from users', tuple(field(int), field(int)))
 */
export function tuple<A extends readonly unknown[]>(...items: { [K in keyof A]: Mapper<A[K]> }): Mapper<A> {
  const parts = items.map((item, key) => ({ key, node: nodeOf(item) }))
  return mapperOf({ _tag: 'product', output: { _tag: 'array' }, parts })
}

/**
 * Picks a variant by the text of a column. Any other text is a `TypeMismatch`.
 *
 * @example
 * sum('kind', { circle: struct({ radius: field(double) }), square: struct({ side: field(double) }) })
 */
export function sum<A>(column: string, variants: { [K in keyof A]: Mapper<A[K]> }): Mapper<A[keyof A]> {
  if (typeof column !== 'string') return mapperOf(invalid("sum takes a column's name, and then the variants"))
  const flaw = flawIn('sum', variants)
  if (flaw) return mapperOf(flaw)
  const nodes = Object.entries(variants).map(([name, variant]) => [name, nodeOf(variant)] as const)
  return mapperOf({ _tag: 'sum', column, variants: new Map(nodes) })
}

function flawIn(combinator: string, mappers: unknown): Node | undefined {
  if (kindOf(mappers) === 'object' && !isMapper(mappers)) return undefined
  return invalid(
    `${combinator} takes an object of mappers, got ${isMapper(mappers) ? 'a mapper' : aKind(kindOf(mappers))}`,
  )
}
