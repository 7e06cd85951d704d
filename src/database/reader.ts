// Maps a result's rows as they arrive, and stops a result that has failed or grown too large.
import { sqlTypeOf } from '../column/sql-types.js'
import type { Receiver, ResultColumn } from '../driver/driver.js'
import { wrongEncoding } from '../driver/encoding.js'
import type { DbError, ResultTooLarge } from '../error/errors.js'
import type { Layout, Plan, Row } from '../read/bound.js'
import { Collector, type CollectorOptions } from '../read/collector.js'
import { keepShapesOf } from '../read/fast/shapes.js'
import { errorOfColumns } from '../read/faults.js'
import { ITEM_BYTES } from '../read/list.js'
import { PlanCache } from '../read/plans.js'
import { isAscii } from '../text/strings.js'
import { HeapWatch } from './heap.js'

/** A failed result may drain for this long before it is cancelled. Most end sooner, and so fail no transaction. */
const DRAIN_MS = 500
/** What joining a list takes for each value, and what a growing table of keys takes for each key. */
const [VALUE_BYTES, KEY_BYTES] = [8, 56]

const layouts = new WeakMap<readonly ResultColumn[], Layout>()

/** A result's columns as mappers see them. */
export function layoutOf(columns: readonly ResultColumn[]): Layout {
  let layout = layouts.get(columns)
  if (!layout) {
    const described = columns.map(({ name, typeId, parse, isDecoded }) => ({
      name,
      type: sqlTypeOf(typeId),
      parse,
      isDecoded,
    }))
    layouts.set(columns, (layout = { source: 'sql', columns: described }))
  }
  return layout
}

/** How a result is read. */
export interface ReaderOptions extends Omit<CollectorOptions, 'onGrowth'> {
  readonly maxRows: number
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
    this.plan = this.plans.forResult(layoutOf(columns))
    const isGarbled = encoding !== undefined && !columns.every(({ name }) => isAscii(name))
    this.stop(isGarbled ? wrongEncoding(encoding) : errorOfColumns(this.plan.faults))
  }

  row(row: Row): void {
    const { collector, plan, encoding } = this
    if (this.error || !plan) return
    if (collector.rowCount >= this.options.maxRows)
      return this.stop(
        this.tooLarge(`more than ${this.options.maxRows} rows; use queryForStream, or raise maxRows`),
      )
    if (encoding !== undefined && plan.bound.positions.some((at) => !isAscii(String(row[at]))))
      return this.stop(wrongEncoding(encoding))
    if (this.outgrowsHeap(bytesOf(row))) return
    collector.add(plan.bound, row)
    if (collector.error) this.stop(collector.error)
  }

  /** Ends the reading. A result that is complete gives its columns, which one with no rows has not shown yet. */
  finish(columns?: readonly ResultColumn[]): void {
    clearTimeout(this.timer)
    this.cancel = undefined
    if (columns && !this.plan) this.start(columns)
    if (!columns || this.error) return
    this.collector.finish()
    this.stop(this.collector.error)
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

function bytesOf(row: Row): number {
  let bytes = ITEM_BYTES
  for (let at = 0; at < row.length; at++) {
    const cell = row[at]
    if (typeof cell === 'string') bytes += cell.length
  }
  return bytes
}

keepShapesOf(
  new ResultReader(new PlanCache({ _tag: 'constant', value: null }), { maxRows: 0, mostKept: Infinity }),
)
