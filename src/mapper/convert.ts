// Combinators that change what a mapper gives.
import type { Either } from 'fp-ts/lib/Either.js'
import { markOf } from '../base/copies.js'
import { aKind, kindOf } from '../base/kinds.js'
import { lowerCaseUUID } from '../column/text.js'
import type { MappingError } from '../error/errors.js'
import { invalid, type Convert, type Node } from '../tree/node.js'
import { mapperOf, nodeOf, type Mapper } from './mapper.js'

/** A pure function that may refuse its input with a `Left`. */
export type Converter<A, B> = (value: A) => Either<unknown, B>

/** The node of `map` or `mapWith`. */
export function convertNode(
  combinator: Convert['combinator'],
  inner: Node,
  forward: Convert['forward'],
  back?: Convert['back'],
): Node {
  if (typeof forward !== 'function')
    return invalid(`${combinator} takes a function, got ${aKind(kindOf(forward))}`)
  // Anything else is ignored, so that `functions.map(map)`, which passes an index, still works.
  return {
    _tag: 'convert',
    combinator,
    inner,
    forward,
    back: typeof back === 'function' ? back : backOf(forward),
  }
}

/** The way back of a converter that comes with rowfold. */
export function backOf(converter: unknown): Convert['back'] {
  return markOf(converter) === 'stringToUUID' ? lowerCaseUUID : undefined
}

/**
 * Applies a function to the value. A throw is a `ConversionFailed`. `back` is the way back, for writing.
 *
 * @example
 * pipe(field(string), map((text) => new URL(text), (url) => url.href))
 */
export function map<A, B>(f: (value: A) => B, back?: (value: B) => A): (mapper: Mapper<A>) => Mapper<B> {
  return (mapper) => mapperOf(convertNode('map', nodeOf(mapper), f, back))
}

/**
 * Applies a converter to the value. A `Left` or a throw is a `ConversionFailed`. `back` is for writing.
 *
 * @example
 * pipe(field(string), mapWith((text) => (text.includes('@') ? E.right(text) : E.left('no @'))))
 */
export function mapWith<A, B>(
  converter: Converter<A, B>,
  back?: (value: B) => A,
): (mapper: Mapper<A>) => Mapper<B> {
  return (mapper) => mapperOf(convertNode('mapWith', nodeOf(mapper), converter, back))
}

/**
 * Gives a row's fault as a value, so that a job can go on. Faults of the columns still fail the query.
 *
 * @example
 * db.queryForList('select * from users', attempt(User)) // an Either for each row
 */
export function attempt<A>(mapper: Mapper<A>): Mapper<Either<MappingError, A>> {
  return mapperOf({ _tag: 'attempt', inner: nodeOf(mapper) })
}
