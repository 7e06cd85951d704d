// The statements that insert a row, with what they do on a conflict.
import type { Index } from '../catalog/table-indexes.js'
import type { Statement } from '../driver/driver.js'
import type { MappingError } from '../error/errors.js'
import type { WriteState } from '../write/writer.js'
import type { BoundTable, Row } from './bound-table.js'
import { assignmentsOf, conflictClause, fromConflictingRow } from './conflict-sql.js'
import type { Conflict } from './conflict.js'
import { partsOf, reportText, selectWithState } from './report.js'
import { namesOf, returning, shapeOf, slotsOf, statementOf, type Parameter } from './sql.js'
import { SKIPPED, type Step, type Verdict } from './step.js'

const DIVISION_BY_ZERO = '22012'

/** One row to insert. */
export interface Insertion {
  readonly table: BoundTable
  readonly conflict: Conflict
  readonly row: Row
  /** Why it cannot be a new row. An upsert may still update a stored one with it. */
  readonly faultIfNew?: MappingError | undefined
}

/** The insertion of a value, or its faults. */
export function insertionOf(
  table: BoundTable,
  conflict: Conflict,
  value: unknown,
  state: WriteState,
): Insertion | MappingError {
  const row = table.cellsOf('row', value, state)
  if (!Array.isArray(row)) return row
  const faultIfNew = table.nullFaultIn(row, state.row)
  return faultIfNew && conflict.action !== 'update' ? faultIfNew : { table, conflict, row, faultIfNew }
}

/** The start of an insert into these columns. The alias keeps a table that is called `excluded` apart. */
export function insertInto(table: BoundTable, slots: readonly number[]): string {
  return `insert into ${table.spec.sqlName} as stored${slots.length > 0 ? ` (${namesOf(table, slots)})` : ''}`
}

/** Whether it is an upsert that has nothing to set, so that its insert gives no row on a conflict. */
export function keepsStoredRow({ conflict, row }: Insertion): boolean {
  return conflict.action === 'update' && conflict.updated.every((slot) => row[slot] === undefined)
}

/** The insert, which runs only if the conditions hold. */
function insertText(
  { table, conflict, row, faultIfNew }: Insertion,
  parameter: Parameter,
  guard: string | undefined,
  assignments = assignmentsOf(table, conflict, slotsOf(row)),
): string {
  const slots = slotsOf(row)
  const values = slots.map((slot) => parameter(row, slot)).join(', ')
  const conditions = guard ? [guard] : []
  if (faultIfNew) {
    const conflicting = fromConflictingRow(table, conflict.index as Index, row, parameter)
    // The lock keeps the row there until the insert has met it.
    conditions.push(`exists (select ${conflicting} for no key update)`)
  }
  const where = conditions.length > 0 ? ` where ${conditions.join(' and ')}` : ''
  return `${insertInto(table, slots)} select ${values}${where}${conflictClause(conflict, assignments)}`
}

function statementFor(
  kind: string,
  insertion: Insertion,
  build: (parameter: Parameter) => string,
): Statement {
  const { table, conflict, row } = insertion
  return statementOf(table, `${kind} ${shapeOf(row)} ${conflict.id}`, [row], build)
}

/** The insert with no guard, for a table that is locked. It gives back the mapper's columns if it `reads`. */
export function bareInsert(insertion: Insertion, reads: boolean): Statement {
  const { table } = insertion
  return statementFor(
    reads ? 'bare insert, read' : 'bare insert',
    insertion,
    (parameter) =>
      insertText(insertion, parameter, undefined) + returning(table, reads ? table.readSlots : undefined),
  )
}

/** Inserts a row and gives these columns of the stored one. With `isQuick`, it may try a bare statement first. */
export function insertStep(insertion: Insertion, slots: readonly number[], isQuick: boolean): Step {
  const { conflict, faultIfNew } = insertion
  const isBare = insertion.table.description.hasRules || (isQuick && alwaysGivesRow(insertion))
  return attempt(insertion, slots, { name: 'insert', isBare }, () => {
    if (conflict.action === 'skip') return 'none'
    if (!keepsStoredRow(insertion)) return faultIfNew ?? SKIPPED
    return lookAgain(insertion, slots)
  })
}

