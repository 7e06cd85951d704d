// The methods of `Database`, on any driver.
import { left, type Either } from 'fp-ts/lib/Either.js'
import { identity } from 'fp-ts/lib/function.js'
import { none, some, type Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Abort } from '../driver/abort.js'
import type { Driver, Statement } from '../driver/driver.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import { badArgument, badCount, badOption } from '../error/failure.js'
import { plansOf } from '../mapper/mapper.js'
import type { PlanCache } from '../read/plans.js'
import { checkTable, flawOfTable } from '../table/bound-table.js'
import { bulkOf } from '../table/bulk.js'
import { insertOf, patchRow } from '../table/single.js'
import { TableSpec } from '../table/table.js'
import type { Database, PromiseDatabase } from './api.js'
import { callOf, type Call } from './call.js'
import { promisesOf } from './promises.js'
import { Cursor } from '../query/cursor.js'
import { checkOf, listOf, type Size } from '../query/rows.js'
import { obstacleIn, runIfAllowed, Session, type Context } from '../session/session.js'
import { Stream } from '../query/stream.js'
import { transact } from '../session/transaction.js'
import { batchOf, setsOf, updateOf } from '../query/updates.js'

/** The options of `database`. */
export interface DatabaseOptions {
  readonly maxRows?: number
}

const MAX_ROWS = 5_000_000
const BATCH_SIZE = 1000
/** The protocol has 32 bits for it. */
const LARGEST_BATCH = 2 ** 31 - 1

/** One for each pool or connection, so that two `Database`s on it know of each other's transactions. */
const sessions = new WeakMap<object, Session>()

/** The database on a caller's pool or connection. */
export function openDatabase(
  client: unknown,
  driver: Driver | QueryFailed,
  options: DatabaseOptions | undefined,
): Database {
  if ('_tag' in driver) return failingDatabase(driver)
  const session = sessions.get(client as object) ?? new Session(driver)
  sessions.set(client as object, session)
  const maxRows = options?.maxRows ?? MAX_ROWS
  const flaw = badCount('maxRows', maxRows, 0) ?? badOption(options, ['maxRows'])
  return flaw ? failingDatabase(flaw) : databaseOn({ session, abort: undefined, maxRows })
}

/** A database whose every task gives this failure, and so never reaches a driver. */
function failingDatabase(failure: QueryFailed): Database {
  const session = new Session({ templateOf: () => failure } as Partial<Driver> as Driver)
  session.barrier = failure
  return databaseOn({ session, abort: undefined, maxRows: 0 })
}

function databaseOn(context: Context): Database {
  const list = <A, B>(call: Call, size: Size, pick: (values: A[]) => B): TaskEither<DbError, B> =>
    reading(call, (inside, statement, plans) => listOf(inside, statement, plans, size, pick))

  const orElseGet = <A, B>(call: Call, size: Size, pick: (values: A[]) => B): TaskEither<DbError, B> => {
    const orElse = call.extra
    if (typeof orElse !== 'function')
      return () => Promise.resolve(left(badArgument('orElse must be a function, as in () => []')))
    return list(call, size, (values: A[]) => (values.length === 0 ? (orElse as () => B)() : pick(values)))
  }

  let promises: PromiseDatabase | undefined
  const methods: Database = {
    get promises() {
      return (promises ??= promisesOf(methods))
    },
    queryForList: (...args) => list(callOf(context, args, 1), 'any', identity<never[]>),
    queryForObject: (...args) => list(callOf(context, args, 1), 'one', first<never>),
    queryForOption: (...args) => list(callOf(context, args, 1), 'optional', head<never>),
    queryForListOrElseGet: (...args) => orElseGet(callOf(context, args, 2), 'any', identity<never[]>),
    queryForObjectOrElseGet: (...args) => orElseGet(callOf(context, args, 2), 'optional', first<never>),
    queryForStream: (...args) => {
      const call = callOf(context, args, 2)
      return { [Symbol.asyncIterator]: () => new Stream(() => openCursor(call)) }
    },
    check: (...args) =>
      args[0] instanceof TableSpec
        ? onTable(args[0], (spec) => runIfAllowed(context, () => checkTable(context, spec)))
        : reading(callOf(context, args, 1), checkOf),
    update: (...args) => sending(callOf(context, args, 0), updateOf),
    batchUpdate: (text, parameters) => {
      const readSets = setsOf(parameters)
      return async () => {
        const sets =
          typeof text === 'string' ? readSets() : left(badArgument('batchUpdate takes text with $1, $2'))
        return sets._tag === 'Left' ? sets : batchOf(context, text, sets.right)
      }
    },
    insert: (table, value) =>
      onTable(table, (spec) => runIfAllowed(context, () => insertOf(context, spec, value))),
    upsert: (table, value, options) =>
      onTable(table, (spec) => runIfAllowed(context, () => insertOf(context, spec, value, { options }))),
    patch: (table, where, changes) =>
      onTable(table, (spec) => runIfAllowed(context, () => patchRow(context, spec, where, changes))),
    insertAll: (table, values) => onTable(table, (spec) => bulkOf(context, spec, values)),
    upsertAll: (table, values, options) =>
      onTable(table, (spec) => bulkOf(context, spec, values, { options })),
    transaction: (work, options) => () =>
      transact(context, (inside) => runWork(work, databaseOn(inside)), options ?? {}),
    withSignal: (signal) => {
      if (!(signal instanceof AbortSignal))
        return failingDatabase(badArgument('withSignal takes an AbortSignal'))
      return databaseOn({ ...context, abort: new Abort(signal, context.abort) })
    },
  }
  return Object.freeze(methods)
}

