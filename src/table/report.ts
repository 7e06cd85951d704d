// A statement that says what it did. It gives one row, whether or not it wrote one: the cells of the table's row, and
// then three columns of its own. No second statement has to guess why a row is missing, when the table may have changed.
import type { BoundTable } from './bound-table.js'

/** What a statement did with the row that it gives. It was `found` as it should be, or `skipped` by the write. */
export type State = 'written' | 'found' | 'skipped'

/** What a statement says. */
export interface Report {
  /** The cells that were asked for, followed by the statement's own. */
  readonly cells: readonly unknown[]
  /** It is absent where there is no row to give. */
  readonly state: State | undefined
  /** The table was as it is described. If not, nothing was done. */
  readonly isCurrent: boolean
  /** How many rows matched when the statement began. */
  readonly matches: number
}

/** The report in a statement's row. */
export function reportIn(cells: readonly unknown[]): Report {
  const [state, isCurrent, matches] = cells.slice(-3)
  return {
    cells,
    state: (state ?? undefined) as State | undefined,
    isCurrent: isCurrent === true,
    matches: Number(matches),
  }
}

/** The names of the `with` queries. They would hide a table of the same name. */
export function partsOf({ spec }: BoundTable): Record<'status' | 'matched' | 'written', string> {
  const prefix = spec.name.startsWith('rowfold') ? 'the_' : 'rowfold_'
  return { status: `${prefix}status`, matched: `${prefix}matched`, written: `${prefix}written` }
}

/** The parts of a statement that reports. */
export interface Reporting {
  readonly guard: string
  /** The rows to count. */
  readonly condition?: string
  /** The `with` queries that follow the status. */
  readonly queries: readonly string[]
  /** Queries that give the cells and the state. At most one of them gives a row. */
  readonly outcomes: readonly string[]
}

/** The text of a statement that reports. */
export function reportText(table: BoundTable, { guard, condition, queries, outcomes }: Reporting): string {
  const { status } = partsOf(table)
  // The `from` locks the table before the server reads the guard, which names the table's row type.
  const matches = `count(*) as matches from ${table.spec.sqlName} where ${condition ?? 'false'}`
  const all = [`${status} as materialized (select ${guard} as is_current, ${matches})`, ...queries]
  const outcome = outcomes.join(' union all ') || 'select null'
  return `with ${all.join(', ')} select outcome.*, status.* from ${status} as status left join (${outcome}) as outcome on true`
}

/** The start of an outcome: these columns of the table, and a state. */
export function selectWithState(table: BoundTable, slots: readonly number[], state: string): string {
  return `select ${[...slots.map((slot) => table.columnAt(slot).sqlName), state].join(', ')}`
}
