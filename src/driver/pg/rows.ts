import type { Receiver, ResultColumn } from '../driver.js'
import type { Connection } from './connection.js'
import type { Parsers } from './parsers.js'
import type { Field } from './types.js'

const BOOL = 16

/** Passes a result's rows to its receiver, and keeps none. A portal's rows come in several requests. */
export class Rows {
  columns: readonly ResultColumn[] = []
  /** The request that is fetching them. */
  request: { giveUp(): void } | undefined
  private decoded: number[] = []
  private hasStarted = false

  constructor(
    private readonly connection: Connection,
    private readonly parsers: Parsers,
    private readonly receiver?: Receiver,
  ) {}

  describe(fields: readonly Field[]): void {
    this.columns = fields.map((field) => this.parsers.columnOf(field))
    this.decoded = this.columns.flatMap(({ isDecoded }, position) => (isDecoded ? position : []))
  }

  add(cells: unknown[]): void {
    const { receiver, columns, decoded } = this
    if (!receiver) return
    if (!this.hasStarted) receiver.start(columns, () => this.request?.giveUp(), this.connection.encoding)
    this.hasStarted = true
    for (const position of decoded) {
      const text = cells[position]
      if (text !== null) cells[position] = columns[position]?.typeId === BOOL ? text === 't' : Number(text)
    }
    receiver.row(cells)
  }
}
