// Sends one statement, and lets the session know what came of it.
import { script, unsent, type Answer, type Receiver, type Statement } from '../driver/driver.js'
import { withOutcome, type Outcome, type QueryFailed } from '../error/errors.js'
import { copyUnsupported, isStale, ownFailure, rolledBack, undefinedValue } from '../error/failure.js'
import { beginsTransaction, endsTransaction, outcomeOf } from './outcome.js'
import type { Context, Session } from './session.js'
import { factsOf, type SqlFacts } from './sql-facts.js'

/** An answer, with what it did to the stored data. An error in it has that outcome too. */
export interface Sent extends Answer {
  readonly outcome: Outcome | undefined
}

const ENDED_BY_ITSELF =
  'a statement ended the transaction by itself; give a Right to commit, or a Left to roll back'

/** Runs a statement. One that a migration has made stale is sent once more, unless it failed a transaction. */
export async function send(context: Context, given: Statement, receiver?: Receiver): Promise<Sent> {
  const { session, abort } = context
  const facts = factsOf(given.text)
  if (facts.needsStream) return conclude(context, given, unsent(copyUnsupported()))
  const statement = context.prepare && !facts.hasOpenColumns ? given : unprepared(given)
  let answer = await session.gateway.run(statement, abort, receiver)
  if (answer.error && !answer.inTransaction && !statement.isScript && isStale(answer.error))
    answer = await session.gateway.run(statement, abort, receiver)
  if (answer.error && !session.isTransaction && missedOwnCommit(answer, facts))
    await session.gateway.cleanUp(script('rollback'), abort)
  return conclude(context, statement, answer, facts)
}

function unprepared(statement: Statement): Statement {
  return statement.isReused ? { ...statement, isReused: false } : statement
}

/** A script that fails between its own `begin` and `commit` leaves the connection in a failed transaction. */
function missedOwnCommit({ inTransaction, results }: Answer, facts: SqlFacts): boolean {
  return inTransaction && facts.commits && results.some(beginsTransaction)
}

/** The rows of a query of rowfold's own. It changes nothing, so its failure has no outcome. */
export async function ask(
  { session, abort, prepare }: Context,
  statement: Statement,
): Promise<(readonly unknown[])[] | QueryFailed> {
  const rows: (readonly unknown[])[] = []
  const receiver: Receiver = { start: () => undefined, row: (row) => void rows.push(row) }
  const { error } = await session.gateway.run(prepare ? statement : unprepared(statement), abort, receiver)
  return error ? session.fail(error) : rows
}

/** Describes a statement, and does not run it. */
export async function describe({ session, abort }: Context, statement: Statement): Promise<Answer> {
  const answer = await session.gateway.describe(statement, abort)
  return answer.error ? { ...answer, error: session.fail(reworded(answer.error, statement)) } : answer
}

/** Gives an answer its outcome, and lets the session know of a failure. */
export function conclude(
  { session }: Context,
  statement: Statement,
  answer: Answer,
  facts = factsOf(statement.text),
): Sent {
  const { results, inTransaction, isLost, failedAt } = answer
  const outcome = outcomeOf(answer, facts)
  const error = answer.error
    ? session.fail(withOutcome(reworded(answer.error, statement), outcome))
    : wrongEnding(session, answer, facts, outcome)
  return { results, inTransaction, isLost, failedAt, error, outcome }
}

/** The failure of statements that the server took, but that ended a transaction as they must not. */
function wrongEnding(
  session: Session,
  { results }: Answer,
  facts: SqlFacts,
  outcome: Outcome | undefined,
): QueryFailed | undefined {
  if (session.parent && results.some(endsTransaction))
    return session.breakOff(withOutcome(ownFailure('TRANSACTION_ENDED', ENDED_BY_ITSELF), outcome))
  if (!facts.commits) return undefined
  // The server answers the `commit` of a failed transaction with `ROLLBACK`.
  const rollbacks = results.filter(({ command }) => command === 'ROLLBACK').length
  return rollbacks > facts.rollbacks ? withOutcome(rolledBack(), outcome) : undefined
}

const holdsUndefined = (value: unknown): boolean =>
  value === undefined || (Array.isArray(value) && Array.from(value).some(holdsUndefined))

function reworded(error: QueryFailed, { values }: Statement): QueryFailed {
  const index = error.code === 'UNDEFINED_VALUE' ? values.findIndex(holdsUndefined) : -1
  return index < 0 ? error : undefinedValue(index)
}