/** Whether only a migration can keep the insert from giving a row, so that it needs no report. */
function alwaysGivesRow(insertion: Insertion): boolean {
  const { table, conflict, faultIfNew } = insertion
  const { isPlain } = table.description
  if (conflict.action !== 'update') return conflict.action === 'fail' && isPlain.insert
  return isPlain.insert && isPlain.update && !keepsStoredRow(insertion) && !faultIfNew
}

/** The row that an upsert conflicted with may have been committed too late for its statement to see it. */
function lookAgain(insertion: Insertion, slots: readonly number[]): Step {
  const step = attempt(
    insertion,
    slots,
    { name: 'insert', isBare: true },
    () => insertion.faultIfNew ?? touch(insertion, slots),
  )
  return { ...step, quick: undefined }
}

/**
 * The row cannot be found, since it has been deleted again or a trigger has changed the key. Then only an update
 * gives it for sure, so one of its columns is set to itself. If that gives no row either, a trigger has taken the
 * place of both inserts, and the statement fails so that the trigger's work is not stored twice.
 */
function touch(insertion: Insertion, slots: readonly number[]): Step {
  const { table, conflict } = insertion
  const { sqlName } = table.columnAt(conflict.index?.slots[0] as number)
  const form = {
    name: 'touch',
    isBare: table.description.hasRules,
    assignments: [`${sqlName} = stored.${sqlName}`],
  }
  return { ...attempt(insertion, slots, form, () => SKIPPED), undoneBy: DIVISION_BY_ZERO }
}

/** How an attempt inserts. */
interface Form {
  /** Tells its statements from those of the other forms. */
  readonly name: string
  /** The insert is a statement of its own, and the report only says why that gave no row. */
  readonly isBare: boolean
  /** What a conflict sets, in place of the row's own cells. */
  readonly assignments?: string[]
}

/** One attempt in some form. `withoutRow` says what follows if it neither writes a row nor finds one. */
function attempt(
  insertion: Insertion,
  slots: readonly number[],
  form: Form,
  withoutRow: () => Verdict,
): Step {
  const { table } = insertion
  const statement = (kind: string, build: (parameter: Parameter) => string): Statement =>
    statementFor(`${kind} ${form.name} ${slots.length}`, insertion, build)
  const quick = (): Statement =>
    statement(
      'guarded',
      (parameter) =>
        insertText(insertion, parameter, table.guard, form.assignments) + returning(table, slots),
    )
  return {
    quick: form.isBare ? quick : undefined,
    report: () =>
      statement(form.isBare ? 'explained' : 'reported', (parameter) =>
        reportOn(insertion, slots, form, parameter),
      ),
    settle: ({ state }) => (state ? 'row' : withoutRow()),
  }
}

/** Reports the row that the insert wrote, or else the stored one that an upsert keeps. */
function reportOn(insertion: Insertion, slots: readonly number[], form: Form, parameter: Parameter): string {
  const { table, conflict, row } = insertion
  const { status, written } = partsOf(table)
  const queries: string[] = []
  const outcomes: string[] = []
  if (!form.isBare) {
    const insert = insertText(insertion, parameter, `(select is_current from ${status})`, form.assignments)
    queries.push(`${written} as (${insert}${returning(table, slots)})`)
    const failsUnlessWritten = ` limit (select 1 / count(*) from ${written} having (select is_current from ${status}))`
    const select = `${selectWithState(table, slots, "'written'")} from ${written}`
    outcomes.push(form.assignments ? select + failsUnlessWritten : select)
  }
  if (keepsStoredRow(insertion) && !form.assignments) {
    const conflicting = fromConflictingRow(table, conflict.index as Index, row, parameter)
    const unlessWritten = form.isBare ? '' : ` and not exists (select from ${written})`
    const select = selectWithState(table, slots, "'found'")
    outcomes.push(`(${select} ${conflicting}${unlessWritten} limit 1)`)
  }
  return reportText(table, { guard: table.guard, queries, outcomes })
}
