// The bound form of a field. It is a class because V8, having seen a literal's objects live long in one plan,
// would put those of every later plan into its old generation, which doubles the cost of a short-lived one.
import { Refusal } from '../column/column-type.js'
import {
  isNullAt,
  type Bound,
  type FAILED,
  type ReadCell,
  type Reader,
  type Row,
  type Run,
} from './binding.js'

/** A field with its column. Its steps lie open, so that `withDefault` and generated code can save calls. */
export class BoundField implements Bound {
  readonly positions: readonly number[]
  readonly wanted = 1
  readonly lists = NO_LISTS
  readonly isField = true

  constructor(
    readonly position: number,
    readonly convert: ReadCell,
    readonly onNull: Reader,
    readonly onRefusal: (run: Run, cell: unknown, refusal: Refusal) => typeof FAILED,
  ) {
    this.positions = Array.of(position)
  }

  readonly isNull = (row: Row): boolean => isNullAt(row, this.position)

  readonly read: Reader = (row, run) => {
    const cell = row[this.position]
    if (cell === null || cell === undefined) return this.onNull(row, run)
    const value = this.convert(cell as never, run)
    return typeof value === 'object' && value instanceof Refusal ? this.onRefusal(run, cell, value) : value
  }
}

const NO_LISTS: Bound['lists'] = []
