// Checks a table: its rows as `select *` gives them, and its writes.
import type { DbError, MappingError } from '../error/errors.js'
import type { BoundTable } from '../table/bound-table.js'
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
  return '_tag' in ofRows ? ofRows : [...problemsOf(table.check()), ...ofRows, ...optionalButRequired(table)]
}

/** The `optional` properties whose columns refuse a row that lacks them. */
function optionalButRequired(table: BoundTable): Problem[] {
  const { properties } = table.planFor('row').writer
  const { maySkip, hasRules } = table.description
  const mayBeFilled = maySkip.insert || hasRules
  const outcome = mayBeFilled ? 'fails unless a trigger or a rule fills it' : 'fails'
  return table.spec.optional.flatMap((property) => {
    const columns = (properties?.get(property) ?? []).map((slot) => table.columnAt(slot))
    return columns
      .filter(({ isRequired }) => isRequired)
      .map(({ name }) => ({
        severity: mayBeFilled ? 'warning' : 'error',
        path: [property],
        column: name,
        message: `${property} is optional, but column ${JSON.stringify(name)} is not null and has no default, so an insert without it ${outcome}; remove it from optional, or give the column a default`,
      }))
  })
}
