import { Refusal } from '../error/refusal.js'
import {
  isNullAt,
  type Bound,
  type FAILED,
  type ReadCell,
  type Reader,
  type ReadState,
  type Row,
} from './bound.js'

const NO_LISTS: Bound['lists'] = []

/** A field with its column. Its steps are public, so that `withDefault` and generated code can save calls. */
export class BoundField implements Bound {
  readonly positions: readonly number[]
  readonly lists = NO_LISTS

  constructor(
    readonly position: number,
    readonly convert: ReadCell,
    readonly onNull: Reader,
    readonly onRefusal: (state: ReadState, cell: unknown, refusal: Refusal) => typeof FAILED,
  ) {
    this.positions = [position]
  }

  readonly isNull = (row: Row): boolean => isNullAt(row, this.position)

  readonly read: Reader = (row, state) => {
    const cell = row[this.position]
    if (cell === null || cell === undefined) return this.onNull(row, state)
    const value = this.convert(cell as never, state)
    return typeof value === 'object' && value instanceof Refusal ? this.onRefusal(state, cell, value) : value
  }
}
