import { firstOf, sealed, type MappingError } from '../error/errors.js'
import { FAILED, startRun, type Bound, type Row } from './binding.js'
import { locate } from './faults.js'
import { gather, settle } from './groups.js'
import { Pile } from './pile.js'
import { keepShapeOf } from './shapes.js'
import { Group, Siblings } from './siblings.js'

/** One error for the faults of a set of columns, if there are any. */
export function errorOfColumns(faults: readonly MappingError[]): MappingError | undefined {
  return faults.length > 0 ? firstOf(faults.map((fault) => locate(fault))) : undefined
}

/** What no reader caught: a getter or an iterator threw, or a recursive mapper ran out of stack. */
export function thrownAt(row: number, cause: unknown): MappingError {
  const message = "reading the row threw; see the error's cause"
  return sealed({ _tag: 'ConversionFailed', message, path: [], also: [], cause } as const, { row })
}

/** Turns rows into values as they arrive, and folds those with equal keys. It stops at the first fault. */
export class Collector<A> {
  /** The values that are complete. */
  readonly values: Pile<A>
  error: MappingError | undefined
  /** How many rows it has taken. */
  count = 0
  private readonly run = startRun()
  private waiting: Siblings | undefined
  private readonly foldsOnlyNeighbours: boolean

  /** A stream folds only neighbours, so that a value is complete once another key arrives. */
  constructor({ foldsOnlyNeighbours = false, expectedRows = 0 } = {}) {
    this.foldsOnlyNeighbours = foldsOnlyNeighbours
    this.values = new Pile(expectedRows)
  }

  add(bound: Bound, row: Row): void {
    if (this.error) return
    this.run.row = this.count++
    try {
      if (!bound.keyOf && !this.waiting) return this.keep(bound.read(row, this.run))
      const key = bound.keyOf ? bound.keyOf(row) : null
      if (this.foldsOnlyNeighbours && (key === null || this.waiting?.indexOf(key) === -1)) this.finish()
      if (!this.error) gather((this.waiting ??= new Siblings(false)), key, bound, row, this.run)
    } catch (cause) {
      this.error = thrownAt(this.run.row, cause)
    }
  }

  /** Completes the values that were waiting for more rows. */
  finish(): void {
    if (!this.waiting) return
    try {
      for (const item of this.waiting.items) if (!this.error) this.keep(settle(item, this.run))
    } catch (cause) {
      this.error = thrownAt(this.run.row, cause)
    }
    this.waiting = undefined
  }

  private keep(value: unknown): void {
    // `typeof` saves V8 a general comparison.
    if (typeof value === 'symbol' && value === FAILED) this.error = firstOf(this.run.faults)
    else this.values.add(value as A)
  }
}

keepShapeOf([new Collector(), new Siblings(false), new Group(() => null, [], 0)])
