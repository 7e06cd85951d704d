// Asks the server what a table's columns can hold, and how the table may be loaded.
import { createHash } from 'node:crypto'
import type { TargetColumn } from '../column/column-type.js'
import { sqlTypeOf } from '../column/sql-types.js'
import { ExactText, type Driver, type ResultColumn } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import type { Layout } from '../read/bound.js'
import { elementParser } from '../read/containers/cells.js'
import { plainLayout } from '../session/layouts.js'
import { ask, describe } from '../session/send.js'
import type { Context } from '../session/session.js'
import { quoteName, quoteText } from '../text/sql.js'

/** A table's column. */
export interface TableColumn {
  readonly name: string
  readonly sqlName: string
  readonly target: TargetColumn
  /** An insert must give it a value. */
  readonly isRequired: boolean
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
  /** SQL that is true while no column has been added or changed. The quick one misses a rename. */
  readonly guards: { readonly quick: string; readonly full: string }
  /** `COPY` stores what `insert` would. */
  readonly allowsCopy: boolean
  /** One statement for many rows stores what a statement for each would. */
  readonly allowsManyRows: boolean
  readonly hasTriggers: boolean
}

interface Facts {
  readonly kind: string
  readonly rowSecurity: boolean
  readonly rules: boolean
  /** The `tgtype` of each trigger of the user's, on the table or on a partition. */
  readonly triggers: number[]
  readonly fileNode: string | null
  readonly versions: string
  readonly lastNumber: number
  readonly columns: {
    name: string
    type: number
    modifier: number
    required: boolean
    generated: boolean
    deterministic: boolean
    cast: string
  }[]
  readonly types: {
    id: number
    base: number
    modifier: number
    element: number
    category: string
    delimiter: string
    cast: string
    labels: string[]
  }[]
}

/** Any change to a column gives its row in the catalog another `xmin`, or another place within one transaction. */
const versionsOf = (table: string): string =>
  `array(select xmin::text || ctid::text from pg_catalog.pg_attribute where attrelid = ${table} and attnum > 0 order by attnum)::text`

const FACTS = `
  with recursive columns as (
    select * from pg_catalog.pg_attribute where attrelid = $1::regclass and attnum > 0 and not attisdropped
  ), used(id) as (
    select atttypid from columns
    union select greatest(typbasetype, typelem) from pg_catalog.pg_type join used on id = oid
  )
  select json_build_object(
    'kind', relkind, 'rowSecurity', relrowsecurity, 'rules', relhasrules, 'lastNumber', relnatts,
    'triggers', array(
      select distinct tgtype from pg_catalog.pg_trigger where not tgisinternal
      and (tgrelid = c.oid or tgrelid in (select relid from pg_catalog.pg_partition_tree(c.oid))) order by 1),
    'fileNode', pg_catalog.pg_relation_filenode(c.oid)::text,
    'versions', ${versionsOf('c.oid')},
    'columns', array(
      select json_build_object(
        'name', attname, 'type', atttypid::int8, 'modifier', atttypmod, 'cast', format_type(atttypid, atttypmod),
        'required', (attnotnull or typnotnull) and not atthasdef and typdefault is null and attidentity = '',
        'generated', attidentity = 'a' or attgenerated <> '',
        'deterministic', coalesce((select collisdeterministic from pg_catalog.pg_collation where oid = attcollation), true))
      from columns join pg_catalog.pg_type t on t.oid = atttypid order by attnum),
    'types', array(
      select json_build_object(
        'id', oid::int8, 'base', typbasetype::int8, 'modifier', typtypmod, 'element', typelem::int8, 'category', typcategory,
        'delimiter', typdelim, 'cast', format_type(oid, -1),
        'labels', array(select enumlabel from pg_catalog.pg_enum where enumtypid = t.oid order by enumsortorder))
      from pg_catalog.pg_type t join used on id = oid order by oid))::text
  from pg_catalog.pg_class c where oid = $1::regclass`

/** The bits of `tgtype` for a trigger that runs before each row. Such a one sees the rows before it, as it would one by one. */
const BEFORE_ROW = 0b11

/** Describes a table. Where nothing has changed since `known`, it gives that. */
export async function describeTable(
  context: Context,
  sqlName: string,
  known: Description | undefined,
): Promise<Description | QueryFailed> {
  const rows = await ask(context, { text: FACTS, values: [new ExactText(sqlName)], isReused: true })
  if ('_tag' in rows) return rows
  const text = String(rows[0]?.[0])
  if (text === known?.facts) return known
  const results = await describe(context, { text: `select * from ${sqlName}`, values: [], isReused: false })
  if ('_tag' in results) return results
  const facts = JSON.parse(text) as Facts
  // A migration came between the two questions.
  if (results.length !== facts.columns.length) return describeTable(context, sqlName, known)

  const table = `${quoteText(sqlName)}::regclass`
  const full = `${versionsOf(table)} = ${quoteText(facts.versions)}`
  // A change that could lose data rewrites the table into a new file. Both functions answer from the server's cache.
  const quick = `pg_catalog.pg_relation_filenode(${table}) = ${facts.fileNode} and pg_catalog.has_column_privilege(${table}::oid, ${facts.lastNumber + 1}::int2, 'select') is null`
  const allowsManyRows =
    'rp'.includes(facts.kind) &&
    !facts.rules &&
    facts.triggers.every((type) => (type & BEFORE_ROW) === BEFORE_ROW)
  return {
    facts: text,
    version: createHash('sha256').update(text).digest('hex').slice(0, 16),
    columns: facts.columns.map((column, index) =>
      columnOf(column, results[index] as ResultColumn, facts, context.session.driver),
    ),
    layout: plainLayout(results),
    guards: { quick: facts.fileNode === null ? full : quick, full },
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
  driver: Driver,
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
    const isArray = type.category === 'A' && type.element !== 0
    return {
      type: sqlType,
      parse,
      modifier,
      // The categories of enums and of strings.
      cast: 'ES'.includes(type.category) ? undefined : (cast ?? type.cast),
      labels: type.category === 'E' ? type.labels : undefined,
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
  const { name, required, generated, deterministic } = column
  const comparesAsText =
    deterministic && (target.labels !== undefined || COMPARED_AS_TEXT.includes(target.type.name))
  return {
    name,
    sqlName: quoteName(name),
    target,
    isRequired: required,
    isGenerated: generated,
    comparesAsText,
  }
}
