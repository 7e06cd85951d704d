// Words the faults of a result that is being read.
import { aKind } from '../base/kinds.js'
import { kindOfCell, plainValueOf } from '../column/values.js'
import type { MappingError } from '../error/errors.js'
import { findingsOf, type Refused } from '../error/findings.js'
import { thrownDetails } from '../error/findings.js'
import { isInvalid, placed, recordFaults, type Details, type Progress } from '../error/place.js'
import { Issues, Thrown, type Refusal } from '../error/refusal.js'
import { flawAt } from '../tree/flaws.js'
import { refusalByForm } from './advice.js'
import { columnless, FAILED, type Bound, type Scope } from './bound.js'

/** What a message calls the columns of a row. */
export function nounIn({ state: { layout, outerColumn } }: Scope): string {
  if (!outerColumn) return 'column'
  return layout.source === 'sql' ? 'attribute' : 'key'
}

/** Names the cell at a position for a message, as in `column "id"`. */
export function subjectOf(scope: Scope, position: number): string {
  const { layout, outerColumn } = scope.state
  const named = `${nounIn(scope)} ${JSON.stringify(layout.columns[position]?.name)}`
  if (!outerColumn) return named
  return `${layout.isElement ? 'a value' : named} in column ${JSON.stringify(outerColumn.name)}`
}

/** A fault in a scope, not yet of any row. */
export function faultAt(
  { state, path }: Scope,
  position: number | undefined,
  details: Details,
): MappingError {
  const column = state.outerColumn?.name ?? details.column ?? state.layout.columns[position ?? -1]?.name
  return placed(details, path, column)
}

/** Records a fault of the row that is being read. */
export function report(state: Progress, ...faults: readonly MappingError[]): typeof FAILED {
  recordFaults(state, faults)
  return FAILED
}

/** A bound node that reports these faults for every row. */
export function failing(faults: readonly MappingError[]): Bound {
  return { ...columnless((_, state) => report(state, ...faults)), isNull: () => false }
}

/** Records a fault of the columns. If it is deferred, each row that needs the node reports it. */
export function faulty(scope: Scope, fault: MappingError, positions: readonly number[] = []): Bound {
  scope.state.faults.push(fault)
  return { ...failing([fault]), positions }
}

/**
 * Call this before binding a node. The function that it gives takes back the faults of the columns that were
 * found since. They then fail only the rows that need the node.
 */
export function deferrer({ state: { faults, lateChecks } }: Scope): () => void {
  const faultsBefore = faults.length
  const checksBefore = lateChecks.length
  return () => {
    const found = faults.splice(faultsBefore)
    // An ill-formed mapper is at fault whatever the rows are.
    faults.push(...found.filter(isInvalid))
    for (const check of lateChecks.slice(checksBefore)) check.isDeferred = true
  }
}

/** The faults of a cell that a column type refused. */
export function refusalAt(
  scope: Scope,
  position: number,
  expected: string,
  value: unknown,
  given: Refusal,
): MappingError[] {
  // The column's SQL type says nothing of NULL, or of a part inside the cell.
  const type = given instanceof Issues ? undefined : scope.state.layout.columns[position]?.type
  const isUntyped = type?.family === 'custom' && typeof value === 'string' && !(given instanceof Thrown)
  const refusal = (isUntyped && refusalByForm(value, expected)) || given
  const describe: Refused['describe'] = (part) => {
    const kind = kindOfCell(part)
    const actual = type && kind !== 'NULL' ? type.name : kind
    return { predicate: `holds ${refusal.found ?? aKind(kind)}`, actual, value: plainValueOf(part) }
  }
  const findings = findingsOf(refusal, { subject: subjectOf(scope, position), expected, value, describe })
  return findings.map(({ path, details }) =>
    details._tag === 'InvalidMapper'
      ? flawAt(scope.path, details.message)
      : faultAt({ ...scope, path: [...scope.path, ...path] }, position, details),
  )
}

/** The fault of the caller's own function. `what` starts the message, as in "the converter threw on". */
export function conversionFault(scope: Scope, input: Bound, what: string, cause: unknown): MappingError {
  const position = input.positions.length === 1 ? input.positions[0] : undefined
  const subject = position === undefined ? 'the row' : subjectOf(scope, position)
  return faultAt(scope, position, thrownDetails(what, subject, cause))
}
