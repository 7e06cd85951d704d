// How mappers fit into fp-ts and io-ts.
import type { Applicative1 } from 'fp-ts/lib/Applicative.js'
import type { Either } from 'fp-ts/lib/Either.js'
import type { Functor1 } from 'fp-ts/lib/Functor.js'
import { failure, type Decoder } from 'io-ts/lib/Decoder.js'
import { kindOf } from '../column/values.js'
import { draw } from '../error/draw.js'
import type { MappingError } from '../error/errors.js'
import { columnless } from './binding.js'
import { map } from './convert.js'
import { asPart } from './folding.js'
import { bindOf, mapperOf, plansOf, type Mapper } from './mapper.js'
import { decodeObject, decodeObjects } from './objects.js'
import { combine } from './product.js'

/** Reads plain objects as the rows of one result, folding included. */
export function decodeAll<A>(mapper: Mapper<A>): (rows: Iterable<unknown>) => Either<MappingError, A[]> {
  const plans = plansOf(mapper)
  return (rows) => decodeObjects(plans, rows)
}

/** The mapper as an io-ts `Decoder` of plain objects. */
export function toDecoder<A>(mapper: Mapper<A>): Decoder<unknown, A> {
  const plans = plansOf(mapper)
  return {
    decode: (row) => {
      const result = decodeObject<A>(plans, row)
      // io-ts prints the value that it is given, and throws on a bigint, so it gets only the kind.
      return result._tag === 'Right' ? result : failure(kindOf(row), `a row without ${draw(result.left)}`)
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
  of: (value) => mapperOf(() => columnless(() => value)),
  ap: (functions, values) => Functor.map(both(functions, values), ([f, value]) => f(value)),
}

function both<A, B>(first: Mapper<A>, second: Mapper<B>): Mapper<[A, B]> {
  const binds = [bindOf(first), bindOf(second)]
  return mapperOf((scope) => {
    const sides = binds.map((bind) => bind(scope))
    const reading = sides.filter((side) => side.wanted > 0)
    // Beside a constant a mapper keeps its key, as the laws demand.
    if (reading[0] && !reading[1]) return { ...reading[0], read: combine({ kind: 'array' }, sides).read }
    return combine(
      { kind: 'array' },
      sides.map((side) => asPart(scope, side)),
    )
  })
}
