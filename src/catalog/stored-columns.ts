// What the catalog says of the tables' columns that a statement names.
import { ExactText, script, type ResultColumn } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { ask } from '../session/send.js'
import type { Context } from '../session/session.js'

/** A column of a table, and not of a view or a foreign table. */
export interface StoredColumn {
  readonly table: string
  readonly name: string
  readonly notNull: boolean
  /** Its `not null` is validated, and no child by inheritance could have dropped it. */
  readonly isEnforced: boolean
}

/** For each column of a result, the table's column that the server names as its source. */
export async function storedColumnsOf(
  context: Context,
  columns: readonly ResultColumn[],
): Promise<(StoredColumn | undefined)[] | QueryFailed> {
  const text = `
    select c.oid || '.' || attnum, relname, attname, attnotnull,
      (relkind = 'p' or not relhassubclass) and not exists(
        select from pg_catalog.pg_constraint where conrelid = c.oid and contype = 'n' and not convalidated)
    from pg_catalog.pg_class c join pg_catalog.pg_attribute on attrelid = c.oid
    where c.oid = any('{${columns.map(({ tableId }) => tableId).join()}}') and relkind in ('r', 'p')`
  const rows = await ask(context, script(text))
  if ('_tag' in rows) return rows
  const stored = new Map<unknown, StoredColumn>()
  for (const [key, table, name, notNull, isEnforced] of rows)
    stored.set(key, { table, name, notNull, isEnforced } as StoredColumn)
  return columns.map(({ tableId, number }) => stored.get(`${tableId}.${number}`))
}

/** The names of the columns of the tables and views that have one of these names and are on the `search_path`. */
export async function columnNamesOf(
  context: Context,
  tables: readonly string[],
): Promise<string[] | QueryFailed> {
  const text = `
    select attname from pg_catalog.pg_class c join pg_catalog.pg_attribute on attrelid = c.oid
    where relname = any(array(select json_array_elements_text($1::text::json)::name)) and relkind in ('r', 'p', 'v', 'm', 'f')
    and pg_catalog.pg_table_is_visible(c.oid) and attnum > 0 and not attisdropped order by relname, attnum`
  const rows = await ask(context, { text, values: [new ExactText(JSON.stringify(tables))], isReused: false })
  return '_tag' in rows ? rows : [...new Set(rows.map(([name]) => String(name)))]
}
