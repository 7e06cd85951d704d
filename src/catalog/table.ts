// Asks the server what a table's columns can hold, and how the table may be loaded.
import { createHash } from 'node:crypto'
import type { TargetColumn } from '../column/column-type.js'
import { sqlTypeOf } from '../column/sql-types.js'
import { ExactText, type ResultColumn } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { ownFailure, withRemark } from '../error/failure.js'
import type { Layout } from '../read/bound.js'
import { elementParser } from '../read/containers/cells.js'
import { describeColumns } from './columns.js'
import { plainLayout } from './layout.js'
import { ask } from '../session/send.js'
import type { DriverTraits } from '../session/gateway.js'
import type { Context } from '../session/session.js'
import { quoteName, quoteText } from '../text/quote.js'
import { FACTS, versionsOf, type Facts } from './table-facts.js'

/** A table's column. */
export interface TableColumn {
  readonly name: string
  readonly sqlName: string
  readonly target: TargetColumn
  /** An insert must give it a value. */
  readonly isRequired: boolean
  /** An insert that gives it no value stores NULL. */
  readonly defaultsToNull: boolean
  /** The server makes its value, and takes none. */
  readonly isGenerated: boolean
  /** Two of its values are equal only if their texts are. */
  readonly comparesAsText: boolean
}

/** A table as the catalog showed it at one time. */
export interface Description {
  /** All that the catalog said. It differs after any change that matters. */
  readonly facts: string
  /** A short form of `facts`, for the text of a statement. */
  readonly version: string
  readonly columns: readonly TableColumn[]
  /** The columns of `select *`. */
  readonly layout: Layout
  /** SQL that is true while no column has been added, changed, renamed or dropped. */
  readonly guard: string
  /** `COPY` stores what `insert` would. */
  readonly allowsCopy: boolean
  /** One statement for many rows stores what a statement for each would. */
  readonly allowsManyRows: boolean
  readonly hasTriggers: boolean
}

/** The bits of `tgtype` for a trigger that runs before each row. Such a one sees the rows before it, as it would one by one. */
const BEFORE_ROW = 0b11

const MOST_ATTEMPTS = 3
/** Before it, `has_column_privilege` cannot show that a column was added. */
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
    if (facts?.isCurrent && namesOf(facts.columns) === namesOf(results))
      return descriptionOf(sqlName, facts, text as string, results, context.session.driver)
  }
  const message = `${sqlName} was changed after this transaction began; run the transaction again`
  return context.session.fail(ownFailure('40001', message))
}

/** What `row_to_json` gives for a row of NULLs. */
const namesOf = (columns: readonly { name: string }[]): string =>
  `{${columns.map(({ name }) => `${JSON.stringify(name)}:null`).join()}}`

// A change that could lose data rewrites the table into a new file. All of these functions answer from the server's
// cache. Only for a view or a partitioned table, which has no file, must the catalog be read.
function guardOf(sqlName: string, { fileNode, versions, lastNumber, rowType, columns }: Facts): string {
  const table = `${quoteText(sqlName)}::regclass`
  return [
    fileNode === null
      ? `${versionsOf(table)} = ${quoteText(versions)}`
      : `pg_catalog.pg_relation_filenode(${table}) = ${fileNode}`,
    `pg_catalog.has_column_privilege(${table}::oid, ${lastNumber + 1}::int2, 'select') is null`,
    `pg_catalog.row_to_json(row((null::${rowType}).*)::${rowType})::text = ${quoteText(namesOf(columns))}`,
  ].join(' and ')
}

function descriptionOf(
  sqlName: string,
  facts: Facts,
  text: string,
  results: readonly ResultColumn[],
  driver: DriverTraits,
): Description {
  const [isTable, isPartitioned] = [facts.kind === 'r', facts.kind === 'p']
  const allowsManyRows =
    (isTable || isPartitioned) &&
    !facts.rules &&
    !facts.hasStableFunction &&
    facts.triggers.every((type) => (type & BEFORE_ROW) === BEFORE_ROW)
  return {
    facts: text,
    version: createHash('sha256').update(text).digest('hex').slice(0, 16),
    columns: facts.columns.map((column, index) =>
      columnOf(column, results[index] as ResultColumn, facts, driver),
    ),
    layout: plainLayout(results),
    guard: guardOf(sqlName, facts),
    allowsCopy: allowsManyRows && !facts.rowSecurity,
    allowsManyRows,
    hasTriggers: facts.triggers.length > 0 || facts.kind === 'v' || facts.rules,
  }
}

const COMPARED_AS_TEXT = ['int2', 'int4', 'int8', 'uuid', 'text', 'varchar', 'bool']

function columnOf(
  column: Facts['columns'][number],
  { parse }: ResultColumn,
  { types }: Facts,
  driver: DriverTraits,
): TableColumn {
  const targetOf = (
    id: number,
    modifier: number,
    parse: TargetColumn['parse'],
    cast?: string,
  ): TargetColumn => {
    const type = types.find((each) => each.id === id) as Facts['types'][number]
    if (type.base !== 0) return targetOf(type.base, type.modifier, parse, cast ?? type.cast)
    const sqlType = sqlTypeOf(id)
    const [isEnum, isString] = [type.category === 'E', type.category === 'S']
    const isArray = type.category === 'A' && type.element !== 0
    return {
      type: sqlType,
      parse,
      modifier,
      cast: isEnum || isString ? undefined : (cast ?? type.cast),
      labels: isEnum ? type.labels : undefined,
      element: isArray
        ? targetOf(
            type.element,
            modifier,
            elementParser(parse),
            cast?.endsWith('[]') ? cast.slice(0, -2) : undefined,
          )
        : undefined,
      delimiter: type.delimiter,
      serialize: (value) => driver.serialize(value, id),
    }
  }
  const target = targetOf(column.type, column.modifier, parse, column.cast)
  const { name, notNull, hasDefault, generated, deterministic } = column
  const comparesAsText =
    deterministic && (target.labels !== undefined || COMPARED_AS_TEXT.includes(target.type.name))
  return {
    name,
    sqlName: quoteName(name),
    target,
    isRequired: notNull && !hasDefault,
    defaultsToNull: !notNull && !hasDefault,
    isGenerated: generated,
    comparesAsText,
  }
}
