// Reads plain objects as the rows of a result.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { copyError, type MappingError } from '../error/errors.js'
import { aKind, kindOf } from '../base/kinds.js'
import { errorOfColumns, thrownAt } from '../error/place.js'
import { columnless, type Bound } from './bound.js'
import { Collector } from './collector.js'
import { report } from './faults.js'
import type { PlanCache } from './plans.js'

function notA(expected: string, value: unknown): MappingError {
  const actual = kindOf(value)
  const message = `got ${value === null || value === undefined ? value : aKind(actual)}, expected ${expected}`
  return copyError({ _tag: 'TypeMismatch', message, path: [], also: [], expected, actual, value } as const)
}

const FAULTS_OF_KEYS: readonly MappingError['_tag'][] = [
  'MissingColumn',
  'AmbiguousColumn',
  'UnexpectedColumn',
]
const NOT_A_ROW: Bound = columnless(([value], state) => report(state, notA('an object', value)))

/** Reads objects as the rows of one result. */
export function decodeObjects<A>(plans: PlanCache, objects: Iterable<unknown>): Either<MappingError, A[]> {
  if (typeof objects !== 'object' || typeof objects?.[Symbol.iterator] !== 'function')
    return left(notA('a list of rows', objects))
  const flaw = plans.flaw()
  if (flaw) return left(flaw)
  const collector = new Collector<A>()
  const rows = plans.objects
  try {
    for (const object of objects) {
      if (typeof object !== 'object' || object === null) collector.add(NOT_A_ROW, [object])
      else {
        const row = rows.open(object)
        collector.add(rows.plan.bound, row)
      }
      if (collector.error) break
    }
  } catch (cause) {
    return left(thrownAt(collector.rowCount, cause))
  }
  collector.finish()
  return collector.error ? left(collector.error) : right(collector.take())
}

/** Reads one object. Faults of its keys are faults of the columns, and so of no row. */
export function decodeObject<A>(plans: PlanCache, object: unknown): Either<MappingError, A> {
  const result = decodeObjects<A>(plans, [object])
  if (result._tag === 'Right') return right(result.right[0] as A)
  const errorOfKeys = FAULTS_OF_KEYS.includes(result.left._tag)
    ? errorOfColumns(plans.objects.plan.faults)
    : undefined
  return left(errorOfKeys ?? result.left)
}
