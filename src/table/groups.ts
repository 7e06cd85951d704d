// Statements that write many rows of a plain table at once. Each column's cells are sent as one array.
import { ExactText, type Statement } from '../driver/driver.js'
import { quoteElement } from '../text/array.js'
import type { Cell } from '../write/writer.js'
import type { BoundTable, Row } from './bound-table.js'
import { haveSameSlots, withVersion } from './sql.js'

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
  size = 0
  private first: Row | undefined
  private readonly keys = new Set<string>()
  /** The elements of each slot that a row has a cell in. They are made while the server is busy with earlier rows. */
  private readonly arrays: (string[] | undefined)[] = []

  constructor(
    private readonly table: BoundTable,
    readonly grouping: Grouping,
  ) {}

  /** Takes a row, unless it needs a statement of its own. The first always fits. */
  add(row: Row, key: string): boolean {
    const { keySlots, fits = haveSameSlots } = this.grouping
    if (this.first && (!fits(this.first, row) || this.keys.has(key))) return false
    if (keySlots.length > 0) this.keys.add(key)
    this.first ??= row
    for (let slot = 0; slot < row.length; slot++) {
      const cell = row[slot]
      if (cell !== undefined) this.arrays[slot] ??= new Array<string>(this.size).fill('NULL')
      this.arrays[slot]?.push(elementOf(cell))
    }
    this.size++
    return true
  }

  statement(): Statement {
    const { table, arrays, grouping } = this
    const slots = [...arrays.keys()].filter((slot) => arrays[slot])
    const cells = slots.map((slot, index) => unnest(table, slot, `$${index + 1}`))
    const values = slots.map((slot) => new ExactText(`{${arrays[slot]?.join()}}`))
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

/** What an array's text gives a meaning to: its punctuation, white space at either end, nothing, and NULL. */
const NEEDS_QUOTES = /["\\{},]|^\s|\s$|^(?:null)?$/i

function elementOf(cell: Cell): string {
  if (typeof cell !== 'string') return 'NULL'
  return NEEDS_QUOTES.test(cell) ? quoteElement(cell) : cell
}