const first = <A>(values: readonly A[]): A => values[0] as A
const head = <A>(values: readonly A[]): Option<A> => (values.length === 0 ? none : some(first(values)))

function sending<A>(
  { build, context }: Call,
  run: (context: Context, statement: Statement) => Promise<Either<DbError, A>>,
): TaskEither<DbError, A> {
  return () => {
    const statement = build()
    if (!('_tag' in statement)) return runIfAllowed(context, () => run(context, statement))
    // An undefined value fails a transaction, in a template as it does among the values of a text.
    const isOfValue = statement._tag === 'QueryFailed' && statement.code === 'UNDEFINED_VALUE'
    return Promise.resolve(left(isOfValue ? context.session.fail(statement) : statement))
  }
}

/** `sending`, for a query with a mapper. An ill-formed one is refused before anything is sent. */
function reading<A>(
  call: Call,
  run: (context: Context, statement: Statement, plans: PlanCache) => Promise<Either<DbError, A>>,
): TaskEither<DbError, A> {
  const plans = plansOf(call.mapper)
  return sending(call, (context, statement) => {
    const flaw = plans.flaw()
    return flaw ? Promise.resolve(left(flaw)) : run(context, statement, plans)
  })
}

/** A task on a table. An ill-formed one is refused before anything is sent. */
function onTable<A>(
  table: unknown,
  run: (spec: TableSpec) => Promise<Either<DbError, A>>,
): TaskEither<DbError, A> {
  return () => {
    const flaw = flawOfTable(table)
    return flaw ? Promise.resolve(left(flaw)) : run(table as TableSpec)
  }
}

function openCursor<A>({ build, context, mapper, extra }: Call): Cursor<A> | DbError {
  const options = Object(extra) as { batchSize?: number }
  const { batchSize = BATCH_SIZE } = options
  const plans = plansOf(mapper)
  const statement = badCount('batchSize', batchSize, 1) ?? badOption(options, ['batchSize']) ?? build()
  if ('_tag' in statement) return statement
  return (
    obstacleIn(context) ??
    plans.flaw() ??
    new Cursor(context, statement, plans, Math.min(batchSize, LARGEST_BATCH))
  )
}

async function runWork<E, A>(
  work: (tx: Database) => TaskEither<E, A>,
  tx: Database,
): Promise<Either<E | QueryFailed, A>> {
  const task: unknown = typeof work === 'function' ? work(tx) : undefined
  // An async function by mistake has started already. It must end, and what it throws must not go unheard.
  const result: unknown = await (typeof task === 'function' ? (task as () => unknown)() : task)
  const { _tag } = Object(result) as { _tag?: unknown }
  if (typeof task === 'function' && (_tag === 'Left' || _tag === 'Right')) return result as Either<E, A>
  return left(
    badArgument(
      'the work must give a TaskEither, as in (tx) => tx.update(...) or (tx) => async () => E.right(...); for async work, use db.promises.transaction',
    ),
  )
}
