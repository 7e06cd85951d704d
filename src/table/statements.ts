// The SQL of a table's writes. Names are quoted, and values are parameters or `COPY` data.
import type { Statement } from '../driver/driver.js'
import { valueOfCell } from '../session/values.js'
import type { Cell } from '../write/writer.js'
import type { BoundTable, Insert } from './bound-table.js'
import type { TableColumn } from '../catalog/table.js'

type Row = readonly Cell[]

/** The slots that a row has cells in. The others get their defaults. */
export function slotsOf(row: Row): number[] {
  const slots: number[] = []
  for (let slot = 0; slot < row.length; slot++) if (row[slot] !== undefined) slots.push(slot)
  return slots
}

/** Whether two rows have cells in the same slots. */
export function haveSameSlots(a: Row, b: Row): boolean {
  for (let slot = 0; slot < a.length; slot++)
    if ((a[slot] === undefined) !== (b[slot] === undefined)) return false
  return true
}

const columnAt = (table: BoundTable, slot: number): TableColumn => table.columns[slot] as TableColumn
const namesOf = (table: BoundTable, slots: readonly number[]): string =>
  slots.map((slot) => columnAt(table, slot).sqlName).join(', ')
const listOf = (table: BoundTable, slots: readonly number[]): string =>
  slots.length > 0 ? ` (${namesOf(table, slots)})` : ''

// With nothing else to set it sets the key to itself, since only an update gives the row back.
function conflictClause(
  table: BoundTable,
  slots: readonly number[],
  on: readonly number[] | undefined,
): string {
  if (!on) return ''
  const assignments = (slots.length > 0 ? slots : on)
    .map((slot) => columnAt(table, slot).sqlName)
    .map((name) => `${name} = excluded.${name}`)
  return ` on conflict (${namesOf(table, on)}) do update set ${assignments.join(', ')}`
}

// A table that is called `excluded` would otherwise be ambiguous.
const intoOf = ({ spec }: BoundTable): string =>
  `insert into ${spec.sqlName}${spec.name === 'excluded' ? ' as stored' : ''}`

/** Inserts one row and gives it back. If the table has changed, it stores nothing and gives no row. */
export function insertOne(table: BoundTable, row: Row, on: readonly number[] | undefined): Statement {
  const last = table.lastInsert
  const isLikeLast = last && haveSameSlots(row, last.row) && on?.join() === last.on
  const { slots, text } = isLikeLast ? last : (table.lastInsert = insertFor(table, row, on))
  return { text, values: slots.map((slot) => valueOfCell(row[slot])), isReused: true }
}

function insertFor(table: BoundTable, row: Row, on: readonly number[] | undefined): Insert {
  const slots = slotsOf(row)
  const parameters = slots.map((_, index) => `$${index + 1}`).join(', ')
  return {
    row: Array.from(row, (cell) => (cell === undefined ? cell : null)),
    on: on?.join(),
    slots,
    text: `${intoOf(table)}${listOf(table, slots)} select ${parameters} where ${table.description.guard}${conflictClause(table, slots, on)} returning *`,
  }
}

/** Inserts rows with one statement. For an upsert they must all have the same slots, and different keys. */
export function insertMany(
  table: BoundTable,
  rows: readonly Row[],
  on: readonly number[] | undefined,
): Statement {
  const given = [...table.columns.keys()].filter((slot) => rows.some((row) => row[slot] !== undefined))
  const slots = given.length > 0 ? given : [0]
  const values: unknown[] = []
  const tuples = rows.map(
    (row) =>
      `(${slots.map((slot) => (row[slot] === undefined ? 'default' : `$${values.push(valueOfCell(row[slot]))}`)).join()})`,
  )
  // A prepared statement keeps the types of its parameters, so after a migration the text must differ.
  const text = `${intoOf(table)}${listOf(table, slots)} values ${tuples.join()}${conflictClause(table, given, on)} /* ${table.description.version} */`
  return { text, values, isReused: rows.length === 1 }
}

/** The statement that takes `CopyData` of these slots. */
export function copyText(table: BoundTable, slots: readonly number[]): string {
  return `copy ${table.spec.sqlName}${listOf(table, slots)} from stdin`
}

/** The statements of a patch. */
export interface Patch {
  /** Changes the row and gives it, but only if exactly one matches and the table is as it was described. */
  readonly change: Statement
  /** Says why `change` gave no row: whether the table is as it was described, and how many rows match. */
  readonly explain: Statement
}

/** `orNull` holds the slots of the condition in which NULL reads as the given value too. */
export function patchOf(table: BoundTable, where: Row, orNull: readonly number[], changes: Row): Patch {
  const values: unknown[] = []
  const parameter = (cell: Cell): string => `$${values.push(valueOfCell(cell))}`
  const conditions = slotsOf(where).map((slot) => {
    const { sqlName, target } = columnAt(table, slot)
    if (where[slot] === null) return `${sqlName} is null`
    // `json` has no equality.
    const equal = `${sqlName}${target.type.name === 'json' ? '::jsonb' : ''} = ${parameter(where[slot])}`
    return orNull.includes(slot) ? `(${equal} or ${sqlName} is null)` : equal
  })
  const { sqlName } = table.spec
  const matching = conditions.join(' and ')
  const explain = {
    text: `select ${table.description.guard}, count(*) from ${sqlName} where ${matching}`,
    values: [...values],
    isReused: true,
  }

  const assignments = slotsOf(changes).map(
    (slot) => `${columnAt(table, slot).sqlName} = ${parameter(changes[slot])}`,
  )
  const only = `where ${matching} and ${table.description.guard} and (select count(*) from ${sqlName} where ${matching}) = 1`
  const text =
    assignments.length > 0
      ? `update ${sqlName} set ${assignments.join(', ')} ${only} returning *`
      : `select * from ${sqlName} ${only}`
  return { change: { text, values, isReused: true }, explain }
}
