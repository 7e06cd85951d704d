// Calls a converter of the caller's, which may refuse, throw or break its contract.
import type { Either } from 'fp-ts/lib/Either.js'
import { ignoreRejection } from '../base/kinds.js'
import type { Convert } from './node.js'

/** Why a function of the caller's gave no value. `what` starts a message, as in "the converter refused". */
export class ConversionFailure {
  constructor(
    readonly what: string,
    readonly cause: unknown,
  ) {}
}

/** The converted value, or a `ConversionFailure`. */
export function convert({ combinator, forward }: Convert, value: unknown): unknown {
  try {
    const result = forward(value as never)
    return combinator === 'map' ? result : unwrap(result)
  } catch (cause) {
    return new ConversionFailure(`the ${combinator === 'map' ? 'map function' : 'converter'} threw on`, cause)
  }
}

function unwrap(result: unknown): unknown {
  const either = result as Either<unknown, unknown> | undefined
  if (either?._tag === 'Right') return either.right
  if (either?._tag === 'Left') return new ConversionFailure('the converter refused', either.left)
  ignoreRejection(result)
  return new ConversionFailure(
    'the converter must give an Either (or use map), but gave something else for',
    result,
  )
}
