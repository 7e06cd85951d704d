// Asks the server what a table's columns can hold, and how the table may be written.
import { createHash } from 'node:crypto'
import { ExactText, type ResultColumn } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { ownFailure, withRemark } from '../error/failure.js'
import type { Layout } from '../read/bound.js'
import type { DriverTraits } from '../session/gateway.js'
import { ask } from '../session/send.js'
import type { Context } from '../session/session.js'
import { quoteText } from '../text/quote.js'
import { describeColumns } from './columns.js'
import { plainLayout, withParts } from './layout.js'
import { columnOf, type TableColumn } from './table-columns.js'
import { FACTS, versionsOf, type Facts } from './table-facts.js'
import { indexesOf, type Index } from './table-indexes.js'
import { attributeNamesOf, hasNoColumnAfter } from './type-facts.js'
import { areCurrent, Types } from './types.js'

/** What a statement does to a row. */
export type Event = 'insert' | 'update' | 'delete'

/** A table as the catalog showed it at one time. */
export interface Description {
  /** All that the catalog said. It differs after any change that matters. */
  readonly facts: string
  /** A short form of `facts`, for the text of a statement. */
  readonly version: string
  readonly columns: readonly TableColumn[]
  /** The columns of `select *`, as the driver gives them and as a mapper is bound to them. */
  readonly results: readonly ResultColumn[]
  readonly layout: Layout
  /** The name of its row type, as SQL. */
  readonly rowType: string
  /** SQL that is true while no column has been added, changed, renamed or dropped. */
  readonly guard: string
  /** The same for the attributes of the composites in its columns, if it has any. */
  readonly compositeGuard: string | undefined
  readonly types: Types
  /** A view or a foreign table has none that rowfold can see. */
  readonly indexes: readonly Index[] | undefined
  readonly isPartitioned: boolean
  /** It has children by inheritance, whose rows its indexes do not cover. */
  readonly hasChildren: boolean
  /** A partition has a unique index or an exclusion constraint that is not among `indexes`. */
  readonly hasOwnPartitionIndexes: boolean
  /**
   * For this event, it is known to be a plain table: nothing but its constraints stands between a statement and its
   * rows, and those judge a row in the same way whether it comes alone or with others.
   */
  readonly isPlain: Readonly<Record<Event, boolean>>
  /** A trigger may skip the row, or store it elsewhere. */
  readonly maySkip: Readonly<Record<Event, boolean>>
  /** A trigger, a rule or the table behind a view may fill a column that a new row lacks. */
  readonly mayFill: boolean
  /** Its rows can be locked with `for update`. */
  readonly isLockable: boolean
  /** The role that described it has the right to update, which such a lock needs. */
  readonly mayUpdate: boolean
  /** It has rules, which keep a write from standing in a `with` clause. */
  readonly hasRules: boolean
  /** A policy may hide a row from a write, although `select` finds it. */
  readonly hasPolicies: boolean
}

/** The bits of `tgtype`. */
const TRIGGER = { eachRow: 1, before: 2, insert: 4, delete: 8, update: 16, instead: 64 }

const MOST_ATTEMPTS = 3
/** Before it, the guard cannot ask for a column that may not exist. */
const OLDEST_SERVER = 140000

const tooOld = (): QueryFailed =>
  ownFailure(
    'UNSUPPORTED_SERVER',
    'writing to a table needs PostgreSQL 14 or later; upgrade the server, or write the SQL by hand',
  )

/** Describes a table. Where nothing has changed since `known`, it gives that. */
export async function describeTable(
  context: Context,
  sqlName: string,
  known: Description | undefined,
): Promise<Description | QueryFailed> {
  const name = new ExactText(sqlName)
  // The two answers differ if a migration came between them, or after a transaction's snapshot.
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const rows = await ask(context, { text: FACTS, values: [name, name], isReused: true })
    if ('_tag' in rows)
      return rows.code === '42P01' && /^"[^"]*\.[^"]*"$/.test(sqlName)
        ? withRemark(rows, "pass a schema apart, as in { schema: 'shop' }")
        : rows
    const text = rows[0]?.[0] as string | undefined
    if (known && text === known.facts) return known
    const results = await describeColumns(context, {
      text: `select * from ${sqlName}`,
      values: [],
      isReused: false,
    })
    if ('_tag' in results) return results
    const facts = JSON.parse(text ?? 'null') as Facts | null
    if (facts && facts.serverVersion < OLDEST_SERVER) return tooOld()
    if (facts?.isCurrent && areCurrent(facts.types) && namesOf(facts.columns) === namesOf(results))
      return descriptionOf(sqlName, facts, text as string, results, context.session.driver)
  }
  const message = `${sqlName} was changed after this transaction began; run the transaction again`
  return context.session.fail(ownFailure('40001', message))
}

