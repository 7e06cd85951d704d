// The value that users hold: a tree of nodes, with a cache of its plans.
import type { Either } from 'fp-ts/lib/Either.js'
import { isOfOtherCopy, mark, twoCopies } from '../base/copies.js'
import { aKind, isNothing, kindOf } from '../base/kinds.js'
import type { output } from '../column/column-type.js'
import type { MappingError } from '../error/errors.js'
import { decodeObject } from '../read/objects.js'
import { PlanCache } from '../read/plans.js'
import { invalid, type Node } from '../tree/node.js'
import { cellTypeOf } from './cell-reader.js'

/**
 * Reads one row as an `A`. It is an immutable value: share it and combine it freely.
 *
 * @example
 * const User = struct({ id: field(int), name: nullable(field(string)) })
 * User.decode({ id: 1, name: 'Ada' }) // Right({ id: 1, name: 'Ada' })
 */
export interface Mapper<A> {
  readonly [output]: { readonly row: A }
  /** Reads a plain object, with its keys as the columns. */
  readonly decode: (row: unknown) => Either<MappingError, A>
}

/**
 * The type that a mapper gives.
 *
 * @example
 * type User = TypeOf<typeof User>
 */
export type TypeOf<M> = M extends Mapper<infer A> ? A : never

/** A combinator that leaves the type of a mapper as it is. */
export type Modifier = <A>(mapper: Mapper<A>) => Mapper<A>

class RowMapper {
  readonly #node: Node
  #plans: PlanCache | undefined

  readonly decode = (row: unknown): Either<MappingError, unknown> => decodeObject(this.plans, row)

  constructor(node: Node) {
    this.#node = node
    Object.freeze(this)
  }

  get node(): Node {
    return this.#node
  }

  // Most mappers are parts of others, and never need plans of their own.
  get plans(): PlanCache {
    return (this.#plans ??= new PlanCache(this.#node))
  }
}
mark(RowMapper.prototype, 'a mapper')

/** Makes a mapper of a node. The compiler cannot check that the node reads an `A`. */
export function mapperOf<A>(node: Node): Mapper<A> {
  return new RowMapper(node) as unknown as Mapper<A>
}

/** What a combinator is when its own argument is wrong. */
export function refusing(message: string): <A>() => Mapper<A> {
  return () => mapperOf(invalid(message))
}

/** Whether `mapperOf` made the value. */
export function isMapper(value: unknown): value is Mapper<unknown> {
  return value instanceof RowMapper
}

/** A mapper's tree. Anything else gives a node that says what to write. */
export function nodeOf(mapper: unknown): Node {
  if (mapper instanceof RowMapper) return mapper.node
  return invalid(isOfOtherCopy(mapper) ? twoCopies(mapper) : `expected a mapper, got ${mistakeIn(mapper)}`)
}

/** A mapper's cache of plans. */
export function plansOf(mapper: unknown): PlanCache {
  return mapper instanceof RowMapper ? mapper.plans : new PlanCache(nodeOf(mapper))
}

function mistakeIn(value: unknown): string {
  if (isNothing(value)) return String(value)
  if (cellTypeOf(value)) {
    // A schema may well be meant for the whole row.
    const forSchema =
      '~standard' in Object(value) ? ', which reads one column, or map the row with struct(...)' : ''
    return `a column type; wrap it in field(...)${forSchema}`
  }
  if (isMapper((value as { mapper?: unknown }).mapper)) return 'a table; pass its mapper, as in Users.mapper'
  if (typeof value === 'function') {
    const isClass = /^(?:class\b|function [A-Z])/.test(Function.prototype.toString.call(value))
    if (!isClass) return 'a function; call it, as in skip(), field(int) or pipe(field(int), withDefault(0))'
    const forParameters = value.length > 0 ? `, or construct(${value.name}, …)` : ''
    return `the class ${value.name}; write ClassMapper.of(${value.name})${forParameters}`
  }
  return kindOf(value) === 'object' ? 'an object; wrap it in struct(...)' : aKind(kindOf(value))
}
