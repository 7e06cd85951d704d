// The nodes that change or check the value that a mapper has read.
import { left, right } from 'fp-ts/lib/Either.js'
import { firstOf } from '../../error/errors.js'
import { aKind, kindOf } from '../../base/kinds.js'
import { isInvalid } from '../../error/place.js'
import { ConversionFailure, convert } from '../../tree/convert.js'
import type { Attempt, Convert, Kind } from '../../tree/node.js'
import { FAILED, mapBound, withReader, type Bound, type Scope } from '../bound.js'
import { conversionFault, deferrer, faultAt, report, subjectOf } from '../faults.js'

/** Binds `map` and `mapWith`. */
export function bindConvert(node: Convert, scope: Scope): Bound {
  const input = scope.state.bind(node.inner, scope)
  return mapBound(input, (value, state) => {
    const result = convert(node, value)
    if (!(result instanceof ConversionFailure)) return result
    return report(state, conversionFault(scope, input, result.what, result.cause))
  })
}

/** Binds the check of a primitive property's `typeof`. */
export function bindKind({ inner, expected }: Kind, scope: Scope): Bound {
  const input = scope.state.bind(inner, scope)
  const [position = 0] = input.positions
  return mapBound(input, (value, state) => {
    if (typeof value === expected) return value
    const actual = kindOf(value)
    const message = `the converter made ${aKind(actual)} of ${subjectOf(scope, position)}, but the property starts as ${aKind(expected)}`
    return report(state, faultAt(scope, position, { _tag: 'TypeMismatch', message, expected, actual, value }))
  })
}

/** Binds `attempt`. */
export function bindAttempt({ inner }: Attempt, scope: Scope): Bound {
  const deferFaults = deferrer(scope)
  const bound = scope.state.bind(inner, scope)
  scope.state.nullable.push(...bound.positions)
  // A document's keys are a part of its row.
  if (scope.state.layout.source === 'json') deferFaults()
  return withReader(bound, (row, state) => {
    const count = state.faults.length
    const value = bound.read(row, state)
    if (value !== FAILED) return right(value)
    return state.faults.some(isInvalid) ? FAILED : left(firstOf(state.faults.splice(count)))
  })
}
