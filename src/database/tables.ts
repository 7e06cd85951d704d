// The tasks of the methods that take a table.
import { left, map, right, type Either } from 'fp-ts/lib/Either.js'
import type { Option, Some } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import { runIfAllowed, type Context } from '../session/session.js'
import type { BoundTable } from '../table/bound-table.js'
import { writeAll, type Loader } from '../table/bulk.js'
import { flawOfTable } from '../table/flaws.js'
import { insertLoader } from '../table/insert-loader.js'
import {
  FAIL,
  ofInsertAll,
  ofInsertIfAbsent,
  ofUpsert,
  ofUpsertAll,
  unknownIn,
  type OnConflict,
} from '../table/options.js'
import { patchLoader } from '../table/patch-loader.js'
import type { Yield } from '../table/pieces.js'
import { checkTable, insertRow, matchRow, patchRow } from '../table/single.js'
import { holdErrorsOf, sourceOf } from '../table/source.js'
import type { TableSpec } from '../table/table.js'
import { observed, type Observed, type QueryEvent } from './observer.js'

type Method = QueryEvent['method']
type Task<A> = TaskEither<DbError, A>
type Result<A> = Promise<Either<DbError, A>>
type OptionsReader = (spec: TableSpec, options: unknown) => OnConflict | QueryFailed

/** A task on a table. An ill-formed one is refused before anything is sent. */
function onTable<A>(
  context: Observed,
  method: Method,
  table: unknown,
  run: (context: Context, spec: TableSpec) => Result<A>,
): Task<A> {
  return observed(context, method, table, (inside) => {
    const flaw = flawOfTable(table)
    return flaw ? Promise.resolve(left(flaw)) : runIfAllowed(inside, () => run(inside, table as TableSpec))
  })
}

/** `check`, for a table. */
export function checkOfTable(context: Observed, table: unknown): Task<void> {
  return onTable(context, 'check', table, checkTable)
}

/** `find` and `delete`. */
export function matchOne<A>(
  context: Observed,
  method: 'find' | 'delete',
  table: unknown,
  where: unknown,
): Task<Option<A>> {
  const event = method === 'delete' ? method : undefined
  return onTable(context, method, table, (inside, spec) => matchRow(inside, spec, where, event))
}

/** `patch`. */
export function patchOne<A>(
  context: Observed,
  table: unknown,
  where: unknown,
  changes: unknown,
): Task<Option<A>> {
  return onTable(context, 'patch', table, (inside, spec) => patchRow(inside, spec, where, changes))
}

function insertWith<A>(
  context: Context,
  spec: TableSpec,
  value: unknown,
  asked: OnConflict | QueryFailed,
): Result<Option<A>> {
  return '_tag' in asked ? Promise.resolve(left(asked)) : insertRow(context, spec, value, asked)
}

/** `insertIfAbsent`. */
export function insertIfAbsent<A>(
  context: Observed,
  table: unknown,
  value: unknown,
  options: unknown,
): Task<Option<A>> {
  return onTable(context, 'insertIfAbsent', table, (inside, spec) =>
    insertWith(inside, spec, value, ofInsertIfAbsent(spec, options)),
  )
}

function theRow<A>(result: Either<DbError, Option<A>>): Either<DbError, A> {
  return result._tag === 'Left' ? result : right((result.right as Some<A>).value)
}

/** `insert` and `upsert`, which always have a row to give. */
export function insertOne<A>(
  context: Observed,
  method: 'insert' | 'upsert',
  table: unknown,
  value: unknown,
  options?: unknown,
): Task<A> {
  return onTable(context, method, table, (inside, spec) =>
    insertWith<A>(inside, spec, value, method === 'insert' ? FAIL : ofUpsert(spec, options)).then(theRow),
  )
}

type LoaderFor = (table: BoundTable) => Loader | DbError

/** A bulk method. */
interface Bulk<A> {
  readonly method: Method
  readonly prepare: (spec: TableSpec, options: unknown) => LoaderFor | QueryFailed
  readonly pick: (result: Yield) => A
}

function inserting(readOptions: OptionsReader, reads: boolean): Bulk<unknown>['prepare'] {
  return (spec, options) => {
    const asked = readOptions(spec, options)
    return '_tag' in asked ? asked : (table) => insertLoader(table, asked, reads)
  }
}

const patching: Bulk<unknown>['prepare'] = (_spec, options) => unknownIn(options, []) ?? patchLoader

const count = (result: Yield): number => result.count
const rows = (result: Yield): never[] => result.stored.take() as never[]

/** The bulk methods. */
export const BULK = {
  insertAll: { method: 'insertAll', prepare: inserting(ofInsertAll, false), pick: count },
  upsertAll: { method: 'upsertAll', prepare: inserting(ofUpsertAll, false), pick: count },
  insertAllReturning: { method: 'insertAllReturning', prepare: inserting(ofInsertAll, true), pick: rows },
  upsertAllReturning: { method: 'upsertAllReturning', prepare: inserting(ofUpsertAll, true), pick: rows },
  patchAll: { method: 'patchAll', prepare: patching, pick: count },
} satisfies Record<string, Bulk<unknown>>

/** The task of a bulk method. However a run ends, its source is closed. */
export function bulk<A>(
  context: Observed,
  { method, prepare, pick }: Bulk<A>,
  table: unknown,
  values: unknown,
  options?: unknown,
): Task<A> {
  holdErrorsOf(values)
  return observed(context, method, table, async (inside) => {
    const source = sourceOf(values)
    const loaderFor = flawOfTable(table) ?? prepare(table as TableSpec, options)
    const isReady = typeof loaderFor === 'function'
    if ('_tag' in source) return left(isReady ? source : loaderFor)
    const result = isReady ? await writeAll(inside, table as TableSpec, source, loaderFor) : left(loaderFor)
    await source.close(inside.abort)
    return map(pick)(result)
  })
}
