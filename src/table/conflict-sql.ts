// The SQL of a conflict: the clause of the insert, and the search for the row that is in the way.
import { targetOf, type Index, type IndexKey } from '../catalog/table-indexes.js'
import type { BoundTable, Row } from './bound-table.js'
import type { Conflict } from './conflict.js'
import { areEqual, type Parameter } from './sql.js'

/** What a conflict sets, for a new row that has cells in these slots. */
export function assignmentsOf(table: BoundTable, { updated }: Conflict, slots: readonly number[]): string[] {
  return slots
    .filter((slot) => updated.includes(slot))
    .map((slot) => table.columnAt(slot).sqlName)
    .map((name) => `${name} = excluded.${name}`)
}

/** The `on conflict` clause, after a space. Each assignment is SQL, and with none the stored row is left alone. */
export function conflictClause({ action, index }: Conflict, assignments: readonly string[]): string {
  if (action === 'fail') return ''
  const consequence = assignments.length > 0 ? `update set ${assignments.join(', ')}` : 'nothing'
  return ` on conflict ${index ? `${targetOf(index)} ` : ''}do ${consequence}`
}

/** The `from` and `where` of a query for the stored row that a new one conflicts with. */
export function fromConflictingRow(table: BoundTable, index: Index, row: Row, parameter: Parameter): string {
  const newRow = newRowQuery(table, index, row, parameter)
  const ofNewRow = (sql: string): string => `(select ${sql} from (${newRow}) as new_row)`
  const hasSameKey = ({ slot, sql, collation }: IndexKey): string => {
    const stored = `(${sql})`
    const given = collation ? `(${ofNewRow(sql)} collate ${collation})` : ofNewRow(sql)
    const equal = slot === undefined ? `${stored} = ${given}` : areEqual(table, slot, stored, given)
    return index.nullsAreEqual ? `(${equal} or (${stored} is null and ${given} is null))` : equal
  }
  const conditions = index.keys.map(hasSameKey)
  if (index.predicate) conditions.push(`(${index.predicate})`, ofNewRow(index.predicate))
  // An index covers the rows of partitions, and not those of children by inheritance.
  const only = table.description.isPartitioned ? '' : 'only '
  return `from ${only}${table.spec.sqlName} where ${conditions.join(' and ')}`
}

/** A query for the columns of a new row that an index looks at. */
function newRowQuery(table: BoundTable, index: Index, row: Row, parameter: Parameter): string {
  const cells = [...new Set([...index.slots, ...index.predicateSlots])].map((slot) => {
    const { sqlName, defaultSql = 'null' } = table.columnAt(slot)
    const value = row[slot] === undefined ? defaultSql : parameter(row, slot)
    // The NULL lends the value its column's type and collation.
    return `coalesce((null::${table.description.rowType}).${sqlName}, ${value}) as ${sqlName}`
  })
  return `select ${cells.join(', ')}`
}
