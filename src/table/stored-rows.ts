// Reads the rows that statements on a table give back.
import { plainLayout, withParts } from '../catalog/layout.js'
import type { Receiver, ResultColumn } from '../driver/driver.js'
import type { DbError } from '../error/errors.js'
import { ResultReader } from '../query/reader.js'
import type { Layout } from '../read/bound.js'
import type { BoundTable } from './bound-table.js'

/**
 * The values of rows that start with the columns which the mapper reads. Each row is spread out to the table's full
 * width, so that the mapper finds its columns where `select *` has them.
 */
export class StoredRows<A> {
  private reader: ResultReader<A> | undefined
  private columns: readonly ResultColumn[] = []
  private encoding: string | undefined

  constructor(
    private readonly table: BoundTable,
    private readonly maxRows: number,
  ) {}

  /** Why a row could not be read. */
  get error(): DbError | undefined {
    return this.reader?.error
  }

  /** A receiver that notes a result's columns, and passes its rows on. */
  receiver(row: (cells: readonly unknown[]) => unknown): Receiver {
    const start: Receiver['start'] = (columns, _cancel, encoding) => {
      this.columns = columns
      this.encoding = encoding
    }
    return { start, row }
  }

  /** Reads a row of the last result. */
  add(cells: readonly unknown[]): void {
    const { readSlots, columns } = this.table
    const reader = (this.reader ??= this.startReading())
    const row = new Array<unknown>(columns.length)
    for (let at = 0; at < readSlots.length; at++) row[readSlots[at] as number] = cells[at]
    reader.row(row)
    // Each stored row is a value of its own, so equal keys must not fold.
    reader.finish()
  }

  /** The values so far. */
  take(): A[] {
    return this.reader?.collector.take() ?? []
  }

  private startReading(): ResultReader<A> {
    const layout = this.layout()
    const reader = new ResultReader<A>(this.table.plans, { maxRows: this.maxRows, layoutOf: () => layout })
    reader.start(this.columns, undefined, this.encoding)
    return reader
  }

  // The guard does not see a change of type that needs no rewrite, such as one from `varchar` to `text`.
  private layout(): Layout {
    const { readSlots, description } = this.table
    const { results, layout, types } = description
    if (readSlots.every((slot, at) => this.columns[at]?.typeId === results[slot]?.typeId)) return layout
    const columns = results.map((described, slot) => this.columns[readSlots.indexOf(slot)] ?? described)
    return withParts(plainLayout(columns), columns, types)
  }
}
