// Sends one statement, and works out what its answer means for the stored data and for the session.
import {
  script,
  unsent,
  type Answer,
  type Receiver,
  type Result,
  type ResultColumn,
  type Statement,
} from '../driver/driver.js'
import { withOutcome, type Outcome, type QueryFailed } from '../error/errors.js'
import { copyUnsupported, isStale, ownFailure, rolledBack, undefinedValue } from '../error/failure.js'
import { factsOf, type SqlFacts } from './sql-facts.js'
import type { Context } from './session.js'

/** An answer, with what it did to the stored data. An error in it has that outcome too. */
export interface Sent extends Answer {
  readonly outcome: Outcome | undefined
}

const ENDINGS = ['COMMIT', 'ROLLBACK', 'PREPARE TRANSACTION']
const COUNTED_WRITES = ['INSERT', 'UPDATE', 'DELETE', 'MERGE']
const READS = [
  '',
  'FETCH',
  'MOVE',
  'SHOW',
  'EXPLAIN',
  'SET',
  'RESET',
  'BEGIN',
  'START TRANSACTION',
  'ROLLBACK',
]

/** Runs a statement. One that a migration has made stale is sent once more, unless it failed a transaction. */
export async function send(context: Context, given: Statement, receiver?: Receiver): Promise<Sent> {
  const {
    session: { driver },
    abort,
  } = context
  const facts = factsOf(given.text)
  if (facts.needsStream) return conclude(context, given, unsent(copyUnsupported()))
  const statement = facts.hasOpenColumns ? { ...given, isReused: false } : given
  let answer = await driver.run(statement, abort, receiver)
  if (answer.error && !answer.inTransaction && !statement.isScript && isStale(answer.error))
    answer = await driver.run(statement, abort, receiver)
  // A script that brought its own `commit` must not leave the connection in a failed transaction.
  if (
    answer.error &&
    answer.inTransaction &&
    facts.commits &&
    answer.results.some(begins) &&
    !context.session.isTransaction
  )
    await driver.run(script('rollback'), undefined)
  return conclude(context, statement, answer, facts)
}

/** The rows of a query of rowfold's own. It changes nothing, so its failure has no outcome. */
export async function ask(
  { session, abort }: Context,
  statement: Statement,
): Promise<(readonly unknown[])[] | QueryFailed> {
  const rows: (readonly unknown[])[] = []
  const { error } = await session.driver.run(statement, abort, {
    start: () => undefined,
    row: (row) => void rows.push([...row]),
  })
  return error ? session.fail(error) : rows
}

/** A statement's columns. It is not run. */
export async function describe(
  { session, abort }: Context,
  statement: Statement,
): Promise<readonly ResultColumn[] | QueryFailed> {
  const { error, results } = await session.driver.describe(statement, abort)
  return error ? session.fail(reworded(error, statement)) : (results[0]?.columns ?? [])
}

const begins = ({ command }: Result): boolean => command === 'BEGIN' || command === 'START TRANSACTION'

/** Gives an answer its outcome, and lets the session know of a failure. */
export function conclude(
  { session }: Context,
  statement: Statement,
  answer: Answer,
  facts = factsOf(statement.text),
): Sent {
  const { results, inTransaction, isLost, failedAt } = answer
  const outcome = outcomeOf(answer, facts)
  let error: QueryFailed | undefined
  if (answer.error) error = session.fail(withOutcome(reworded(answer.error, statement), outcome))
  else if (session.parent && results.some(({ command }) => ENDINGS.includes(command))) {
    const message =
      'a statement ended the transaction by itself; give a Right to commit, or a Left to roll back'
    error = session.breakOff(withOutcome(ownFailure('TRANSACTION_ENDED', message), outcome))
  } else if (
    facts.commits &&
    results.filter(({ command }) => command === 'ROLLBACK').length > facts.rollbacks
  )
    error = withOutcome(rolledBack(), outcome)
  return { results, inTransaction, isLost, failedAt, error, outcome }
}

function outcomeOf({ results, inTransaction, error, isLost }: Answer, facts: SqlFacts): Outcome | undefined {
  if (isLost) return inTransaction && !facts.commits ? undefined : 'unknown'
  if (facts.commits && results.some(({ command }) => command.startsWith('COMMIT'))) return 'committed'
  if (inTransaction) return undefined
  // Class 42 is that of a statement which the server could not even start.
  if (error) return facts.mayCommitInside && /^(?!42)[\dA-Z]{5}$/.test(error.code) ? 'unknown' : undefined
  return results.some((result) => wrote(result, facts)) ? 'committed' : undefined
}

function wrote({ command, count, columns }: Result, { writesRows }: SqlFacts): boolean {
  if (COUNTED_WRITES.includes(command)) return count > 0
  // A `select` with no columns is a `create table as` or a `select into`.
  if (command === 'SELECT') return writesRows || columns.length === 0
  return command === 'EXPLAIN' ? writesRows : !READS.includes(command)
}

const holdsUndefined = (value: unknown): boolean =>
  value === undefined || (Array.isArray(value) && Array.from(value).some(holdsUndefined))

function reworded(error: QueryFailed, { values }: Statement): QueryFailed {
  const index = error.code === 'UNDEFINED_VALUE' ? values.findIndex(holdsUndefined) : -1
  return index < 0 ? error : undefinedValue(index)
}
