import type { Receiver, ResultColumn } from '../driver.js'
import type { Connection } from './connection.js'
import { NO_COLUMNS, type Parsers } from './parsers.js'
import type { Field } from './types.js'

const BOOL = 16

/** Passes a result's rows to its receiver, and keeps none. A portal's rows come in several requests. */
export class Rows {
  /** The request that is fetching them. */
  request: { giveUp(): void } | undefined
  private description = NO_COLUMNS
  private hasStarted = false

  constructor(
    private readonly connection: Connection,
    private readonly parsers: Parsers,
    private readonly text: string,
    private readonly receiver?: Receiver,
  ) {}

  get fields(): readonly Field[] {
    return this.description.fields
  }

  get columns(): readonly ResultColumn[] {
    return this.description.columns
  }

  describe(fields: readonly Field[]): void {
    this.description = fields.length === 0 ? NO_COLUMNS : this.parsers.descriptionOf(this.text, fields)
  }

  add(cells: unknown[]): void {
    const { receiver } = this
    const { columns, decoded } = this.description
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
