// The methods for one row. A warm call is one round trip: its statement itself checks that the table has not changed.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { none, some, type Option } from 'fp-ts/lib/Option.js'
import { script } from '../driver/driver.js'
import { withOutcome, type DbError, type QueryFailed } from '../error/errors.js'
import { ownFailure } from '../error/failure.js'
import { countRows, type Context } from '../session/session.js'
import { startWriting, type RenderingCheck } from '../write/writer.js'
import { withAdvice } from './advice.js'
import type { BoundTable } from './bound-table.js'
import { conditionOf } from './condition.js'
import { conflictOf } from './conflict.js'
import { insertionOf, insertStep } from './insertion.js'
import { currentTable, forgetTable, knownTable } from './known-tables.js'
import { matchStep, type Match } from './match.js'
import type { OnConflict } from './options.js'
import { checkRenderings } from './renderings.js'
import { isGiven } from './sql.js'
import { OUTDATED, runStep, type Settled, type Step } from './step.js'
import { StoredRows } from './stored-rows.js'
import type { TableSpec } from './table.js'

type Result<A> = Promise<Either<DbError, Option<A>>>

/** The first attempt at a call, and the texts that the server must vouch for before it. */
interface Plan {
  readonly step: Step
  readonly checks: readonly RenderingCheck[]
  readonly onlyInserts?: boolean
}

/** The classes of the server's errors that a changed column can cause: unsupported, bad data, and bad name or type. */
const OF_COLUMNS = /^(?:0A|22|42)/
const MOST_ATTEMPTS = 3

/** Inserts a value and gives the stored row, or none if it conflicts and is to be skipped. */
export function insertRow<A>(
  context: Context,
  spec: TableSpec,
  value: unknown,
  asked: OnConflict,
): Result<A> {
  return withTable(context, spec, (table) => {
    const conflict = conflictOf(table, asked)
    if ('_tag' in conflict) return conflict
    const state = startWriting()
    const insertion = insertionOf(table, conflict, value, state)
    if ('_tag' in insertion) return insertion
    const step = insertStep(insertion, table.readSlots, true)
    return { step, checks: state.checks, onlyInserts: conflict.action !== 'update' }
  })
}

/** Changes the one row that matches, and gives it. */
export function patchRow<A>(context: Context, spec: TableSpec, where: unknown, value: unknown): Result<A> {
  return withTable(context, spec, (table) => {
    const condition = conditionOf(table, where)
    if ('_tag' in condition) return condition
    const state = startWriting()
    const changes = table.cellsOf('changes', value, state)
    if (!Array.isArray(changes)) return changes
    const event = changes.some(isGiven) ? 'update' : undefined
    return {
      step: matchStep({ table, condition, event, changes, slots: table.readSlots }),
      checks: state.checks,
    }
  })
}

/** Gives the one row that matches, and deletes it if that is the event. */
export function matchRow<A>(
  context: Context,
  spec: TableSpec,
  where: unknown,
  event?: Match['event'],
): Result<A> {
  return withTable(context, spec, (table) => {
    const condition = conditionOf(table, where)
    if ('_tag' in condition) return condition
    return { step: matchStep({ table, condition, event, changes: [], slots: table.readSlots }), checks: [] }
  })
}

/** Finds each fault of a table that needs no value. */
export async function checkTable(context: Context, spec: TableSpec): Promise<Either<DbError, void>> {
  const table = await currentTable(context, spec)
  const error = '_tag' in table ? table : table.check()
  return error ? left(error) : right(undefined)
}

/** Runs a call with the cached description, and again if it stored nothing and the table has changed since. */
async function withTable<A>(
  context: Context,
  spec: TableSpec,
  planFor: (table: BoundTable) => Plan | DbError,
): Result<A> {
  let table = knownTable(context, spec) ?? (await currentTable(context, spec))
  for (let attempt = 1; ; attempt++) {
    if ('_tag' in table) return left(table)
    const stored = new StoredRows<A>(table, Infinity)
    const plan = planFor(table)
    const settled = '_tag' in plan ? plan : await run(context, table, plan, stored)
    if (!('_tag' in settled)) return readBack(context, spec, settled, stored)
    const current: BoundTable | DbError | undefined =
      attempt < MOST_ATTEMPTS ? await changedTable(context, table, settled) : undefined
    if (!current) return left(settled)
    table = current
  }
}

async function run(
  context: Context,
  table: BoundTable,
  plan: Plan,
  stored: StoredRows<unknown>,
): Promise<Settled | DbError> {
  const fault = plan.checks.length > 0 ? await checkRenderings(context, plan.checks) : undefined
  const settled = fault ?? (await runStep(context, plan.step, stored))
  return '_tag' in settled ? withAdvice(settled, table, plan.onlyInserts === true) : settled
}

/** The table as it is now, if the error may be due to an old description of it and the call can be run again. */
async function changedTable(
  context: Context,
  table: BoundTable,
  error: DbError,
): Promise<BoundTable | DbError | undefined> {
  if (!mayBeOfMigration(error)) return undefined
  const mayRunAgain = !error.outcome && !hasFailedTransaction(context, error)
  const current = mayRunAgain ? await currentTable(context, table.spec) : undefined
  if (!current || '_tag' in current) {
    // The next call asks.
    forgetTable(context, table.spec)
    // Why the table cannot be described says more than that it has changed.
    return error === OUTDATED ? current : undefined
  }
  return current !== table || error === OUTDATED ? current : undefined
}

function mayBeOfMigration(error: DbError): boolean {
  if (error._tag !== 'QueryFailed') return error._tag !== 'IncorrectResultSize'
  return OF_COLUMNS.test(error.code)
}

function hasFailedTransaction({ session }: Context, error: DbError): boolean {
  const isOfServer = error._tag === 'QueryFailed' && error !== OUTDATED
  return session.failure !== undefined || (isOfServer && session.driver.kind === 'transaction')
}

/** The value of the row. One that was written and cannot be read is never left behind a plain error. */
function readBack<A>(
  context: Context,
  spec: TableSpec,
  settled: Settled,
  stored: StoredRows<A>,
): Result<A> | Awaited<Result<A>> {
  if (!settled.cells) return right(none)
  stored.add(settled.cells)
  const { error } = stored
  if (!error) {
    countRows(context, 1)
    return right(some(stored.take()[0] as A))
  }
  // The cause may be a change that the guard does not see, such as a default that was dropped.
  forgetTable(context, spec)
  if (!settled.isWritten) return left(error)
  if (!settled.inTransaction) return left(withOutcome(error, 'committed'))
  const failure = ownFailure(
    'TRANSACTION_ROLLED_BACK',
    `a row that was written does not read back: ${error.message}`,
  )
  return failTransaction(context, failure).then(() => left(error))
}

const RAISE = script(
  "do $$ begin raise 'a row that was written does not read back' using errcode = 'transaction_rollback'; end $$",
)

/** Keeps a transaction from committing. One that the caller began will end past rowfold, so the server must know. */
async function failTransaction({ session, abort }: Context, failure: QueryFailed): Promise<void> {
  session.fail(failure)
  if (!session.parent) await session.gateway.cleanUp(RAISE, abort)
}
