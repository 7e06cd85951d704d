// Statements that write many rows of a plain table at once. Each column's cells are sent as one array.
import { ExactText, type Statement } from '../driver/driver.js'
import { quoteElement } from '../text/array.js'
import type { BoundTable, Row } from './bound-table.js'
import { haveSameSlots, slotsOf, withVersion } from './sql.js'

/** Which rows one statement may write together, and its text. */
export interface Grouping {
  /** The columns in which no two of the rows may be equal. */
  readonly keySlots: readonly number[]
  /** Whether a row's cells fit the statement of the first row. */
  readonly fits?: (first: Row, row: Row) => boolean
  /** `cells` holds, for each slot, SQL that gives the rows' cells in turn. */
  readonly text: (slots: readonly number[], cells: readonly string[]) => string
}

/** What tells a row from the others of a group, unless a cell may equal one that is spelt otherwise. */
export function keyOf(table: BoundTable, keySlots: readonly number[], row: Row): string | undefined {
  let key = ''
  for (const slot of keySlots) {
    const cell = row[slot]
    if (typeof cell !== 'string' || !table.columnAt(slot).canonicalForm?.test(cell)) return undefined
    // No cell holds a NUL.
    key = keySlots.length === 1 ? cell : `${key}${cell}\0`
  }
  return key
}

/** Rows that follow each other, and are written by one statement. */
export class Group {
  private readonly rows: Row[] = []
  private readonly keys = new Set<string>()

  constructor(
    private readonly table: BoundTable,
    readonly grouping: Grouping,
  ) {}

  get size(): number {
    return this.rows.length
  }

  /** Takes a row, unless it needs a statement of its own. The first always fits. */
  add(row: Row, key: string): boolean {
    const { keySlots, fits = haveSameSlots } = this.grouping
    const [first] = this.rows
    if (first && (!fits(first, row) || this.keys.has(key))) return false
    if (keySlots.length > 0) this.keys.add(key)
    this.rows.push(row)
    return true
  }

  statement(): Statement {
    const { table, rows, grouping } = this
    const slots = grouping.fits
      ? [...table.columns.keys()].filter((slot) => rows.some((row) => row[slot] !== undefined))
      : slotsOf(rows[0] as Row)
    const cells = slots.map((slot, index) => unnest(table, slot, `$${index + 1}`))
    const values = slots.map((slot) => new ExactText(arrayOf(rows, slot)))
    return { text: withVersion(table, grouping.text(slots, cells)), values, isReused: true }
  }
}

function unnest(table: BoundTable, slot: number, parameter: string): string {
  const { baseType, target } = table.columnAt(slot)
  // An array of arrays would be flattened, and that of a `box` has no commas.
  const goesAsText = target.element !== undefined || target.delimiter !== ','
  return goesAsText
    ? `pg_catalog.unnest(${parameter}::text[])::${baseType}`
    : `pg_catalog.unnest(${parameter}::${baseType}[])`
}

function arrayOf(rows: readonly Row[], slot: number): string {
  const elements = rows.map((row) => {
    const cell = row[slot]
    return typeof cell === 'string' ? quoteElement(cell) : 'NULL'
  })
  return `{${elements.join()}}`
}
