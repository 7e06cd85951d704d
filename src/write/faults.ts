// Words the faults of a value that is being written.
import { copyError, type MappingError } from '../error/errors.js'
import { findingsOf, type Refused } from '../error/findings.js'
import { aKind, kindOf } from '../base/kinds.js'
import { ELEMENT, placed, recordFaults, thrownAt, type Details } from '../error/place.js'
import type { Refusal } from '../error/refusal.js'
import { slotless, type Scope, type Writer, type WriteState } from './writer.js'

/** A fault in a scope, not yet of any row. */
export function faultAt(
  { path, outerColumn }: Scope,
  column: string | undefined,
  details: Details,
): MappingError {
  return placed(details, path, outerColumn?.name ?? column)
}

/** A writer that reports these faults for any value. */
export function failing(faults: readonly MappingError[]): Writer {
  return slotless((_value, _cells, state) => recordFaults(state, faults))
}

/** Records a fault that needs no value. The writer that it gives reports the fault for any value. */
export function faulty({ state }: Scope, fault: MappingError): Writer {
  const path = [...state.containers.flat(), ...fault.path].filter((step) => step !== ELEMENT)
  state.faults.push(copyError(fault, { path }))
  return failing([fault])
}

/** A part that cannot be written. */
export function unwritable(scope: Scope, message: string): Writer {
  return faulty(scope, faultAt(scope, undefined, { _tag: 'InvalidMapper', message }))
}

/** The faults of a value that does not fit. */
export function refusalAt(
  scope: Scope,
  column: string | undefined,
  expected: string,
  value: unknown,
  refusal: Refusal,
): MappingError[] {
  const describe: Refused['describe'] = (part) => {
    const isAbsent = part === undefined
    const actual = isAbsent ? 'undefined' : kindOf(part)
    const found = refusal.found ?? (isAbsent ? 'absent' : aKind(actual))
    return { predicate: `is ${found}`, actual, value: part }
  }
  const findings = findingsOf(refusal, { subject: subjectOf(scope, column), expected, value, describe })
  return findings.map(({ path, details }) => {
    const isOfMapper = details._tag === 'InvalidMapper'
    const inner = { ...scope, path: [...scope.path, ...path] }
    return isOfMapper ? faultAt(inner, undefined, details) : ofValue(faultAt(inner, column, details))
  })
}

const ofValue = (fault: MappingError): MappingError => copyError(fault, { phase: 'write' } as const)

/** What no writer caught: a getter or an iterator of the value threw, or the value nests too deeply. */
export function thrownByValue(row: number, cause: unknown): MappingError {
  return ofValue(thrownAt(row, cause))
}

function subjectOf({ outerColumn }: Scope, column: string | undefined): string {
  const name = outerColumn?.name ?? column
  if (name === undefined) return 'the value'
  return `${outerColumn ? 'a value in' : 'the value for'} column ${JSON.stringify(name)}`
}

/** Reports a value that does not fit a mapper of any number of columns. */
export function refuse(
  state: WriteState,
  scope: Scope,
  expected: string,
  value: unknown,
  refusal: Refusal,
): void {
  recordFaults(state, refusalAt(scope, undefined, expected, value, refusal))
}
