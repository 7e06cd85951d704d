// `field`, and the combinators that say which column a field reads.
import { isOfOtherCopy, twoCopies } from '../base/copies.js'
import { aKind, describeArgument, kindOf } from '../base/kinds.js'
import { ASYNC_SCHEMA, isAsyncSchema } from '../column/standard-schema.js'
import { invalid, type Node } from '../tree/node.js'
import { cellTypeOf, type CellReader } from './cell-reader.js'
import { isMapper, mapperOf, nodeOf, refusing, type Mapper, type Modifier } from './mapper.js'

/**
 * Reads one column. In a struct, the property's key names the column. NULL is a `TypeMismatch`.
 *
 * @example
 * struct({ fullName: field(string) }) // reads full_name
 */
export function field<A>(type: CellReader<A>): Mapper<A>
/** Reads the column of this name. NULL is a `TypeMismatch`. */
export function field<A>(column: string, type: CellReader<A>): Mapper<A>
export function field<A>(first: unknown, second?: unknown): Mapper<A> {
  if (typeof first === 'string') return mapperOf({ _tag: 'point', target: first, inner: fieldNode(second) })
  if (typeof second !== 'string') return mapperOf(fieldNode(first))
  return mapperOf(invalid(`the name comes first: write field(${JSON.stringify(second)}, type)`))
}

/** The node of `field`, with the advice to give for NULL. */
export function fieldNode(reader: unknown, nullAdvice = 'use nullable or withDefault'): Node {
  if (isOfOtherCopy(reader)) return invalid(twoCopies(reader))
  if (isMapper(reader))
    return invalid(
      'expected a column type, got a mapper; use it as it is, or inside json(...); a combinator goes around field, as in nullable(field(string))',
    )
  if (isAsyncSchema(reader)) return invalid(ASYNC_SCHEMA)
  const type = cellTypeOf(reader)
  if (type) return { _tag: 'field', type, nullAdvice }
  return invalid(
    `expected a column type such as int or string, or a validator, got ${describeArgument(reader)}`,
  )
}

/**
 * Reads the column of this name in place of the one that the key names. Only case is ignored.
 *
 * @example
 * struct({ name: pipe(field(string), rename('username')) })
 */
export function rename(column: string): Modifier {
  if (typeof column !== 'string') return refusing(`rename takes a name, got ${aKind(kindOf(column))}`)
  return (mapper) => mapperOf({ _tag: 'point', target: column, inner: nodeOf(mapper) })
}

/**
 * Reads the column at this position, counted from 0.
 *
 * @example
 * pipe(field(int), at(1))
 */
export function at(position: number): Modifier {
  if (!Number.isInteger(position) || position < 0) return refusing('at takes a whole number from 0')
  return (mapper) => mapperOf({ _tag: 'point', target: position, inner: nodeOf(mapper) })
}

/**
 * Puts a prefix before every name inside. Prefixes add up, outermost first.
 *
 * @example
 * struct({ author: pipe(User, prefixed('author_')) }) // reads author_id and author_name
 */
export function prefixed(prefix: string): Modifier {
  if (typeof prefix !== 'string') return refusing(`prefixed takes text, got ${aKind(kindOf(prefix))}`)
  return (mapper) => mapperOf({ _tag: 'prefix', prefix, inner: nodeOf(mapper) })
}

/**
 * Lets a mapper see only the columns that come from this table or view, so that a join needs no aliases. In a
 * self-join, `occurrence` picks one of the table's groups of columns, counted from 0.
 *
 * @example
 * // select * from albums join artists on artists.id = albums.artist_id
 * struct({ album: fromTable('albums')(Album), artist: fromTable('artists')(Artist) })
 */
export function fromTable(name: string, occurrence = 0): Modifier {
  if (typeof name !== 'string')
    return refusing(`fromTable takes a table's name, as in fromTable('users'), got ${describeArgument(name)}`)
  if (!Number.isInteger(occurrence) || occurrence < 0)
    return refusing(
      "the occurrence of fromTable is a whole number from 0; the mapper goes after it, as in fromTable('users')(User)",
    )
  return (mapper) => mapperOf({ _tag: 'fromTable', name, occurrence, inner: nodeOf(mapper) })
}

/**
 * Makes each column that the mapper does not read an `UnexpectedColumn`.
 *
 * @example
 * db.queryForList('select * from users', exact(User))
 */
export function exact<A>(mapper: Mapper<A>): Mapper<A> {
  return mapperOf({ _tag: 'exact', inner: nodeOf(mapper) })
}
