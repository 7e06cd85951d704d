// The rows of a bulk write that are sent together, and what comes back for them.
import { script, type Statement } from '../driver/driver.js'
import type { DbError } from '../error/errors.js'
import { sendAll } from '../query/updates.js'
import { conclude } from '../session/send.js'
import type { Context } from '../session/session.js'
import { CopyData } from '../text/copy.js'
import type { BoundTable, Row } from './bound-table.js'
import { Group, type Grouping } from './groups.js'
import { reportIn } from './report.js'
import { haveSameSlots, namesOf, slotsOf } from './sql.js'
import { isStep, runStep, SKIPPED, verdictOn, type Step } from './step.js'
import type { StoredRows } from './stored-rows.js'

/** What a bulk write has to show. */
export interface Yield {
  count: number
  /** Reads the rows that come back. It is fed only if the method `reads`. */
  readonly stored: StoredRows<unknown>
  readonly reads: boolean
  /** How the values are counted: by the rows that were written, by those with an error for any other, or all. */
  readonly counts: 'written' | 'all written' | 'all'
}

/** A statement that gives the rows which it wrote, or a step that reports. */
type Piece = Group | Statement | Step

const reports = (piece: Piece): piece is Step => 'settle' in piece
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
    let error = this.copied && (await this.storeCopied(context, this.copied.data, result))
    for (const run of runsOf(this.pieces)) {
      if (error) break
      error = run.every(reports)
        ? await storeSteps(context, run, result)
        : await storeStatements(context, run as (Group | Statement)[], result)
      error ??= result.stored.error
    }
    return error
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

/** Neighbours that give the same columns, and so can be pipelined. A step that starts with a bare write runs alone. */
function runsOf(pieces: readonly Piece[]): Piece[][] {
  const runs: Piece[][] = []
  for (const piece of pieces) {
    const run = runs.at(-1)
    const joins = run && reports(run[0] as Piece) === reports(piece) && !(reports(piece) && piece.quick)
    if (joins) run.push(piece)
    else runs.push([piece])
  }
  return runs
}

async function storeStatements(
  context: Context,
  pieces: readonly (Group | Statement)[],
  result: Yield,
): Promise<DbError | undefined> {
  const { stored, reads, counts } = result
  const statements = pieces.map((piece) => (piece instanceof Group ? piece.statement() : piece))
  const receiver = reads ? stored.receiver((cells) => stored.add(cells)) : undefined
  const sent = await sendAll(context, statements, { receiver })
  if (sent._tag === 'Left') return sent.left
  const written = sent.right.reduce((total, count) => total + count, 0)
  const all = pieces.reduce((total, piece) => total + (piece instanceof Group ? piece.size : 1), 0)
  result.count += counts === 'all' ? all : written
  return counts === 'all written' && written < all ? SKIPPED : undefined
}

async function storeSteps(
  context: Context,
  steps: readonly Step[],
  result: Yield,
): Promise<DbError | undefined> {
  const { stored } = result
  const rows: (readonly unknown[])[] = []
  const isPipelined = !steps[0]?.quick
  if (isPipelined) {
    const statements = steps.map((step) => step.report())
    const sent = await sendAll(context, statements, {
      receiver: stored.receiver((cells) => rows.push(cells)),
    })
    if (sent._tag === 'Left') return sent.left
  }
  for (const [index, step] of steps.entries()) {
    const report = reportIn(rows[index] ?? [])
    const verdict = isPipelined ? verdictOn(step, report) : step
    const settled = isStep(verdict) ? await runStep(context, verdict, stored) : verdict
    if (typeof settled === 'object' && '_tag' in settled) return settled
    const cells = typeof settled === 'object' ? settled.cells : settled === 'row' && report.cells
    if (!cells) continue
    result.count++
    if (result.reads) stored.add(cells)
  }
  return undefined
}
