// Writes one row. A warm call is one round trip: its statement itself checks that the table has not changed.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { none, some, type Option } from 'fp-ts/lib/Option.js'
import type { Statement } from '../driver/driver.js'
import { isPlainObject, kindOf } from '../base/kinds.js'
import { withOutcome, type DbError, type MappingError } from '../error/errors.js'
import { badArgument, badOption, ownFailure } from '../error/failure.js'
import { plainLayout } from '../catalog/layout.js'
import { ResultReader } from '../query/reader.js'
import { endOf } from '../query/rows.js'
import { ask, send } from '../session/send.js'
import { countRows, type Context } from '../session/session.js'
import { getterOf } from '../tree/property.js'
import { propertiesOf } from '../tree/questions.js'
import { startWriting, type Cell, type WriteState } from '../write/writer.js'
import { currentTable, forgetTable, knownTable, strangerIn, type BoundTable } from './bound-table.js'
import { checkRenderings } from './renderings.js'
import { insertOne, patchOf, slotsOf } from './statements.js'
import type { TableSpec } from './table.js'

/** Stands for a statement that did nothing, since the table had changed. */
const OUTDATED = ownFailure('0A000', 'the table kept changing during the write; run it again')
/** The classes of the server's errors that a changed column can cause: unsupported, bad data, and bad name or type. */
const OF_COLUMNS = /^(?:0A|22|42)/
const MOST_ATTEMPTS = 3
const SKIPPED: DbError = Object.freeze({
  _tag: 'IncorrectResultSize',
  message:
    'expected 1 value, got 0; a trigger or a rule of the table skipped the row, or stored it elsewhere',
  expected: 1,
  actual: 0,
})

/** Runs a write with the cached description, and again if it failed and the table has changed since. */
async function withTable<A>(
  context: Context,
  spec: TableSpec,
  write: (table: BoundTable) => Promise<Either<DbError, A>>,
): Promise<Either<DbError, A>> {
  let table = knownTable(context, spec) ?? (await currentTable(context, spec))
  for (let attempt = 1; ; attempt++) {
    if ('_tag' in table) return left(table)
    const result = await write(table)
    if (result._tag === 'Right' || attempt === MOST_ATTEMPTS) return result
    const error = result.left
    if (
      error._tag === 'IncorrectResultSize' ||
      (error._tag === 'QueryFailed' && !OF_COLUMNS.test(error.code))
    )
      return result
    const { session } = context
    const cannotAsk =
      error._tag === 'QueryFailed' && error !== OUTDATED && session.driver.kind === 'transaction'
    const current =
      error.outcome || session.failure || cannotAsk ? undefined : await currentTable(context, spec)
    // After a failure inside a transaction, the next one asks.
    if (!current || '_tag' in current) forgetTable(context, spec)
    if (!current || '_tag' in current || (current === table && error !== OUTDATED)) return result
    table = current
  }
}

/** The row that a statement gives, if it gives one. */
async function rowOf<A>(
  context: Context,
  table: BoundTable,
  statement: Statement,
): Promise<Either<DbError, Option<A>>> {
  const reader = new ResultReader<A>(table.plans, { maxRows: Infinity, mostKept: 2, layoutOf: plainLayout })
  const sent = await send(context, statement, reader)
  if (!sent.error && sent.results[0]?.count === 0) return right(none)
  if (!endOf(reader, sent)) reader.finish()
  const error = sent.error ?? reader.error
  if (!error) countRows(context, 1)
  if (!error) return right(some(reader.collector.take()[0] as A))
  // The row is stored but does not read back, so the transaction must not commit it.
  if (!sent.error && sent.results[0]?.command !== 'SELECT')
    context.session.fail(
      ownFailure('TRANSACTION_ROLLED_BACK', `a row that was written does not read back: ${error.message}`),
    )
  return left(withOutcome(error, sent.outcome))
}

/** The slots of an upsert's `on`. */
export function conflictSlots(table: BoundTable, options: unknown): readonly number[] | DbError {
  const { key, generated } = table.spec
  const { on = key } = Object(options) as { on?: readonly string[] }
  const misspelt = badOption(Object(options) as object, ['on'])
  if (misspelt) return misspelt
  if (!Array.isArray(on) || on.length === 0)
    return badArgument(
      "upsert needs the properties that identify a row: give the table a key, or pass { on: ['email'] }",
    )
  const names = on as readonly string[]
  const stranger = strangerIn(names, 'on', table.plans)
  if (stranger) return badArgument(stranger)
  const { writer, faults } = table.planFor('row')
  const unwritten =
    faults.length > 0 ? undefined : names.find((name) => !writer.properties?.get(name)?.length)
  if (unwritten === undefined) return names.flatMap((name) => writer.properties?.get(name) ?? [])
  const why = generated.includes(unwritten) ? 'is generated, and so never written' : 'writes no column'
  return badArgument(
    `upsert cannot match on ${JSON.stringify(unwritten)}, which ${why}; pass other properties, as in { on: ['email'] }`,
  )
}

