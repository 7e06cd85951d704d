// Values that stand in: for no column at all, for NULL, and for columns that are missing.
import { none, some, type Option } from 'fp-ts/lib/Option.js'
import { markOf } from '../base/copies.js'
import type { output } from '../column/column-type.js'
import { Refusal } from '../error/refusal.js'
import { invalid } from '../tree/node.js'
import { convertNode } from './convert.js'
import { mapperOf, nodeOf, type Mapper } from './mapper.js'

/** A value, or a function that is called each time one is needed. */
type Fallback<B> = B | (() => B)

/** Any value; keeps a literal's type from widening. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it means any value but null
type Narrow = string | {} | null | undefined

type NoMapper =
  string | number | bigint | boolean | symbol | null | undefined | (object & { readonly [output]?: never })

/**
 * Reads no column, and gives `null`.
 *
 * @example
 * struct({ id: field(int), cache: skip() })
 */
export function skip(): Mapper<null>
/** Reads no column, and gives the value. A function is called for each row. */
export function skip<B extends NoMapper>(value: Fallback<B>): Mapper<B>
export function skip(...values: unknown[]): Mapper<unknown> {
  if (markOf(values[0]) === 'a mapper')
    return mapperOf(invalid('skip takes no mapper; write skip() in its place'))
  return mapperOf({ _tag: 'constant', value: values.length === 0 ? null : values[0] })
}

/**
 * Stands in where the mapper's columns, or its key's, are all NULL. A function is called each time.
 *
 * @example
 * pipe(field(int), withDefault(0))
 */
export function withDefault<B extends Narrow>(value: Fallback<B>): <A>(mapper: Mapper<A>) => Mapper<A | B> {
  return (mapper) => mapperOf({ _tag: 'default', value, inner: nodeOf(mapper) })
}

/**
 * Gives `null` where the mapper's columns, or its key's, are all NULL.
 *
 * @example
 * nullable(field(string))
 */
export function nullable<A>(mapper: Mapper<A>): Mapper<A | null> {
  return withDefault(null)(mapper)
}

const NO_OPTION = new Refusal(undefined, 'the mapper is an option, so pass O.some(value) or O.none')
const unwrap = (value: Option<unknown> | undefined): unknown =>
  value?._tag === 'Some' ? value.value : NO_OPTION

/**
 * `nullable`, as an fp-ts `Option`.
 *
 * @example
 * struct({ nickname: option(field(string)) })
 */
export function option<A>(mapper: Mapper<A>): Mapper<Option<A>> {
  return mapperOf({ _tag: 'default', value: none, inner: convertNode('map', nodeOf(mapper), some, unwrap) })
}

/**
 * Stands in where none of the mapper's columns is in the result. A function is called each time.
 *
 * @example
 * pipe(field(int), ifMissing(0))
 */
export function ifMissing<B extends Narrow>(value: Fallback<B>): <A>(mapper: Mapper<A>) => Mapper<A | B> {
  return (mapper) => mapperOf({ _tag: 'ifMissing', value, inner: nodeOf(mapper) })
}

/**
 * Tells `verify` and `rowfold check` that the columns inside are never NULL, although they cannot prove it. It changes
 * nothing at run time, so a NULL is still a `TypeMismatch`.
 *
 * @example
 * struct({ title: assumeNotNull(field(string)) }) // select top_title(id) as title
 */
export function assumeNotNull<A>(mapper: Mapper<A>): Mapper<A> {
  return mapperOf({ _tag: 'assumed', inner: nodeOf(mapper) })
}
