// Reads plain objects and JSON as rows, with their keys as columns.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { JsonContainer } from '../column/json-text.js'
import { aKind, kindOf } from '../column/values.js'
import { sealed, type MappingError } from '../error/errors.js'
import { columnless, type Bound, type Layout, type Row } from './binding.js'
import { Collector, errorOfColumns } from './collector.js'
import { report } from './faults.js'
import { probeOf, TOP, type Plan, type Plans } from './plan.js'

/** An object's values, or an array's elements. */
export function rowOf(value: object): Row {
  if (value instanceof JsonContainer) return value.values
  return Array.isArray(value) ? value : Object.values(value)
}

/** The plan for an object's keys, or for an array's indexes. */
export function planForKeys(plans: Plans, source: Layout['source'], value: object): Plan {
  const keys = keysOf(value)
  const { latest } = plans
  // Neighbours nearly always have the same keys, and then no layout has to be built.
  if (latest?.layout.source === source && hasNames(latest.layout, keys)) return latest
  return plans.for({ source, columns: keys.map((name) => ({ name })) })
}

function keysOf(value: object): readonly string[] {
  if (value instanceof JsonContainer) return value.keys ?? Object.keys(value.values)
  return Array.isArray(value) ? Array.from(value.keys(), String) : Object.keys(value)
}

function hasNames({ columns }: Layout, names: readonly string[]): boolean {
  if (columns.length !== names.length) return false
  for (let at = 0; at < names.length; at++) if (columns[at]?.name !== names[at]) return false
  return true
}

function notA(expected: string, value: unknown): MappingError {
  const actual = kindOf(value)
  const message = `got ${value === null || value === undefined ? value : aKind(actual)}, expected ${expected}`
  return sealed({ _tag: 'TypeMismatch', message, path: [], also: [], expected, actual, value } as const, {})
}

const NOT_A_ROW: Bound = columnless(([value], run) => report(run, notA('an object', value)))

function thrownAt(row: number, cause: unknown): MappingError {
  const message = "a getter or an iterator threw; see the error's cause"
  return sealed({ _tag: 'ConversionFailed', message, path: [], also: [], cause } as const, { row })
}

/** Reads objects as the rows of one result. */
export function decodeObjects<A>(plans: Plans, objects: Iterable<unknown>): Either<MappingError, A[]> {
  if (typeof objects !== 'object' || typeof objects?.[Symbol.iterator] !== 'function') {
    return left(notA('a list of rows', objects))
  }
  const collector = new Collector<A>()
  let count = 0
  try {
    for (const object of objects) {
      if (typeof object !== 'object' || object === null) collector.add(NOT_A_ROW, [object])
      else collector.add(planForKeys(plans, 'object', object).bound, rowOf(object))
      if (collector.error) break
      count++
    }
    collector.finish()
  } catch (cause) {
    return left(thrownAt(count, cause))
  }
  const error = collector.error ?? (count === 0 ? errorOfColumns(probeOf(plans.bind, TOP).faults) : undefined)
  return error ? left(error) : right(collector.values)
}

/** Reads one object. Faults of its keys are faults of the columns, and so of no row. */
export function decodeObject<A>(plans: Plans, object: unknown): Either<MappingError, A> {
  const result = decodeObjects<A>(plans, [object])
  if (result._tag === 'Right') return right(result.right[0] as A)
  const mayBeOfKeys = result.left._tag.endsWith('Column')
  return left((mayBeOfKeys && errorOfColumns(plans.latest?.faults ?? [])) || result.left)
}
