// Queries that are read whole.
import { isLeft, left, right, type Either } from 'fp-ts/lib/Either.js'
import type { Statement } from '../driver/driver.js'
import { withOutcome, type DbError, type IncorrectResultSize } from '../error/errors.js'
import type { PlanCache } from '../read/plans.js'
import { errorOfColumns } from '../error/place.js'
import { Layouts } from './layouts.js'
import { TYPE_CHANGED } from './part-types.js'
import { ResultReader } from './reader.js'
import { send, type Sent } from '../session/send.js'
import { countRows, type Context } from '../session/session.js'
import { transact } from '../session/transaction.js'

/** How many values a method allows. */
export type Size = 'any' | 'one' | 'optional'

/** What `pick` makes of a query's values. Where at most one is allowed, the others are counted and not kept. */
export async function listOf<A, B>(
  context: Context,
  statement: Statement,
  plans: PlanCache,
  size: Size,
  pick: (values: A[]) => B,
): Promise<Either<DbError, B>> {
  const layouts = new Layouts(context, statement, plans.uses)
  const looked = layouts.needsLookUp() ? await layouts.lookUp() : undefined
  if (looked && '_tag' in looked) return left(looked)
  const reader = new ResultReader<A>(plans, {
    maxRows: context.maxRows,
    mostKept: size === 'any' ? Infinity : 2,
    layoutOf: layouts.layoutOf,
  })
  const sent = await send(context, statement, reader)
  const failure = endOf(reader, sent) ?? (reader.held && (await readHeld(reader, layouts)))
  if (failure === TYPE_CHANGED && layouts.mayRepeat)
    return withoutWriting(context, (inside) => listOf(inside, statement, plans, size, pick))
  if (!failure) reader.finish()
  countRows(context, reader.collector.rowCount)
  const error = failure ?? reader.error ?? sizeError(reader.collector.valueCount, size)
  return error ? left(withOutcome(error, sent.outcome)) : right(pick(reader.collector.take()))
}

/** The server's code for a write in a read-only transaction. */
const IS_READ_ONLY = '25006'

/** Runs a query once more. It may call a function that writes, and that must not happen twice. */
async function withoutWriting<B>(
  context: Context,
  run: (inside: Context) => Promise<Either<DbError, B>>,
): Promise<Either<DbError, B>> {
  const result = await transact(context, run, { readOnly: true })
  const triedToWrite =
    isLeft(result) && result.left._tag === 'QueryFailed' && result.left.code === IS_READ_ONLY
  return triedToWrite ? left(TYPE_CHANGED) : result
}

/** Tells a reader that its statement has ended, and gives the first reason why there is no value. */
export function endOf(reader: ResultReader<unknown>, { error, results }: Sent): DbError | undefined {
  reader.end(error ? undefined : (results[0]?.columns ?? []))
  return error && !reader.hasCancelled ? error : reader.error
}

/** Reads the rows that had to wait for the catalog. */
export async function readHeld(
  reader: ResultReader<unknown>,
  layouts: Layouts,
): Promise<DbError | undefined> {
  const { columns = [], rows = [] } = reader.held ?? {}
  const layout = await layouts.layoutOfHeld(columns, rows.length > 0)
  if ('_tag' in layout) return layout
  reader.resume(layout)
  return reader.error
}

/** The error for a number of values that the size does not allow. */
export function sizeError(actual: number, size: Size): IncorrectResultSize | undefined {
  if (size === 'any' || actual === 1 || (actual === 0 && size === 'optional')) return undefined
  const advice =
    actual === 0 ? 'use queryForOption where there may be none' : 'narrow the query, or use queryForList'
  return {
    _tag: 'IncorrectResultSize',
    message: `expected 1 value, got ${actual}; ${advice}`,
    expected: 1,
    actual,
  }
}

/** Checks a mapper against a query's columns, and does not run the query. */
export async function checkOf(
  context: Context,
  statement: Statement,
  plans: PlanCache,
): Promise<Either<DbError, void>> {
  const layout = await new Layouts(context, statement, plans.uses).lookUp()
  const error = '_tag' in layout ? layout : errorOfColumns(plans.forResult(layout).faults)
  return error ? left(error) : right(undefined)
}
