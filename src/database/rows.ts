// Whole results.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import type { DbError, IncorrectResultSize, MappingError, ResultTooLarge } from '../error/errors.js'
import type { Row } from '../mapper/binding.js'
import { Collector, errorOfColumns } from '../mapper/collector.js'
import type { Plan, Plans } from '../mapper/plan.js'
import { layoutOf, onTheWire, type DriverColumn, type DriverResult } from './driver.js'
import { send, type Context } from './session.js'
import type { Statement } from './statement.js'

/** Maps rows as they arrive. After a fault the rest is drained: a cancel could hit another query. */
export function listOf<A, B>(
  context: Context,
  statement: Statement,
  plans: Plans,
  finish: (values: A[]) => Either<DbError, B>,
): Promise<Either<DbError, B>> {
  const { maxRows } = context
  const columns: DriverColumn[] = []
  let collector = new Collector<A>()
  let plan: Plan | undefined
  let count = 0

  const take = (row: Row): void => {
    plan ??= plans.for(layoutOf(columns))
    if (++count <= maxRows) collector.add(plan.bound, row)
    else if (count === maxRows + 1 && !collector.error) collector = new Collector()
  }
  const conclude = (results: readonly DriverResult[]): Either<DbError, B> => {
    const ofColumns = plan ? errorOfColumns(plan.faults) : errorOfEmpty(results, plans)
    collector.finish()
    const error = ofColumns ?? collector.error ?? (count > maxRows ? tooLarge(maxRows) : undefined)
    return error ? left(error) : finish(collector.values.take())
  }
  return send(context, (sql) => onTheWire(statement(sql), columns).forEach(take), conclude)
}

/** Holds a mapper against the columns of a result that has no rows. */
export function errorOfEmpty([result]: readonly DriverResult[], plans: Plans): MappingError | undefined {
  return errorOfColumns(plans.for(layoutOf(result?.columns ?? [])).faults)
}

/** Holds a mapper against a query's columns, and does not run the query. */
export function checkOf(
  context: Context,
  statement: Statement,
  plans: Plans,
): Promise<Either<DbError, void>> {
  const conclude = (results: readonly DriverResult[]): Either<DbError, void> => {
    const error = errorOfEmpty(results, plans)
    return error ? left(error) : right(undefined)
  }
  return send(context, (sql) => statement(sql).describe(), conclude)
}

function tooLarge(maxRows: number): ResultTooLarge {
  const message = `the query gave more than ${maxRows} rows; use queryForStream, or raise maxRows`
  return { _tag: 'ResultTooLarge', message, maxRows }
}

/** The one value of a list. */
export function onlyOf<A>(values: readonly A[]): Either<IncorrectResultSize, A> {
  const actual = values.length
  if (actual === 1) return right(values[0] as A)
  const advice =
    actual === 0 ? 'use queryForOption where there may be none' : 'narrow the query, or use queryForList'
  return left({
    _tag: 'IncorrectResultSize',
    message: `expected 1 value, got ${actual}; ${advice}`,
    expected: 1,
    actual,
  })
}
