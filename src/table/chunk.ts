// The rows of a bulk write that are sent together.
import { script, type Statement } from '../driver/driver.js'
import type { DbError } from '../error/errors.js'
import { conclude } from '../session/send.js'
import type { Context } from '../session/session.js'
import { CopyData } from '../text/copy.js'
import type { BoundTable, Row } from './bound-table.js'
import { Group, type Grouping } from './groups.js'
import { storePieces, type Piece, type Yield } from './pieces.js'
import { haveSameSlots, namesOf, slotsOf } from './sql.js'
import type { Step } from './step.js'

/** What a row or a cell is taken to cost, besides its text. */
const CELL_BYTES = 8

/** Rows in the order of their values. */
export class Chunk {
  /** About how large the rows are. */
  bytes = 0
  /** The first rows, as long as they have the same slots. Another `COPY` would cost two more round trips. */
  private copied: { readonly first: Row; readonly data: CopyData } | undefined
  private readonly pieces: Piece[] = []

  /** `spent` holds the data of earlier chunks that the server has stored, whose memory is used again. */
  constructor(
    private readonly table: BoundTable,
    private readonly spent: CopyData[],
  ) {}

  /** Adds a row to the `COPY` that the chunk starts with, if it fits there. */
  copy(row: Row, isCopyable: (row: Row) => boolean): boolean {
    if (this.pieces.length > 0) return false
    if (!this.copied && isCopyable(row))
      this.copied = { first: row, data: new CopyData(slotsOf(row), this.spent.pop()) }
    if (!this.copied || !haveSameSlots(row, this.copied.first)) return false
    this.copied.data.add(row)
    this.bytes += bytesOf(row)
    return true
  }

  /** Adds a row that may share a statement with its neighbours. */
  group(row: Row, key: string, grouping: Grouping): void {
    this.bytes += bytesOf(row)
    const last = this.pieces.at(-1)
    if (last instanceof Group && last.grouping === grouping && last.add(row, key)) return
    const group = new Group(this.table, grouping)
    group.add(row, key)
    this.pieces.push(group)
  }

  /** Adds a row that has a statement or a step of its own. */
  single(row: Row, piece: Statement | Step): void {
    this.bytes += bytesOf(row)
    this.pieces.push(piece)
  }

  /** Sends the rows inside a transaction. */
  async store(context: Context, result: Yield): Promise<DbError | undefined> {
    const error = this.copied && (await this.storeCopied(context, this.copied.data, result))
    return error ?? storePieces(context, this.pieces, result)
  }

  private async storeCopied(context: Context, data: CopyData, result: Yield): Promise<DbError | undefined> {
    const text = `copy ${this.table.spec.sqlName} (${namesOf(this.table, data.positions)}) from stdin`
    const answer = await context.session.gateway.copy(text, data.bytes, context.abort)
    this.spent.push(data)
    result.count += answer.results[0]?.count ?? 0
    return conclude(context, script(''), answer).error
  }
}

function bytesOf(row: Row): number {
  let bytes = CELL_BYTES
  for (let slot = 0; slot < row.length; slot++)
    bytes += CELL_BYTES + ((row[slot] as string | null | undefined)?.length ?? 0)
  return bytes
}
