import { firstOf, type MappingError } from '../error/errors.js'
import { thrownAt } from '../error/place.js'
import { FAILED, type Bound, type ReadState, type Row } from './bound.js'
import { ChunkedArray } from './fast/chunked-array.js'
import { gather, readGroup } from './fold/groups.js'
import { KeyedItems } from './fold/keyed-items.js'
import { ITEM_BYTES } from './list.js'

/** How a collector folds, and how much it keeps. */
export interface CollectorOptions {
  /** A stream folds only neighbours, so that a value is complete once another key arrives. */
  readonly foldsOnlyNeighbours?: boolean
  /** Past this many values it only counts. */
  readonly mostKept?: number
  readonly onGrowth?: ReadState['onGrowth']
}

/** Turns rows into values as they arrive, and folds those with equal keys. It stops at the first fault. */
export class Collector<A> {
  /** The values that are complete. */
  readonly values = new ChunkedArray<A>()
  error: MappingError | undefined
  /** How many rows it has taken. */
  rowCount = 0
  /** How many values they made. It is complete after `finish`. */
  valueCount = 0
  private readonly state: ReadState
  private readonly foldsOnlyNeighbours: boolean
  private readonly mostKept: number
  private waiting: KeyedItems | undefined
  /** The keys of the values that are counted and not kept. */
  private surplus: Set<unknown> | undefined

  constructor({
    foldsOnlyNeighbours = false,
    mostKept = Infinity,
    onGrowth = () => undefined,
  }: CollectorOptions = {}) {
    this.foldsOnlyNeighbours = foldsOnlyNeighbours
    this.mostKept = mostKept
    this.state = {
      row: 0,
      containers: [],
      indexes: [],
      faults: [],
      group: undefined,
      holdsFaults: false,
      onGrowth,
    }
  }

  /** How many keys it holds. */
  get keyCount(): number {
    return (this.waiting?.items.length ?? 0) + (this.surplus?.size ?? 0)
  }

  add(bound: Bound, row: Row): void {
    if (this.error) return
    this.state.row = this.rowCount++
    try {
      if (!bound.keyOf && !this.waiting) this.keep(bound.read(row, this.state))
      else this.fold(bound, row)
    } catch (cause) {
      this.error = thrownAt(this.state.row, cause)
    }
  }

  /** Completes the values that were waiting for more rows. */
  finish(): void {
    const items = this.waiting?.items ?? []
    this.valueCount += this.surplus?.size ?? 0
    this.waiting = this.surplus = undefined
    try {
      for (let index = 0; index < items.length && !this.error; index++) {
        this.keep(readGroup(items[index], this.state))
        items[index] = undefined
        if (index % 64 === 63) this.state.onGrowth(64 * ITEM_BYTES)
      }
    } catch (cause) {
      this.error = thrownAt(this.state.row, cause)
    }
  }

  private fold(bound: Bound, row: Row): void {
    const key = bound.keyOf ? bound.keyOf(row) : null
    if (this.foldsOnlyNeighbours && (key === null || this.waiting?.indexOf(key) === -1)) this.finish()
    if (this.error) return
    const waiting = (this.waiting ??= new KeyedItems(false))
    if (waiting.items.length < this.mostKept) gather(waiting, key, bound, row, this.state)
    else if (key === null) this.valueCount++
    else if (waiting.indexOf(key) < 0) (this.surplus ??= new Set()).add(key)
  }

  private keep(value: unknown): void {
    // `typeof` saves V8 a general comparison.
    if (typeof value === 'symbol' && value === FAILED) this.error = firstOf(this.state.faults)
    else if (this.valueCount++ < this.mostKept) this.values.add(value as A)
  }
}
