// The methods of `Database`, on any driver.
import { left, type Either } from 'fp-ts/lib/Either.js'
import { identity } from 'fp-ts/lib/function.js'
import { none, some, type Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { markOf } from '../base/copies.js'
import { abortOf, earlierOf } from '../driver/abort.js'
import type { QueryFailed } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { Session } from '../session/session.js'
import { transact } from '../session/transaction.js'
import type { Database, PromiseDatabase } from './api.js'
import { CONTEXT } from './contexts.js'
import { observed, type Observed } from './observer.js'
import { promisesOf } from './promises.js'
import { batchUpdate, check, list, listOrElse, stream, update } from './queries.js'
import { BULK, bulk, checkOfTable, insertIfAbsent, insertOne, matchOne, patchOne } from './tables.js'

const first = (values: never[]): never => values[0] as never
const head = (values: never[]): Option<never> => (values.length === 0 ? none : some(first(values)))

const LIST = { method: 'queryForList', size: 'any', pick: identity<never[]> } as const
const OBJECT = { method: 'queryForObject', size: 'one', pick: first } as const
const OPTION = { method: 'queryForOption', size: 'optional', pick: head } as const
const LIST_OR_ELSE = { ...LIST, method: 'queryForListOrElseGet' } as const
const OBJECT_OR_ELSE = { method: 'queryForObjectOrElseGet', size: 'optional', pick: first } as const

const isOperation = (value: unknown): boolean => typeof value === 'function' && markOf(value) !== 'a query'
const NO_OPERATION: TaskEither<QueryFailed, never> = () =>
  Promise.resolve(
    left(badArgument('run takes a query that was called with its values, as in db.run(userById({ id }))')),
  )

const PROMISES = Symbol('promises')

type Methods = Omit<Database, 'promises'> & { [CONTEXT]: () => Observed; [PROMISES]: () => PromiseDatabase }

// All databases share this getter. One of its own would make each several times as costly to make and to collect.
const PROMISES_PROPERTY = {
  enumerable: true,
  get(this: Methods): PromiseDatabase {
    return this[PROMISES]()
  },
}

/** The database that works in a context. Its methods are closures, so that a caller may take them off it. */
export function databaseOn(context: Observed): Database {
  let promises: PromiseDatabase | undefined
  const methods: Methods = {
    queryForList: (...args) => list(context, LIST, args),
    queryForObject: (...args) => list(context, OBJECT, args),
    queryForOption: (...args) => list(context, OPTION, args),
    queryForListOrElseGet: (...args) => listOrElse(context, LIST_OR_ELSE, args),
    queryForObjectOrElseGet: (...args) => listOrElse(context, OBJECT_OR_ELSE, args),
    queryForStream: (...args) => stream(context, args),
    check: (...args) =>
      markOf(args[0]) === 'a table' ? checkOfTable(context, args[0]) : check(context, args),
    update: (...args) => update(context, args),
    batchUpdate: (text, parameters) => batchUpdate(context, text, parameters),
    find: (table, where) => matchOne(context, 'find', table, where),
    delete: (table, where) => matchOne(context, 'delete', table, where),
    patch: (table, where, changes) => patchOne(context, table, where, changes),
    insert: (table, value) => insertOne(context, 'insert', table, value),
    upsert: (table, value, options) => insertOne(context, 'upsert', table, value, options),
    insertIfAbsent: (table, value, options) => insertIfAbsent(context, table, value, options),
    insertAll: (table, values, options) => bulk(context, BULK.insertAll, table, values, options),
    upsertAll: (table, values, options) => bulk(context, BULK.upsertAll, table, values, options),
    insertAllReturning: (table, values, options) =>
      bulk(context, BULK.insertAllReturning, table, values, options),
    upsertAllReturning: (table, values, options) =>
      bulk(context, BULK.upsertAllReturning, table, values, options),
    patchAll: (table, values, options?: unknown) => bulk(context, BULK.patchAll, table, values, options),
    transaction: (work, options) =>
      observed(context, 'transaction', undefined, (outer) =>
        transact(outer, ({ session }) => runWork(work, databaseOn({ ...outer, session })), options ?? {}),
      ),
    run: (operation) => (isOperation(operation) ? operation(db) : (NO_OPERATION as never)),
    withSignal: (signal) =>
      databaseOn(
        signal instanceof AbortSignal
          ? { ...context, abort: earlierOf(context.abort, abortOf(signal)) }
          : refusing(context, badArgument('withSignal takes an AbortSignal')),
      ),
    [CONTEXT]: () => context,
    [PROMISES]: () => (promises ??= promisesOf(db)),
  }
  const db = Object.defineProperty(methods, 'promises', PROMISES_PROPERTY) as Methods & Database
  return Object.freeze(db)
}

/** A context in which every call gives this failure, and so never reaches the driver. */
export function refusing(context: Observed, failure: QueryFailed): Observed {
  const session = new Session(context.session.gateway)
  session.hold(failure)
  return { ...context, session }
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
