// Asks for a statement's columns, and for what the catalog says of their types and tables.
import { script, type ResultColumn, type Statement, type TypeFacts } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { ask, describe } from '../session/send.js'
import type { Context } from '../session/session.js'

type Columns = readonly ResultColumn[]

/** A statement's columns as they are now, each with its parser. The statement is not run. */
export async function describeColumns(
  context: Context,
  statement: Statement,
): Promise<Columns | QueryFailed> {
  const { error, results } = await describe(context, statement)
  if (error) return error
  const columns = results[0]?.columns ?? []
  const unresolved = columns.filter(({ isUnresolved }) => isUnresolved).map(({ typeId }) => typeId)
  if (unresolved.length === 0) return columns
  const types = await typesOf(context, unresolved)
  return '_tag' in types ? types : (context.session.driver.resolve?.(columns, types) ?? columns)
}

/** These types, and those that they are made of. */
async function typesOf(context: Context, ids: readonly number[]): Promise<TypeFacts[] | QueryFailed> {
  const text = `
    with recursive used(id) as (
      select unnest('{${ids.join()}}'::oid[])
      union select greatest(typbasetype, typelem) from pg_catalog.pg_type join used on id = oid)
    select oid, typbasetype, case when typinput = 'pg_catalog.array_in'::regproc then typelem else 0 end, typdelim
    from pg_catalog.pg_type join used on id = oid`
  const rows = await ask(context, script(text))
  if ('_tag' in rows) return rows
  return rows.map(([id, base, element, delimiter]) => ({
    id: Number(id),
    base: Number(base),
    element: Number(element),
    delimiter: String(delimiter),
  }))
}

/** The names of the tables that columns come from, by id. */
export async function tableNamesOf(
  context: Context,
  columns: Columns,
): Promise<Map<number, string> | QueryFailed> {
  const ids = columns.map(({ tableId }) => tableId).join()
  const rows = await ask(
    context,
    script(`select oid, relname from pg_catalog.pg_class where oid = any('{${ids}}')`),
  )
  return '_tag' in rows ? rows : new Map(rows.map(([id, name]) => [Number(id), String(name)]))
}
