// The methods of `Database`, on any driver.
import { left, type Either } from 'fp-ts/lib/Either.js'
import { identity } from 'fp-ts/lib/function.js'
import { none, some, type Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { markOf } from '../base/copies.js'
import { abortOf, earlierOf } from '../driver/abort.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { runIfAllowed, Session, type Context } from '../session/session.js'
import { transact } from '../session/transaction.js'
import { checkTable, flawOfTable } from '../table/bound-table.js'
import { bulkOf } from '../table/bulk.js'
import { insertOf, patchRow } from '../table/single.js'
import { TableSpec } from '../table/table.js'
import type { Database, PromiseDatabase } from './api.js'
import { observed, type Observed, type QueryEvent } from './observer.js'
import { promisesOf } from './promises.js'
import { batchUpdate, check, list, listOrElse, stream, update } from './queries.js'

const first = (values: never[]): never => values[0] as never
const head = (values: never[]): Option<never> => (values.length === 0 ? none : some(first(values)))

const LIST = { method: 'queryForList', size: 'any', pick: identity<never[]> } as const
const OBJECT = { method: 'queryForObject', size: 'one', pick: first } as const
const OPTION = { method: 'queryForOption', size: 'optional', pick: head } as const
const LIST_OR_ELSE = { ...LIST, method: 'queryForListOrElseGet' } as const
const OBJECT_OR_ELSE = { method: 'queryForObjectOrElseGet', size: 'optional', pick: first } as const

/** The database that works in a context. */
export function databaseOn(context: Observed): Database {
  let promises: PromiseDatabase | undefined
  const methods: Database = {
    get promises() {
      return (promises ??= promisesOf(methods))
    },
    queryForList: (...args) => list(context, LIST, args),
    queryForObject: (...args) => list(context, OBJECT, args),
    queryForOption: (...args) => list(context, OPTION, args),
    queryForListOrElseGet: (...args) => listOrElse(context, LIST_OR_ELSE, args),
    queryForObjectOrElseGet: (...args) => listOrElse(context, OBJECT_OR_ELSE, args),
    queryForStream: (...args) => stream(context, args),
    check: (...args) =>
      markOf(args[0]) === 'a table'
        ? onTable(context, 'check', args[0], (inside, spec) =>
            runIfAllowed(inside, () => checkTable(inside, spec)),
          )
        : check(context, args),
    update: (...args) => update(context, args),
    batchUpdate: (text, parameters) => batchUpdate(context, text, parameters),
    insert: (table, value) =>
      onTable(context, 'insert', table, (inside, spec) =>
        runIfAllowed(inside, () => insertOf(inside, spec, value)),
      ),
    upsert: (table, value, options) =>
      onTable(context, 'upsert', table, (inside, spec) =>
        runIfAllowed(inside, () => insertOf(inside, spec, value, { options })),
      ),
    patch: (table, where, changes) =>
      onTable(context, 'patch', table, (inside, spec) =>
        runIfAllowed(inside, () => patchRow(inside, spec, where, changes)),
      ),
    insertAll: (table, values) =>
      onTable(context, 'insertAll', table, (inside, spec) => bulkOf(inside, spec, values)),
    upsertAll: (table, values, options) =>
      onTable(context, 'upsertAll', table, (inside, spec) => bulkOf(inside, spec, values, { options })),
    transaction: (work, options) =>
      observed(context, 'transaction', undefined, (outer) =>
        transact(outer, ({ session }) => runWork(work, databaseOn({ ...outer, session })), options ?? {}),
      ),
    withSignal: (signal) =>
      databaseOn(
        signal instanceof AbortSignal
          ? { ...context, abort: earlierOf(context.abort, abortOf(signal)) }
          : refusing(context, badArgument('withSignal takes an AbortSignal')),
      ),
  }
  return Object.freeze(methods)
}

/** A context in which every call gives this failure, and so never reaches the driver. */
export function refusing(context: Observed, failure: QueryFailed): Observed {
  const session = new Session(context.session.gateway)
  session.hold(failure)
  return { ...context, session }
}

/** A task on a table. An ill-formed one is refused before anything is sent. */
function onTable<A>(
  context: Observed,
  method: QueryEvent['method'],
  table: unknown,
  run: (context: Context, spec: TableSpec) => Promise<Either<DbError, A>>,
): TaskEither<DbError, A> {
  return observed(context, method, table, (inside) => {
    const flaw = flawOfTable(table)
    return flaw ? Promise.resolve(left(flaw)) : run(inside, table as TableSpec)
  })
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
