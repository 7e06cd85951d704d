// Checks a table: its rows as `select *` gives them, and its writes.
import type { DbError, MappingError } from '../error/errors.js'
import { BoundTable } from '../table/bound-table.js'
import { flawOfTable } from '../table/flaws.js'
import { currentTable } from '../table/known-tables.js'
import type { TableSpec } from '../table/table.js'
import { problemsOf, type Problem } from './finding.js'
import { undone, type Inspection, type Outcome } from './inspection.js'
import { refusalOf } from './refusals.js'
import { checkResult } from './results.js'

/** Checks a table or a view. */
export async function checkTable(inspection: Inspection, spec: TableSpec): Promise<Outcome> {
  const flaw = flawOfTable(spec)
  if (flaw) return problemsOf(flaw as MappingError)
  const text = `select * from ${spec.sqlName}`
  const table = await undone<BoundTable | DbError>(inspection.context, (inside) => currentTable(inside, spec))
  if ('_tag' in table) return refusalOf(inspection, table, text)

  const { results: columns, layout } = table.description
  const result = { text, parameterTypes: [], parameters: [], columns, layout, isWholeTable: true }
  const ofRows = await checkResult(inspection, result, table.plans.node)
  return '_tag' in ofRows
    ? ofRows
    : [...faultsOf(table), ...ofRows, ...optionalButRequired(table), ...requiredButUnmapped(table)]
}

/** Whether something may fill a column that a new row lacks. A trigger that runs after the insert cannot. */
function mayBeFilled({ description: { maySkip, hasRules, indexes } }: BoundTable): boolean {
  const isStored = indexes !== undefined
  return maySkip.insert || hasRules || !isStored
}

/** What `db.check` finds, without its leniency towards any trigger. */
function faultsOf(table: BoundTable): Problem[] {
  const { spec, description } = table
  const mayFill = description.mayFill && mayBeFilled(table)
  return problemsOf(new BoundTable(spec, { ...description, mayFill }).check())
}

/** The `optional` properties whose columns refuse a row that lacks them. */
function optionalButRequired(table: BoundTable): Problem[] {
  const { properties } = table.planFor('row').writer
  const isCertain = !mayBeFilled(table)
  const outcome = isCertain ? 'fails' : 'fails unless a trigger or a rule fills it'
  return table.spec.optional.flatMap((property) => {
    const columns = (properties?.get(property) ?? []).map((slot) => table.columnAt(slot))
    return columns
      .filter(({ isRequired }) => isRequired)
      .map(({ name }) => ({
        severity: isCertain ? 'error' : 'warning',
        path: [property],
        column: name,
        message: `${property} is optional, but column ${JSON.stringify(name)} is not null and has no default, so an insert without it ${outcome}; remove it from optional, or give the column a default`,
      }))
  })
}

/** The required columns that the mapper does not know, where `faultsOf` leaves them to a trigger or a rule. */
function requiredButUnmapped(table: BoundTable): Problem[] {
  if (!table.description.mayFill || !mayBeFilled(table)) return []
  const mapped = [...table.readSlots, ...table.planFor('row').writer.slots]
  return table.columns
    .filter(({ isRequired }, slot) => isRequired && !mapped.includes(slot))
    .map(({ name }) => ({
      severity: 'warning',
      path: [],
      column: name,
      message: `nothing writes column ${JSON.stringify(name)}, which is required, so an insert fails unless a trigger or a rule fills it; map it, and list it in generated if one does`,
    }))
}
