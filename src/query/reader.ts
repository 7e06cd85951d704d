// Maps a result's rows as they arrive, and stops a result that has failed or grown too large.
import type { Receiver, ResultColumn } from '../driver/driver.js'
import { wrongEncoding } from '../driver/encoding.js'
import type { DbError, ResultTooLarge } from '../error/errors.js'
import { errorOfColumns } from '../error/place.js'
import type { Layout, Plan, Row } from '../read/bound.js'
import { Collector, type CollectorOptions } from '../read/collector.js'
import { ITEM_BYTES } from '../read/list.js'
import type { PlanCache } from '../read/plans.js'
import { isAscii } from '../base/strings.js'
import { HeapWatch } from './heap.js'

/** A failed result may drain for this long before it is cancelled. Most end sooner, and so fail no transaction. */
const DRAIN_MS = 500
/** What a growing list takes for each value, and what a growing table of keys takes for each key. */
const [VALUE_BYTES, KEY_BYTES] = [12, 56]

/** How a result is read. */
export interface ReaderOptions extends Omit<CollectorOptions, 'onGrowth'> {
  readonly maxRows: number
  /** Gives `undefined` where the catalog must be asked first. The rows are then held until `resume`. */
  readonly layoutOf: (columns: readonly ResultColumn[]) => Layout | undefined
  readonly batches?: Receiver['batches']
}

/** The receiver of one result. */
export class ResultReader<A> implements Receiver {
  readonly batches: Receiver['batches']
  collector: Collector<A>
  /** Why it stopped reading. */
  error: DbError | undefined
  /** It asked the server to cancel the statement. */
  hasCancelled = false
  /** The columns and the rows that wait for `resume`. */
  held: { readonly columns: readonly ResultColumn[]; readonly rows: unknown[] } | undefined
  private plan: Plan | undefined
  private encoding: string | undefined
  private cancel: (() => void) | undefined
  private timer: NodeJS.Timeout | undefined
  private readonly heap = new HeapWatch()

  constructor(
    private readonly plans: PlanCache,
    private readonly options: ReaderOptions,
  ) {
    const onGrowth = (bytes: number): void => {
      if (this.outgrowsHeap(bytes)) throw new RangeError('the heap is full')
    }
    this.batches = options.batches
    this.collector = new Collector({
      foldsOnlyNeighbours: options.foldsOnlyNeighbours,
      mostKept: options.mostKept,
      onGrowth,
    })
  }

  start(columns: readonly ResultColumn[], cancel?: () => void, encoding?: string): void {
    this.cancel = cancel
    this.encoding = encoding
    if (encoding !== undefined && !columns.every(({ name }) => isAscii(name)))
      return this.stop(wrongEncoding(encoding))
    const layout = this.options.layoutOf(columns)
    if (layout) this.bind(layout)
    else this.held = { columns, rows: [] }
  }

  row(row: Row): void {
    const { collector, plan, encoding, held } = this
    if (this.error) return
    if ((held?.rows.length ?? collector.rowCount) >= this.options.maxRows)
      return this.stop(
        this.tooLarge(`more than ${this.options.maxRows} rows; use queryForStream, or raise maxRows`),
      )
    if (this.outgrowsHeap(ITEM_BYTES + sizeOf(row))) return
    if (!plan) return void held?.rows.push(row)
    if (encoding !== undefined && plan.bound.positions.some((at) => !isAscii(String(row[at]))))
      return this.stop(wrongEncoding(encoding))
    collector.add(plan.bound, row)
    if (collector.error) this.stop(collector.error)
  }

  /** Reads the rows that were held. */
  resume(layout: Layout): void {
    const rows = this.held?.rows ?? []
    this.held = undefined
    this.bind(layout)
    rows.forEach((row, index) => {
      rows[index] = undefined
      this.row(row as Row)
    })
  }

  /** The statement has ended. One that succeeded gives its columns, which it has not shown yet if it had no rows. */
  end(columns: readonly ResultColumn[] | undefined): void {
    clearTimeout(this.timer)
    this.cancel = undefined
    if (columns && !this.plan && !this.held && !this.error) this.start(columns)
  }

  /** Completes the values that were waiting for more rows. */
  finish(): void {
    if (this.error) return
    this.collector.finish()
    this.stop(this.collector.error)
  }

  private bind(layout: Layout): void {
    this.plan = this.plans.forResult(this.batches ? { ...layout, isStream: true } : layout)
    this.stop(errorOfColumns(this.plan.faults))
  }

  private outgrowsHeap(bytes: number): boolean {
    if (!this.heap.isDue(bytes)) return false
    const { values, keyCount } = this.collector
    if (!this.heap.isFull(values.length * VALUE_BYTES + keyCount * KEY_BYTES)) return false
    const advice = this.batches ? 'lower batchSize' : 'use queryForStream'
    this.stop(this.tooLarge(`more data than the heap can hold; ${advice}, or give Node more memory`))
    return true
  }

  private tooLarge(finding: string): ResultTooLarge {
    this.collector = new Collector()
    this.held = undefined
    return { _tag: 'ResultTooLarge', message: `the query gave ${finding}`, maxRows: this.options.maxRows }
  }

  private stop(error: DbError | undefined): void {
    if (!error || this.error) return
    this.error = error
    if (!this.cancel) return
    this.timer = setTimeout(() => {
      this.hasCancelled = true
      this.cancel?.()
    }, DRAIN_MS)
  }
}

function sizeOf(row: Row): number {
  let bytes = 0
  for (let at = 0; at < row.length; at++) {
    const cell = row[at]
    if (typeof cell === 'string') bytes += cell.length
  }
  return bytes
}
