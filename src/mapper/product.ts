// Mappers that are made of several others.
import { isOfOtherCopy, twoCopies } from '../base/copies.js'
import { invalid, type Node, type Part } from '../tree/node.js'
import { aKind, kindOf } from '../base/kinds.js'
import { without } from '../tree/without.js'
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
  return mapperOf({ _tag: 'product', output: { _tag: 'object' }, parts: partsOf(properties) })
}

/**
 * Adds properties to a mapper of plain objects, or replaces some. Its key stays. Its prefix and its table do not
 * apply to the new properties.
 *
 * @example
 * const AlbumWithTracks = pipe(Album, extend({ tracks: many(Track) }))
 */
export function extend<B>(properties: { [K in keyof B]: Mapper<B[K]> }): <A extends object>(
  mapper: Mapper<A>,
) => Mapper<{ [K in keyof (Omit<A, keyof B> & B)]: (Omit<A, keyof B> & B)[K] }> {
  const flaw = flawIn('extend', properties)
  if (flaw) return () => mapperOf(flaw)
  const added = partsOf(properties)
  return (mapper) => {
    const base = { key: undefined, node: without(nodeOf(mapper), Object.keys(properties)) }
    return mapperOf({ _tag: 'product', output: { _tag: 'object' }, parts: [base, ...added] })
  }
}

function partsOf(properties: object): Part[] {
  return Object.entries(properties).map(([key, mapper]) => ({ key, node: nodeOf(mapper) }))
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
  if (isOfOtherCopy(mappers)) return invalid(twoCopies(mappers))
  if (kindOf(mappers) === 'object' && !isMapper(mappers)) return undefined
  return invalid(
    `${combinator} takes an object of mappers, got ${isMapper(mappers) ? 'a mapper' : aKind(kindOf(mappers))}`,
  )
}
