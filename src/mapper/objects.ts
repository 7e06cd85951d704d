// Reads plain objects and JSON as rows, with their keys as columns.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { JsonContainer } from '../column/json-text.js'
import { aKind, kindOf } from '../column/values.js'
import { sealed, type MappingError } from '../error/errors.js'
import { addAlike } from './alike.js'
import { columnless, type Bound, type Layout, type Row } from './binding.js'
import { Collector, errorOfColumns, thrownAt } from './collector.js'
import { report } from './faults.js'
import { Plans, probeOf, TOP, type Plan } from './plan.js'
import { keepShapeOf } from './shapes.js'

/** Sees objects and arrays as rows. Neighbours nearly always have the same keys, and then share a plan. */
export class Opener {
  /** The cells of what was opened last. The next one overwrites them. */
  row: Row = []
  plan: Plan | undefined
  private cells: unknown[] = []

  constructor(
    private readonly plans: Plans,
    private readonly source: Layout['source'],
  ) {
    this.plan = plans.latest?.layout.source === source ? plans.latest : undefined
  }

  open(value: object): Bound {
    if (this.plan && this.fill(this.plan, value)) return this.plan.bound
    const isNode = value instanceof JsonContainer
    const keys = isNode ? value.keys : Array.isArray(value) ? undefined : Object.keys(value)
    this.row = isNode ? value.values : Array.isArray(value) ? value : Object.values(value)
    const columns = (keys ?? Array.from(this.row.keys(), String)).map((name) => ({ name }))
    this.plan = this.plans.for({ source: this.source, columns })
    return this.plan.bound
  }

  private fill({ survey: { names } }: Plan, value: object): boolean {
    if (value instanceof JsonContainer) {
      this.row = value.values
      return value.keys?.length === names.length && value.keys.every((key, at) => key === names[at])
    }
    if (Array.isArray(value)) return false
    const cells = (this.row = this.cells)
    let at = 0
    // V8 makes this exact form of loop several times as fast as Object.keys and Object.values.
    for (const key in value) {
      if (at === names.length || key !== names[at] || !Object.prototype.hasOwnProperty.call(value, key))
        return false
      cells[at++] = (value as Record<string, unknown>)[key]
    }
    return at === names.length
  }
}

keepShapeOf(new Opener(new Plans(() => NOT_A_ROW, TOP), 'object'))

function notA(expected: string, value: unknown): MappingError {
  const actual = kindOf(value)
  const message = `got ${value === null || value === undefined ? value : aKind(actual)}, expected ${expected}`
  return sealed({ _tag: 'TypeMismatch', message, path: [], also: [], expected, actual, value } as const)
}

const NOT_A_ROW: Bound = columnless(([value], run) => report(run, notA('an object', value)))

function addObject(object: unknown, collector: Collector<unknown>, opener: Opener): void {
  if (typeof object !== 'object' || object === null) collector.add(NOT_A_ROW, [object])
  else collector.add(opener.open(object), opener.row)
}

function addArray(objects: readonly unknown[], collector: Collector<unknown>, opener: Opener): void {
  while (collector.count < objects.length && !collector.error) {
    addObject(objects[collector.count], collector, opener)
    if (collector.count === 1 && opener.plan) addAlike(objects, collector, opener.plan)
  }
}

/** Reads objects as the rows of one result. */
export function decodeObjects<A>(plans: Plans, objects: Iterable<unknown>): Either<MappingError, A[]> {
  if (typeof objects !== 'object' || typeof objects?.[Symbol.iterator] !== 'function') {
    return left(notA('a list of rows', objects))
  }
  let collector: Collector<A> | undefined
  try {
    const isPlainArray =
      Array.isArray(objects) && objects[Symbol.iterator] === Array.prototype[Symbol.iterator]
    collector = new Collector<A>({ expectedRows: isPlainArray ? objects.length : 0 })
    const opener = new Opener(plans, 'object')
    if (isPlainArray) addArray(objects, collector, opener)
    else {
      for (const object of objects) {
        addObject(object, collector, opener)
        if (collector.error) break
      }
    }
    collector.finish()
    const error =
      collector.error ?? (collector.count === 0 ? errorOfColumns(probeOf(plans.bind, TOP).faults) : undefined)
    return error ? left(error) : right(collector.values.take())
  } catch (cause) {
    return left(thrownAt(collector?.count ?? 0, cause))
  }
}

/** Reads one object. Faults of its keys are faults of the columns, and so of no row. */
export function decodeObject<A>(plans: Plans, object: unknown): Either<MappingError, A> {
  const result = decodeObjects<A>(plans, [object])
  if (result._tag === 'Right') return right(result.right[0] as A)
  const mayBeOfKeys = result.left._tag.endsWith('Column')
  return left((mayBeOfKeys && errorOfColumns(plans.latest?.faults ?? [])) || result.left)
}
