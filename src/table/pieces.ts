// Sends the statements of a bulk write in their order, pipelined where it can, and adds up what comes back.
import type { Statement } from '../driver/driver.js'
import type { DbError } from '../error/errors.js'
import { sendAll } from '../query/updates.js'
import type { Context } from '../session/session.js'
import { Group } from './groups.js'
import { reportIn, type Report } from './report.js'
import { follow, runStep, SKIPPED, type Settled, type Step } from './step.js'
import type { StoredRows } from './stored-rows.js'

/** What a bulk write has to show. */
export interface Yield {
  count: number
  /** Reads the rows that come back. It is fed only if the method `reads`. */
  readonly stored: StoredRows<unknown>
  readonly reads: boolean
  /** Which values count: those whose row was `written`, or `all`. With `all written`, any other is an error. */
  readonly counts: 'written' | 'all written' | 'all'
}

/** A statement that gives the rows which it wrote, or a step that reports. */
export type Piece = Group | Statement | Step

const reports = (piece: Piece): piece is Step => 'settle' in piece

/** Sends the pieces inside a transaction, and stops at the first error. */
export async function storePieces(
  context: Context,
  pieces: readonly Piece[],
  result: Yield,
): Promise<DbError | undefined> {
  for (const run of runsOf(pieces)) {
    const failure = run.every(reports)
      ? await storeSteps(context, run, result)
      : await storeStatements(context, run as (Group | Statement)[], result)
    const error = failure ?? result.stored.error
    if (error) return error
  }
  return undefined
}

/** The neighbours that can be pipelined. */
function runsOf(pieces: readonly Piece[]): Piece[][] {
  const runs: Piece[][] = []
  for (const piece of pieces) {
    const run = runs.at(-1)
    if (run && mayShareRun(run[0] as Piece, piece)) run.push(piece)
    else runs.push([piece])
  }
  return runs
}

/** The pieces of a run give the same columns. A step that starts with a bare write runs alone. */
function mayShareRun(first: Piece, next: Piece): boolean {
  if (reports(first) && reports(next)) return !first.quick && !next.quick
  return !reports(first) && !reports(next)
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
  const [first] = steps
  if (first?.quick) return note(await runStep(context, first, stored), result)

  const reported: Report[] = []
  const statements = steps.map((step) => step.report())
  const receiver = stored.receiver((cells) => reported.push(reportIn(cells)))
  const sent = await sendAll(context, statements, { receiver })
  if (sent._tag === 'Left') return sent.left
  for (const [index, step] of steps.entries()) {
    const error = note(await follow(context, step, reported[index] as Report, true, stored), result)
    if (error) return error
  }
  return undefined
}

/** Counts a step's row, if it has one, or gives its error. */
function note(settled: Settled | DbError, result: Yield): DbError | undefined {
  if ('_tag' in settled) return settled
  if (!settled.cells) return undefined
  result.count++
  if (result.reads) result.stored.add(settled.cells)
  return undefined
}
