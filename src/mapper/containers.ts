// The column types that have a mapper inside.
import type { ColumnType } from '../column/column-type.js'
import type { Range } from '../text/range.js'
import type { Node } from '../tree/node.js'
import { cellTypeOf, containerType, type CellReader } from './cell-reader.js'
import { fieldNode } from './field.js'
import { isMapper, nodeOf, type Mapper } from './mapper.js'

/** The node of a mapper, or of a column type as a field with no name. */
export function innerNode(reader: unknown): Node {
  const isMeantAsMapper = isMapper(reader) || (typeof reader === 'function' && !cellTypeOf(reader))
  return isMeantAsMapper
    ? nodeOf(reader)
    : fieldNode(reader, 'use nullable(field(...)) in place of the column type')
}

/**
 * A `json` or `jsonb` column, or text that holds JSON. Numbers keep every digit.
 *
 * @example
 * field(json(struct({ price: field(decimal) })))
 */
export function json<A>(document: CellReader<A> | Mapper<A>): ColumnType<A> {
  return containerType({ _tag: 'json', inner: innerNode(document) })
}

/**
 * A SQL or JSON array. A NULL element is refused unless `element` is a `nullable` mapper.
 *
 * @example
 * field(array(string))
 */
export function array<A>(element: CellReader<A> | Mapper<A>): ColumnType<A[]> {
  return containerType({ _tag: 'array', inner: innerNode(element) })
}

/**
 * A JSON object with any keys, all of whose values are of one type.
 *
 * @example
 * field(record(decimal)) // { "EUR": 1.10, "USD": 1.25 }
 */
export function record<A>(value: CellReader<A> | Mapper<A>): ColumnType<Record<string, A>> {
  return containerType({ _tag: 'record', inner: innerNode(value) })
}

/**
 * A range, built in or of your own. `bound` reads each bound. A side that has none is `null`.
 *
 * @example
 * field(range(timestamp)) // { lower, upper, includesLower, includesUpper }, or 'empty'
 */
export function range<A>(bound: CellReader<A> | Mapper<A>): ColumnType<Range<A>> {
  return containerType({ _tag: 'range', inner: innerNode(bound) })
}

/**
 * A multirange, as a list of ranges, none of which is `'empty'`.
 *
 * @example
 * field(multirange(localDate))
 */
export function multirange<A>(bound: CellReader<A> | Mapper<A>): ColumnType<Exclude<Range<A>, 'empty'>[]> {
  return containerType({ _tag: 'multirange', inner: innerNode(bound) })
}

/**
 * A composite value or a whole row. A struct or a class reads its attributes by name, and a tuple by position.
 *
 * @example
 * // select a, array_agg(t) as tracks from albums a join tracks t on t.album_id = a.id group by a
 * struct({ a: field(composite(Album)), tracks: field(array(composite(Track))) })
 */
export function composite<A>(mapper: Mapper<A>): ColumnType<A> {
  return containerType({ _tag: 'composite', inner: innerNode(mapper) })
}