/** Inserts a value and gives the stored row. With `upsert`, a row that it conflicts with is updated. */
export function insertOf<A>(
  context: Context,
  spec: TableSpec,
  value: unknown,
  upsert?: { readonly options: unknown },
): Promise<Either<DbError, A>> {
  return withTable(context, spec, async (table) => {
    const on = upsert && conflictSlots(table, upsert.options)
    if (on && '_tag' in on) return left(on)
    const state = startWriting()
    const row = table.cellsOf('row', value, state)
    if (!Array.isArray(row)) return left(row)
    const fault =
      (on ? undefined : table.nullFaultIn(row, 0)) ??
      (state.checks.length > 0 && (await checkRenderings(context, state.checks)))
    if (fault) return left(fault)

    const stored = await rowOf<A>(context, table, insertOne(table, row, on))
    if (stored._tag === 'Left') return stored
    if (stored.right._tag === 'Some') return right(stored.right.value)
    const answer = await ask(context, {
      text: `select ${table.description.guard}`,
      values: [],
      isReused: false,
    })
    if ('_tag' in answer || answer[0]?.[0] !== true) return left('_tag' in answer ? answer : OUTDATED)
    return left(SKIPPED)
  })
}

/** Changes the one row that matches, and gives it. */
export function patchRow<A>(
  context: Context,
  spec: TableSpec,
  where: unknown,
  changes: unknown,
): Promise<Either<DbError, Option<A>>> {
  return withTable(context, spec, async (table) => {
    const [matching, changing] = [startWriting(), startWriting()]
    const condition = conditionOf(table, where, matching)
    if (!Array.isArray(condition)) return left(condition)
    const row = table.cellsOf('changes', changes, changing)
    if (!Array.isArray(row)) return left(row)
    const fault = changing.checks.length > 0 && (await checkRenderings(context, changing.checks))
    if (fault) return left(fault)

    const { change, explain } = patchOf(table, condition, matching.orNull, row)
    const stored = await rowOf<A>(context, table, change)
    if (stored._tag === 'Left' || stored.right._tag === 'Some') return stored
    const answer = await ask(context, explain)
    if ('_tag' in answer) return left(answer)
    const [isCurrent, count] = answer[0] ?? []
    const actual = Number(count)
    if (isCurrent !== true) return left(OUTDATED)
    if (actual === 1 && table.description.hasTriggers) {
      // A trigger has skipped the update. That does no harm if the row has these values already.
      const wanted = Array.from(condition, (cell, slot) => (row[slot] === undefined ? cell : row[slot]))
      const same = await rowOf<A>(context, table, patchOf(table, wanted, matching.orNull, []).change)
      return same._tag === 'Right' && same.right._tag === 'None' ? left(SKIPPED) : same
    }
    if (actual <= 1) return right(none)
    return left({
      _tag: 'IncorrectResultSize',
      message: `expected 1 row to patch, got ${actual}; nothing was changed, so narrow where`,
      expected: 1,
      actual,
    })
  })
}

// Nothing in a condition may be dropped, since that would widen the match.
function conditionOf(table: BoundTable, where: unknown, state: WriteState): Cell[] | DbError {
  const cells = table.cellsOf('where', where, state)
  if (!Array.isArray(cells)) return cells
  const properties = propertiesOf(table.plans.node)
  const given = Object.keys(Object(where) as object)
  const stranger = isPlainObject(where) ? strangerIn(given, 'where', table.plans) : undefined
  if (stranger) return badArgument(stranger)
  const needed = [...table.spec.key, ...given.filter((name) => properties.includes(name))]
  const absent = needed.find(
    (name) => kindOf(where) !== 'object' || getterOf(name)(where as object) === undefined,
  )
  if (absent !== undefined) return absentIn(absent)
  return slotsOf(cells).length > 0
    ? cells
    : badArgument('patch needs a property in where that is stored in a column, as in { id }')
}

function absentIn(name: string): MappingError {
  const message = `${name} is undefined in where, expected a value to match; pass one, or null to match NULL`
  return {
    _tag: 'TypeMismatch',
    message,
    expected: 'a value',
    actual: 'undefined',
    path: [name],
    row: 0,
    also: [],
  }
}
