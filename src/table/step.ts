// One attempt at one row, and how it is run.
import type { Statement } from '../driver/driver.js'
import { withOutcome, type DbError, type IncorrectResultSize } from '../error/errors.js'
import { ownFailure } from '../error/failure.js'
import { send } from '../session/send.js'
import type { Context } from '../session/session.js'
import { reportIn, type Report } from './report.js'
import type { StoredRows } from './stored-rows.js'

/** What follows from a report: its row, no row, an error, or another attempt. */
export type Verdict = 'row' | 'none' | DbError | Step

/** One attempt. */
export interface Step {
  /** A bare write, which is tried first. If it gives a row, that is the result. */
  readonly quick: (() => Statement) | undefined
  /** The statement that reports. It makes the write itself, unless `quick` has settled all but the reason. */
  readonly report: () => Statement
  /** Is asked only if the table was as it is described. */
  readonly settle: (report: Report) => Verdict
  /** The code of the error by which the statement undoes itself, where it has written no row. */
  readonly undoneBy?: string
}

/** Stands for a statement that did nothing, since the table had changed. */
export const OUTDATED = ownFailure('0A000', 'the table kept changing during the write; run it again')

/** Stands for a write that gave no row, although it ran. */
export const SKIPPED: IncorrectResultSize = Object.freeze({
  _tag: 'IncorrectResultSize',
  message:
    'expected 1 value, got 0; a trigger or a rule of the table skipped the row, or stored it elsewhere',
  expected: 1,
  actual: 0,
})

/** How the attempts at a row ended, if they gave no error. */
export interface Settled {
  /** The row's cells, if there is one. */
  readonly cells: readonly unknown[] | undefined
  readonly isWritten: boolean
  readonly inTransaction: boolean
}

/** Runs a step, and those that follow from it. `stored` learns the columns of the cells. */
export async function runStep(
  context: Context,
  step: Step,
  stored: StoredRows<unknown>,
): Promise<Settled | DbError> {
  const rows: (readonly unknown[])[] = []
  const receiver = stored.receiver((cells) => rows.push(cells))
  if (step.quick) {
    const { error, inTransaction } = await send(context, step.quick(), receiver)
    if (error) return error
    if (rows[0]) return { cells: rows[0], isWritten: true, inTransaction }
  }
  const { error, inTransaction } = await send(context, step.report(), receiver)
  if (error)
    return error._tag === 'QueryFailed' && error.code === step.undoneBy ? skipped(inTransaction) : error
  return follow(context, step, reportIn(rows[0] ?? []), inTransaction, stored)
}

/** Acts on a step's report, with another attempt if that asks for one. */
export function follow(
  context: Context,
  step: Step,
  report: Report,
  inTransaction: boolean,
  stored: StoredRows<unknown>,
): Settled | DbError | Promise<Settled | DbError> {
  const verdict = report.isCurrent ? step.settle(report) : OUTDATED
  if (verdict === 'row' || verdict === 'none') {
    const cells = verdict === 'row' ? report.cells : undefined
    return { cells, isWritten: report.state === 'written', inTransaction }
  }
  if ('settle' in verdict) return runStep(context, verdict, stored)
  return verdict === SKIPPED ? skipped(inTransaction) : verdict
}

/** Outside a transaction, whatever the trigger did in place of the write has been committed. */
function skipped(inTransaction: boolean): DbError {
  return inTransaction ? SKIPPED : withOutcome(SKIPPED, 'committed')
}
