import { setMaxListeners } from 'node:events'
import { left, map, right, type Either } from 'fp-ts/lib/Either.js'
import { none, some } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { ISql } from 'postgres'
import type { DbError, QueryFailed } from '../error/errors.js'
import { plansOf } from '../mapper/mapper.js'
import type { Database } from './api.js'
import { driverOf, type Driver } from './driver.js'
import { badArgument, badCount, badOption, refusal } from './failure.js'
import { checkOf, listOf, onlyOf } from './rows.js'
import { admit, Session, type Context } from './session.js'
import { callOf, type Call, type Statement } from './statement.js'
import { streamOf } from './stream.js'
import { transact } from './transaction.js'
import { batchOf, setsOf, updateOf } from './writes.js'

const MAX_ROWS = 5_000_000
const BATCH_SIZE = 1000

/** One for each connection, so that two `Database`s on it know of each other's transactions. */
const sessions = new WeakMap<Driver, Session>()

/** Wraps a postgres.js pool, transaction or reserved connection, which it never changes or ends. */
export function database(sql: ISql, options?: { readonly maxRows?: number }): Database {
  const maxRows = options?.maxRows ?? MAX_ROWS
  const driver = driverOf(sql)
  if (!driver) {
    return barred(
      refusal(
        'UNSUPPORTED_DRIVER',
        'database takes an instance of postgres.js 4.3 or later, as in database(postgres(url))',
      ),
    )
  }
  const flaw = badCount('maxRows', maxRows, 0) ?? badOption(options, ['maxRows'])
  if (flaw) return barred(flaw)
  const session = sessions.get(driver) ?? new Session(driver)
  sessions.set(driver, session)
  return databaseOn({ session, signal: undefined, maxRows })
}

/** A database whose every task gives this failure. It never gets as far as its driver. */
function barred(failure: QueryFailed): Database {
  const session = new Session({} as Driver)
  session.barrier = failure
  return databaseOn({ session, signal: undefined, maxRows: 0 })
}

function databaseOn(context: Context): Database {
  const task = <A>(
    { statement }: Call,
    run: (statement: Statement) => Promise<Either<DbError, A>>,
  ): TaskEither<DbError, A> =>
    typeof statement === 'function'
      ? () => admit(context, () => run(statement))
      : () => Promise.resolve(left(statement))

  const list = <A, B>(call: Call, finish: (values: A[]) => Either<DbError, B>): TaskEither<DbError, B> =>
    task(call, (statement) => listOf(context, statement, plansOf(call.mapper), finish))

  const orElseGet = <A, B>(
    args: readonly unknown[],
    finish: (values: A[]) => Either<DbError, B>,
  ): TaskEither<DbError, B> => {
    const call = callOf(args, 2)
    const orElse = call.extra
    if (typeof orElse !== 'function')
      return () => Promise.resolve(left(badArgument('orElse must be a function, as in () => []')))
    return list(call, (values: A[]) => (values.length === 0 ? right((orElse as () => B)()) : finish(values)))
  }

  const methods: Database = {
    queryForList: (...args) => list(callOf(args, 1), right<DbError, never[]>),
    queryForObject: (...args) => list(callOf(args, 1), onlyOf<never>),
    queryForOption: (...args) =>
      list(callOf(args, 1), (values: never[]) =>
        values.length === 0 ? right(none) : map(some<never>)(onlyOf(values)),
      ),
    queryForListOrElseGet: (...args) => orElseGet(args, right<DbError, never[]>),
    queryForObjectOrElseGet: (...args) => orElseGet(args, onlyOf<never>),
    queryForStream: (...args) => {
      const { statement, mapper, extra } = callOf(args, 2)
      const options = Object(extra) as { batchSize?: number }
      const { batchSize = BATCH_SIZE } = options
      const source = badCount('batchSize', batchSize, 1) ?? badOption(options, ['batchSize']) ?? statement
      return { [Symbol.asyncIterator]: () => streamOf(context, source, plansOf(mapper), batchSize) }
    },
    check: (...args) => {
      const call = callOf(args, 1)
      return task(call, (statement) => checkOf(context, statement, plansOf(call.mapper)))
    },
    update: (...args) => task(callOf(args, 0), (statement) => updateOf(context, statement)),
    batchUpdate: (text, parameters) => {
      const readSets = setsOf(parameters)
      return async () => {
        const sets =
          typeof text === 'string' ? readSets() : left(badArgument('batchUpdate takes text with $1, $2'))
        return sets._tag === 'Left' ? sets : batchOf(context, text, sets.right)
      }
    },
    transaction: (work, options) => () =>
      transact(context, (inside) => runWork(work, databaseOn(inside)), options ?? {}),
    withSignal: (signal) => {
      if (!(signal instanceof AbortSignal)) return barred(badArgument('withSignal takes an AbortSignal'))
      return databaseOn({ ...context, signal: joined(context.signal ? [context.signal, signal] : [signal]) })
    },
  }
  return Object.freeze(methods)
}

async function runWork<E, A>(
  work: (tx: Database) => TaskEither<E, A>,
  tx: Database,
): Promise<Either<E | QueryFailed, A>> {
  const task: unknown = typeof work === 'function' ? work(tx) : undefined
  // An async function by mistake has started already. It must end, and what it throws must not go unheard.
  const outcome: unknown = await (typeof task === 'function' ? (task as () => unknown)() : task)
  const { _tag } = Object(outcome) as { _tag?: unknown }
  if (typeof task === 'function' && (_tag === 'Left' || _tag === 'Right')) return outcome as Either<E, A>
  return left(
    badArgument(
      'the work must give a TaskEither, as in (tx) => tx.update(...) or (tx) => async () => E.right(...)',
    ),
  )
}

/** `AbortSignal.any` holds its sources weakly, and a timeout that is collected never fires. */
const sourcesOf = new WeakMap<AbortSignal, readonly AbortSignal[]>()

// A signal of rowfold's own takes a listener for each running query, with no warning about their number.
function joined(sources: AbortSignal[]): AbortSignal {
  const signal = AbortSignal.any(sources)
  setMaxListeners(0, signal)
  sourcesOf.set(signal, sources)
  return signal
}
