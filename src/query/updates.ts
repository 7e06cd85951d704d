// Statements that are sent for their effect.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import type { Receiver, Result, Statement } from '../driver/driver.js'
import { copyError, type DbError, type QueryFailed } from '../error/errors.js'
import { badArgument, copyUnsupported, isStale, queryFailed, withRemark } from '../error/failure.js'
import { factsOf } from '../session/sql-facts.js'
import { conclude, send } from '../session/send.js'
import { countRows, runIfAllowed, type Context } from '../session/session.js'
import { atomically } from '../session/transaction.js'
import { withParams } from '../session/values.js'

type Sets = readonly (readonly unknown[])[]

// A `select` counts the rows that it gave, unless it has no columns, as in `create table as`.
function affectedBy({ command, count, columns }: Result): number {
  const onlyReads = command === 'FETCH' || command === 'MOVE' || (command === 'SELECT' && columns.length > 0)
  return onlyReads ? 0 : count
}

const sumOf = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0)

/** Sends one statement or several, and adds up the rows that they affected. */
export async function updateOf(context: Context, statement: Statement): Promise<Either<QueryFailed, number>> {
  const { error, results } = await send(context, statement)
  if (error) return left(error)
  const count = sumOf(results.map(affectedBy))
  countRows(context, count)
  return right(count)
}

/** Reads the sets of values for each run. A generator gives them only once, so its sets are kept. */
export function setsOf(source: Iterable<readonly unknown[]>): () => Either<QueryFailed, Sets> {
  let kept: Either<QueryFailed, Sets> | undefined
  return () => {
    const sets = kept ?? readSets(source)
    if (typeof (Object(source) as Partial<Iterator<unknown>>).next === 'function') kept = sets
    return sets
  }
}

function readSets(source: Iterable<readonly unknown[]>): Either<QueryFailed, Sets> {
  try {
    const sets = [...source]
    const position = sets.findIndex((set) => !Array.isArray(set))
    return position < 0 ? right(sets) : left(badArgument(`set ${position} of the values is not an array`))
  } catch (cause) {
    return left(withRemark(queryFailed(cause), 'while reading the sets of values'))
  }
}

/** Sends a statement once for each set of values, all or nothing. */
export async function batchOf(
  context: Context,
  text: string,
  sets: Sets,
): Promise<Either<DbError, number[]>> {
  if (factsOf(text).needsStream) return left(copyUnsupported())
  if (sets.length === 0) return runIfAllowed(context, () => Promise.resolve(right([])))
  const statements: Statement[] = []
  for (const values of sets) {
    const statement = withParams({ text, values, isReused: true })
    if ('_tag' in statement)
      return left(copyError(statement, statement.row === undefined ? {} : { row: statements.length }))
    statements.push(statement)
  }
  const remarkOn = (index: number): string => `in set ${index} of the values, counted from 0`
  const run = (): Promise<Either<QueryFailed, number[]>> =>
    atomically(context, (inside) => sendAll(inside, statements, { remarkOn }))
  let counts = await run()
  if (counts._tag === 'Left' && isStale(counts.left) && !context.session.isTransaction) counts = await run()
  if (counts._tag === 'Right') countRows(context, sumOf(counts.right))
  return counts
}

/** A driver's time for one batch grows faster than its size. */
const CHUNK = 1000

/** Pipelines statements inside a transaction. `remarkOn` says which one failed. */
export async function sendAll(
  context: Context,
  statements: readonly Statement[],
  { remarkOn, receiver }: { remarkOn?: (index: number) => string; receiver?: Receiver | undefined },
): Promise<Either<QueryFailed, number[]>> {
  const counts: number[] = []
  for (let start = 0; start < statements.length; start += CHUNK) {
    const answer = await context.session.gateway.batch(
      statements.slice(start, start + CHUNK),
      context.abort,
      receiver,
    )
    const index = start + (answer.failedAt ?? 0)
    const { error, results, failedAt } = conclude(context, statements[index] as Statement, answer)
    if (error) return left(failedAt === undefined || !remarkOn ? error : withRemark(error, remarkOn(index)))
    for (const result of results) counts.push(affectedBy(result))
  }
  return right(counts)
}
