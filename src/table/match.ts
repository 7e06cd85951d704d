// The statements that find, change or delete the one row that matches a condition.
import { deletesAtOnce } from '../catalog/table.js'
import type { Statement } from '../driver/driver.js'
import type { IncorrectResultSize } from '../error/errors.js'
import type { BoundTable, Row } from './bound-table.js'
import { conditionText, matchesAtMostOne, shapeOfCondition, type Condition } from './condition.js'
import { partsOf, reportText, selectWithState, type Report } from './report.js'
import { namesOf, returning, shapeOf, slotsOf, statementOf, type Parameter } from './sql.js'
import { SKIPPED, type Step, type Verdict } from './step.js'

/** What to do with the row that matches. */
export interface Match {
  readonly table: BoundTable
  readonly condition: Condition
  /** With none, the row is only read. */
  readonly event: 'update' | 'delete' | undefined
  /** The cells that an update sets. */
  readonly changes: Row
  /** The columns to give back. */
  readonly slots: readonly number[]
}

/** Each further attempt means that another transaction has changed the row meanwhile, unless a policy hides it. */
const [MOST_RETRIES, MOST_RETRIES_UNDER_POLICY] = [20, 1]

/** The first attempt of a single call. */
export function matchStep(match: Match): Step {
  const { table, condition, event } = match
  const { isPlain, hasRules, hasPolicies } = table.description
  const step = reportingStep(match, hasPolicies ? MOST_RETRIES_UNDER_POLICY : MOST_RETRIES)
  const isQuick = event !== undefined && !hasRules && isPlain[event] && matchesAtMostOne(table, condition)
  return isQuick ? { ...step, quick: () => bareWrite(match, false) } : step
}

/** An attempt that reports. It is repeated this often where the row has changed under it. */
export function reportingStep(match: Match, retries: number): Step {
  const { table, event } = match
  const { hasRules, maySkip } = table.description
  const again = (): Verdict => (retries > 0 ? reportingStep(match, retries - 1) : 'none')

  const settle = ({ state, matches }: Report): Verdict => {
    if (matches > 1) return several(match, matches)
    if (matches === 0) return 'none'
    if (state === 'written' || !event) return 'row'
    // The row was there when the statement began, and was not written.
    const wasSkipped = state !== undefined && (locks(match) || maySkip[event])
    if (!wasSkipped) return again()
    return state === 'found' ? 'row' : SKIPPED
  }
  return {
    quick: event && hasRules ? () => bareWrite(match, true) : undefined,
    report: () => statementFor('report', match, (parameter) => reportedWrite(match, parameter)),
    settle,
  }
}

function several({ event }: Match, actual: number): IncorrectResultSize {
  const consequence = event ? 'nothing was changed, so narrow where' : 'narrow where, or use queryForList'
  const verb = event === 'update' ? 'patch' : (event ?? 'find')
  const message = `expected 1 row to ${verb}, got ${actual}; ${consequence}`
  return { _tag: 'IncorrectResultSize', message, expected: 1, actual }
}

/**
 * Whether the row is locked before it is written. A write that then gives no row was skipped by a trigger, and did
 * not lose a race. The lock needs the right to update, so a delete takes it only where a trigger may skip.
 */
function locks({ table, event }: Match): boolean {
  const { isLockable, hasRules, hasPolicies, maySkip } = table.description
  if (!event || !isLockable || hasRules) return false
  return event === 'update' || (maySkip.delete && !hasPolicies)
}

function statementFor(kind: string, match: Match, build: (parameter: Parameter) => string): Statement {
  const { table, condition, event, changes, slots } = match
  const key = `${kind} ${event} ${slots.length} ${shapeOf(changes)} ${shapeOfCondition(condition)}`
  return statementOf(table, key, [condition.cells, changes], build)
}

/** The write up to its `where`. `values` holds the parameter of each change. */
function writeHead({ table, event }: Match, values: ReadonlyMap<number, string>): string {
  const assignments = [...values].map(([slot, value]) => `${table.columnAt(slot).sqlName} = ${value}`)
  const { sqlName } = table.spec
  return event === 'delete' ? `delete from ${sqlName}` : `update ${sqlName} set ${assignments.join(', ')}`
}

function valuesOf({ changes }: Match, parameter: Parameter): Map<number, string> {
  return new Map(slotsOf(changes).map((slot) => [slot, parameter(changes, slot)]))
}

function bareWrite(match: Match, counts: boolean): Statement {
  const { table, condition, slots } = match
  return statementFor(counts ? 'counted' : 'bare', match, (parameter) => {
    const matching = conditionText(table, condition, parameter)
    const conditions = [matching, table.description.guard]
    if (counts) conditions.push(`(select count(*) from ${table.spec.sqlName} where ${matching}) = 1`)
    return `${writeHead(match, valuesOf(match, parameter))} where ${conditions.join(' and ')}${returning(table, slots)}`
  })
}

function reportedWrite(match: Match, parameter: Parameter): string {
  const { table, event, slots } = match
  const { guard: ofColumns, hasRules, maySkip } = table.description
  const { sqlName } = table.spec
  const { status, matched, written } = partsOf(table)
  const condition = conditionText(table, match.condition, parameter)
  const writes = event !== undefined && !hasRules
  const values = writes ? valuesOf(match, parameter) : new Map<number, string>()
  const guard =
    event === 'delete' && !maySkip.delete ? `${ofColumns} and ${deletesAtOnce(sqlName)}` : ofColumns

  const columns = namesOf(table, [...new Set([...slots, ...values.keys()])])
  const isOnly = `(select is_current and matches = 1 from ${status})`
  const lock = locks(match) ? ' for no key update' : ''
  const queries = [
    `${matched} as materialized (select ${columns} from ${sqlName} where ${condition} and ${isOnly}${lock})`,
  ]
  if (!writes) {
    const outcome = `${selectWithState(table, slots, event ? "'skipped'" : "'found'")} from ${matched}`
    return reportText(table, { guard, condition, queries, outcomes: [outcome] })
  }

  const write = `${writeHead(match, values)} where ${condition} and exists (select from ${matched})`
  queries.push(`${written} as (${write}${returning(table, slots)})`)
  const outcomes = [
    `${selectWithState(table, slots, "'written'")} from ${written}`,
    `${selectWithState(table, slots, stateIfUnwritten(table, values))} from ${matched} where not exists (select from ${written})`,
  ]
  return reportText(table, { guard, condition, queries, outcomes })
}

/** A trigger that skips an update does no harm if the row has the values already. Any type compares as JSON. */
function stateIfUnwritten(table: BoundTable, values: ReadonlyMap<number, string>): string {
  const tests = [...values].map(
    ([slot, value]) =>
      `pg_catalog.to_jsonb(${table.columnAt(slot).sqlName}) is not distinct from pg_catalog.to_jsonb(${value})`,
  )
  return tests.length > 0 ? `case when ${tests.join(' and ')} then 'found' else 'skipped' end` : "'skipped'"
}
