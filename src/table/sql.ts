// The parts that the statements on a table share. Names are quoted, and values are parameters or `COPY` data.
import type { Statement } from '../driver/driver.js'
import { valueOfCell } from '../session/values.js'
import type { Cell } from '../write/writer.js'
import type { BoundTable, Row } from './bound-table.js'

/** Gives the `$1`, `$2` of a row's cell. */
export type Parameter = (row: Row, slot: number) => string

/** Whether a row has a cell in a slot. NULL is one. */
export const isGiven = (cell: Cell): boolean => cell !== undefined

/** The slots that a row has cells in. The others get their defaults, or stay as they are. */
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

/** A text that is the same for the rows that have cells in the same slots. */
export function shapeOf(row: Row): string {
  let shape = ''
  for (let slot = 0; slot < row.length; slot++) shape += row[slot] === undefined ? '-' : '+'
  return shape
}

/** The names of some columns, with commas between them. */
export function namesOf(table: BoundTable, slots: readonly number[]): string {
  return slots.map((slot) => table.columnAt(slot).sqlName).join(', ')
}

/** The `returning` clause that gives these columns, after a space. With none there is no clause. */
export function returning(table: BoundTable, slots: readonly number[] | undefined): string {
  // A clause needs an expression, even for a mapper that reads no column.
  return slots ? ` returning ${namesOf(table, slots) || 'null'}` : ''
}

/** SQL that is true where two values of a column's type are equal. */
export function areEqual(table: BoundTable, slot: number, left: string, right: string): string {
  const { comparedAs } = table.columnAt(slot)
  return `${left}${comparedAs} = ${right}${comparedAs}`
}

/** A prepared statement keeps the types of its parameters, so after a migration the text must differ. */
export function withVersion(table: BoundTable, text: string): string {
  return `${text} /* ${table.description.version} */`
}

/**
 * The statement that `build` makes of the cells of some rows. Its text is made once for each key, which must hold
 * all that the text depends on.
 */
export function statementOf(
  table: BoundTable,
  key: string,
  rows: readonly Row[],
  build: (parameter: Parameter) => string,
): Statement {
  const { text, sources } = table.remember(key, () => {
    const sources: { readonly row: number; readonly slot: number }[] = []
    const parameter: Parameter = (row, slot) => `$${sources.push({ row: rows.indexOf(row), slot })}`
    return { text: withVersion(table, build(parameter)), sources }
  })
  const values = sources.map(({ row, slot }) => valueOfCell(rows[row]?.[slot]))
  return { text, values, isReused: true, hasKnownTypes: true }
}