/** What `row_to_json` gives for a row of NULLs. */
const namesOf = (columns: readonly { name: string }[]): string =>
  `{${columns.map(({ name }) => `${JSON.stringify(name)}:null`).join()}}`

// A change that could lose data rewrites the table into a new file, and these functions answer from the server's
// cache. Only for a view or a partitioned table, which has no file of its own, must the catalog be read too.
function guardOf(sqlName: string, { kind, file, versions, lastNumber, rowType, columns }: Facts): string {
  const table = `${quoteText(sqlName)}::regclass`
  const hasOwnFile = file !== null && kind !== 'p'
  const conditions = [
    !hasOwnFile && `${versionsOf(table)} = ${quoteText(versions)}`,
    file && `pg_catalog.pg_relation_filenode(${hasOwnFile ? table : `${file.tableId}::oid`}) = ${file.node}`,
    hasNoColumnAfter(table, String(lastNumber)),
    `pg_catalog.row_to_json(row((null::${rowType}).*)::${rowType})::text = ${quoteText(namesOf(columns))}`,
  ]
  return conditions.filter(Boolean).join(' and ')
}

// The server lets no attribute change its type while a table stores the composite.
function compositeGuardOf({ composites }: Types): string | undefined {
  const conditions = [...composites.values()].flatMap(({ relation, lastNumber, names }) => [
    `${attributeNamesOf(`${relation}::oid`, String(lastNumber))} = ${quoteText(names)}`,
    hasNoColumnAfter(`${relation}::oid`, String(lastNumber)),
  ])
  return conditions.length > 0 ? conditions.join(' and ') : undefined
}

/** SQL that is true while a table has no trigger that could skip a row for this event. */
export function hasNoSkippingTrigger(sqlName: string, event: Event): string {
  const bits = TRIGGER.eachRow | TRIGGER.before | TRIGGER[event]
  return `not exists (select from pg_catalog.pg_trigger where tgrelid = ${quoteText(sqlName)}::regclass and tgtype & ${bits} = ${bits})`
}

function forEachEvent(holds: (event: Event) => boolean): Record<Event, boolean> {
  return { insert: holds('insert'), update: holds('update'), delete: holds('delete') }
}

function descriptionOf(
  sqlName: string,
  facts: Facts,
  text: string,
  results: readonly ResultColumn[],
  driver: DriverTraits,
): Description {
  const { kind, reachedKinds, triggers, hasRules, hasPolicies } = facts
  const isStored = (each: string): boolean => each === 'r' || each === 'p'
  const isPartitioned = kind === 'p'
  const hasOnlyConstraints = reachedKinds.every(isStored) && !hasRules && !hasPolicies && !facts.seesOtherRows
  // An update that moves a row to another partition deletes and inserts it.
  const triggersOn = (event: Event): readonly number[] =>
    isPartitioned && event === 'update' ? triggers : triggers.filter((type) => type & TRIGGER[event])
  const skips = (type: number): boolean =>
    (type & TRIGGER.eachRow) !== 0 && (type & (TRIGGER.before | TRIGGER.instead)) !== 0
  const maySkip = forEachEvent((event) => triggersOn(event).some(skips))
  const types = new Types(facts.types, driver.parserOf)
  return {
    facts: text,
    version: createHash('sha256').update(text).digest('hex').slice(0, 16),
    columns: facts.columns.map((column, at) => columnOf(column, results[at] as ResultColumn, types, driver)),
    results,
    layout: withParts(plainLayout(results), results, types),
    types,
    rowType: facts.rowType,
    guard: guardOf(sqlName, facts),
    compositeGuard: compositeGuardOf(types),
    indexes: isStored(kind) ? indexesOf(sqlName, facts) : undefined,
    isPartitioned,
    hasChildren: kind === 'r' && reachedKinds.length > 1,
    hasOwnPartitionIndexes: facts.hasOwnPartitionIndexes,
    isPlain: forEachEvent((event) => hasOnlyConstraints && triggersOn(event).length === 0),
    maySkip,
    mayFill: triggersOn('insert').length > 0 || kind === 'v' || hasRules,
    isLockable: isStored(kind) || (kind === 'v' && facts.isUpdatable && !hasRules),
    mayUpdate: facts.mayUpdate,
    hasRules,
    hasPolicies,
  }
}
