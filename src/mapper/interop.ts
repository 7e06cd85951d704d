// How mappers fit into fp-ts and io-ts.
import type { Applicative1 } from 'fp-ts/lib/Applicative.js'
import { left, type Either } from 'fp-ts/lib/Either.js'
import type { Functor1 } from 'fp-ts/lib/Functor.js'
import type { Decoder } from 'io-ts/lib/Decoder.js'
import { decodeErrorOf } from '../column/io-ts.js'
import type { MappingError } from '../error/errors.js'
import { decodeObject, decodeObjects } from '../read/objects.js'
import { map } from './convert.js'
import { mapperOf, nodeOf, plansOf, type Mapper } from './mapper.js'

/**
 * Reads plain objects as the rows of one result, folding included.
 *
 * @example
 * decodeAll(User)([{ id: 1, full_name: 'Ada' }])
 */
export function decodeAll<A>(mapper: Mapper<A>): (rows: Iterable<unknown>) => Either<MappingError, A[]> {
  const plans = plansOf(mapper)
  return (rows) => decodeObjects(plans, rows)
}

/**
 * The mapper as an io-ts `Decoder` of plain objects.
 *
 * @example
 * D.array(toDecoder(User))
 */
export function toDecoder<A>(mapper: Mapper<A>): Decoder<unknown, A> {
  const plans = plansOf(mapper)
  return {
    decode: (row) => {
      const result = decodeObject<A>(plans, row)
      return result._tag === 'Right' ? result : left(decodeErrorOf(result.left, row))
    },
  }
}

/** The name of `Mapper` among fp-ts's types. */
export const URI = 'rowfold/Mapper'

declare module 'fp-ts/HKT.js' {
  interface URItoKind<A> {
    readonly 'rowfold/Mapper': Mapper<A>
  }
}

/** fp-ts's `Functor` for mappers. */
export const Functor: Functor1<typeof URI> = { URI, map: (mapper, f) => map(f)(mapper) }

/** fp-ts's `Applicative` for mappers. Both sides read the same row, and the faults of both are reported. */
export const Applicative: Applicative1<typeof URI> = {
  ...Functor,
  of: (value) => mapperOf({ _tag: 'constant', value: () => value }),
  ap: (functions, values) => Functor.map(pair(functions, values), ([f, value]) => f(value)),
}

function pair<A, B>(first: Mapper<A>, second: Mapper<B>): Mapper<[A, B]> {
  return mapperOf({ _tag: 'pair', sides: [nodeOf(first), nodeOf(second)] })
}
