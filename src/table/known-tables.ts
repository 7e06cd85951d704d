// Keeps the description of each table that a pool has used, with the mappers that are bound to it, until a migration.
import { BoundedMap } from '../base/bounded-map.js'
import { entryOf } from '../base/entry-of.js'
import { describeTable, type Description } from '../catalog/table.js'
import type { DbError } from '../error/errors.js'
import { describe } from '../session/send.js'
import type { Context } from '../session/session.js'
import { BoundTable } from './bound-table.js'
import type { TableSpec } from './table.js'

const MOST_TABLES = 10_000
const descriptions = new WeakMap<object, BoundedMap<string, Description>>()
const bindings = new WeakMap<Description, WeakMap<TableSpec, BoundTable>>()

function descriptionsOf({ session }: Context): BoundedMap<string, Description> {
  return entryOf(descriptions, session.driver.pool, () => new BoundedMap(MOST_TABLES))
}

function bindTo(description: Description, spec: TableSpec): BoundTable {
  const tables = entryOf(bindings, description, () => new WeakMap<TableSpec, BoundTable>())
  return entryOf(tables, spec, () => new BoundTable(spec, description))
}

/** The table as it was bound last on this pool, if it has been. */
export function knownTable(context: Context, spec: TableSpec): BoundTable | undefined {
  const description = descriptionsOf(context).get(spec.sqlName)
  return description && bindTo(description, spec)
}

/** Has the next use of a table describe it anew. */
export function forgetTable(context: Context, spec: TableSpec): void {
  descriptionsOf(context).delete(spec.sqlName)
}

/** The table as it is now. If nothing has changed, that is the same instance as before. */
export async function currentTable(context: Context, spec: TableSpec): Promise<BoundTable | DbError> {
  const known = descriptionsOf(context)
  const description = await describeTable(context, spec.sqlName, known.get(spec.sqlName))
  if ('_tag' in description) return description
  known.set(spec.sqlName, description)
  return bindTo(description, spec)
}

/** The table as it stays until the transaction ends, since a migration of it has to wait for that. */
export async function lockedTable(context: Context, spec: TableSpec): Promise<BoundTable | DbError> {
  const before = knownTable(context, spec) ?? (await currentTable(context, spec))
  if ('_tag' in before) return before
  // To describe a statement takes its lock and, unlike `lock table`, needs no privilege. That of a write also holds
  // back new triggers and indexes, but a view may not allow one.
  const isTable = before.description.indexes !== undefined
  const text = `${isTable ? 'delete' : 'select'} from ${spec.sqlName}`
  const { error } = await describe(context, { text, values: [], isReused: false })
  if (!error) return currentTable(context, spec)
  forgetTable(context, spec)
  return error
}
