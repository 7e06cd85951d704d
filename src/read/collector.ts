import { firstOf, type MappingError } from '../error/errors.js'
import { thrownAt } from '../error/place.js'
import { FAILED, type Bound, type ReadState, type Row } from './bound.js'
import { gather, readGroup } from './fold/groups.js'
import { KeyedItems } from './fold/keyed-items.js'
import { ITEM_BYTES } from './list.js'

/** The guard of the heap is told of this many completed groups at a time. */
const GROUPS_PER_REPORT = 64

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
  values: A[] = []
  error: MappingError | undefined
  /** How many rows it has taken. */
  rowCount = 0
  /** How many values they made. It is complete after `finish`. */
  valueCount = 0
  private readonly state: ReadState
  private readonly foldsOnlyNeighbours: boolean
  private readonly mostKept: number
  /** The items that later rows may still add to. */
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
      level: 0,
      onGrowth,
    }
  }

  /** How many keys it holds. */
  get keyCount(): number {
    return (this.waiting?.items.length ?? 0) + (this.surplus?.size ?? 0)
  }

  /** Takes the next row, and may keep its array. */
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
    this.waiting = undefined
    this.surplus = undefined
    try {
      for (let index = 0; index < items.length && !this.error; index++) {
        this.keep(readGroup(items[index], this.state))
        // The group and its row can now be collected.
        items[index] = undefined
        if ((index + 1) % GROUPS_PER_REPORT === 0) this.state.onGrowth(GROUPS_PER_REPORT * ITEM_BYTES)
      }
    } catch (cause) {
      this.error = thrownAt(this.state.row, cause)
    }
  }

  /** Gives the values that are complete, and forgets them. */
  take(): A[] {
    const { values } = this
    this.values = []
    return values
  }

  private fold(bound: Bound, row: Row): void {
    const key = bound.keyOf ? bound.keyOf(row) : null
    if (this.foldsOnlyNeighbours && !this.isWaiting(key)) this.finish()
    if (this.error) return
    this.waiting ??= new KeyedItems(false)
    if (this.waiting.items.length < this.mostKept) gather(this.waiting, key, bound, row, this.state)
    else if (!this.isWaiting(key)) this.countSurplus(key)
  }

  private isWaiting(key: unknown): boolean {
    return key !== null && this.waiting !== undefined && this.waiting.indexOf(key) >= 0
  }

  private countSurplus(key: unknown): void {
    if (key === null) {
      this.valueCount++
      return
    }
    this.surplus ??= new Set()
    this.surplus.add(key)
  }

  private keep(value: unknown): void {
    if (value === FAILED) {
      this.error = firstOf(this.state.faults)
      return
    }
    if (this.valueCount < this.mostKept) this.values.push(value as A)
    this.valueCount++
  }
}
