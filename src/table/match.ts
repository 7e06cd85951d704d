// The statements that find, change or delete the one row that matches a condition.
import { hasNoSkippingTrigger } from '../catalog/table.js'
import type { Statement } from '../driver/driver.js'
import type { IncorrectResultSize } from '../error/errors.js'
import type { BoundTable, Row } from './bound-table.js'
import { conditionText, shapeOfCondition, uniqueIndexFor, type Condition } from './condition.js'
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

/** Each further attempt means that another transaction has changed the row meanwhile. */
const MOST_RETRIES = 20
/** A policy that hides the row from the write looks the same, and does not pass. */
const MOST_RETRIES_UNDER_POLICY = 1

/** The first attempt of a single call. The update of a plain table starts with a statement that is cheaper to plan. */
export function matchStep(match: Match): Step {
  const { isPlain, hasPolicies } = match.table.description
  const step = reportingStep(match, hasPolicies ? MOST_RETRIES_UNDER_POLICY : MOST_RETRIES)
  return match.event === 'update' && isPlain.update ? { ...step, quick: () => bareWrite(match) } : step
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
  // Rules keep a write out of a `with` clause, so it goes first and alone.
  const reported = event && !hasRules ? reportedWrite : reportedRead
  return {
    quick: event && hasRules ? () => bareWrite(match) : undefined,
    report: () => statementFor('report', match, (parameter) => reported(match, parameter)),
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
  const { isLockable, hasRules, hasPolicies, maySkip, mayUpdate } = table.description
  if (!event || !isLockable || hasRules) return false
  return event === 'update' || (maySkip.delete && mayUpdate && !hasPolicies)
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

/** SQL that is true while a write can match only one row, and no trigger can skip that. */
function guardOfIndex({ table, condition, event }: Match): string | undefined {
  return event && uniqueIndexFor(table, condition)?.guard
}

/** A trigger that has been added since the description would make a skipped row look like a lost race. */
function guardOf(match: Match): string {
  const { table, event } = match
  const { guard } = table
  const { maySkip } = table.description
  const ofIndex = guardOfIndex(match)
  if (ofIndex) return `${guard} and ${ofIndex}`
  return event && !maySkip[event] ? `${guard} and ${hasNoSkippingTrigger(table.spec.sqlName, event)}` : guard
}

/** The write as a statement of its own. It counts the matches, unless a unique index vouches for that. */
function bareWrite(match: Match): Statement {
  const { table, slots } = match
  return statementFor('bare', match, (parameter) => {
    // postgres.js finds a prepared statement faster if its parameters are numbered in the order of the text.
    const head = writeHead(match, valuesOf(match, parameter))
    const condition = conditionText(table, match.condition, parameter)
    const tests = [condition, guardOf(match)]
    if (!guardOfIndex(match))
      tests.push(`(select count(*) from ${table.spec.sqlName} where ${condition}) = 1`)
    return `${head} where ${tests.join(' and ')}${returning(table, slots)}`
  })
}

/** The `with` query that has these columns of the row, if the table is as described and no other row matches. */
function matchedQuery(match: Match, condition: string, slots: readonly number[]): string {
  const { table } = match
  const { status, matched } = partsOf(table)
  const isOnly = `(select is_current and matches = 1 from ${status})`
  const lock = locks(match) ? ' for no key update' : ''
  return `${matched} as materialized (select ${namesOf(table, slots)} from ${table.spec.sqlName} where ${condition} and ${isOnly}${lock})`
}

/** Reports the row and writes nothing. After a bare write that gave no row, a row that is there was skipped. */
function reportedRead(match: Match, parameter: Parameter): string {
  const { table, event, slots } = match
  const condition = conditionText(table, match.condition, parameter)
  const state = event ? "'skipped'" : "'found'"
  return reportText(table, {
    guard: guardOf(match),
    condition,
    queries: [matchedQuery(match, condition, slots)],
    outcomes: [`${selectWithState(table, slots, state)} from ${partsOf(table).matched}`],
  })
}

/** Writes the row, and reports it as it was written, or else as it was matched. */
function reportedWrite(match: Match, parameter: Parameter): string {
  const { table, slots } = match
  const { matched, written } = partsOf(table)
  const condition = conditionText(table, match.condition, parameter)
  const values = valuesOf(match, parameter)
  const write = `${writeHead(match, values)} where ${condition} and exists (select from ${matched})`
  return reportText(table, {
    guard: guardOf(match),
    condition,
    queries: [
      matchedQuery(match, condition, [...new Set([...slots, ...values.keys()])]),
      `${written} as (${write}${returning(table, slots)})`,
    ],
    outcomes: [
      `${selectWithState(table, slots, "'written'")} from ${written}`,
      `${selectWithState(table, slots, stateIfUnwritten(table, values))} from ${matched} where not exists (select from ${written})`,
    ],
  })
}

/** A trigger that skips an update does no harm if the row has the values already. Any type compares as JSON. */
function stateIfUnwritten(table: BoundTable, values: ReadonlyMap<number, string>): string {
  const tests = [...values].map(
    ([slot, value]) =>
      `pg_catalog.to_jsonb(${table.columnAt(slot).sqlName}) is not distinct from pg_catalog.to_jsonb(${value})`,
  )
  return tests.length > 0 ? `case when ${tests.join(' and ')} then 'found' else 'skipped' end` : "'skipped'"
}
