// Words the faults of a value that is being written.
import { aKind, kindOf } from '../column/values.js'
import { copyError, type MappingError } from '../error/errors.js'
import { report, type Details } from '../read/faults.js'
import { Flaw, Issues, Thrown, type Issue, type Refusal } from '../error/refusal.js'
import { ELEMENT } from '../tree/node.js'
import { slotless, type Scope, type Writer, type WriteState } from './writer.js'

/** A fault in a scope, not yet of any row. */
export function faultAt(
  { path, outerColumn }: Scope,
  column: string | undefined,
  details: Details,
): MappingError {
  const name = outerColumn?.name ?? column
  return copyError(details, { path, ...(name !== undefined && { column: name }), also: [] })
}

/** Records a fault that needs no value. The writer that it gives reports the fault for any value. */
export function faulty({ state }: Scope, fault: MappingError): Writer {
  const path = [...state.containers.flat(), ...fault.path].filter((step) => step !== ELEMENT)
  state.faults.push(copyError(fault, { path }))
  return slotless((_value, _cells, writing) => void report(writing, fault))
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
  const name = scope.outerColumn?.name ?? column
  const subject =
    name === undefined
      ? 'the value'
      : `${scope.outerColumn ? 'a value in' : 'the value for'} column ${JSON.stringify(name)}`
  if (refusal instanceof Flaw)
    return [faultAt(scope, undefined, { _tag: 'InvalidMapper', message: refusal.message })]
  if (refusal instanceof Thrown) {
    const message = `${refusal.what} ${subject}; see the error's cause`
    return [faultAt(scope, column, { _tag: 'ConversionFailed', message, cause: refusal.cause })]
  }
  const issues: readonly Issue[] =
    refusal instanceof Issues ? refusal.issues : [{ path: [], expected, value, advice: refusal.advice }]
  return issues.map(({ path, expected, value, advice, cause }) => {
    const actual = value === undefined ? 'undefined' : kindOf(value)
    const found = refusal.found ?? (value === undefined ? 'absent' : aKind(actual))
    const message = `${subject} is ${found}, expected ${expected}${advice ? `; ${advice}` : ''}`
    const details = {
      _tag: 'TypeMismatch',
      message,
      expected,
      actual,
      value,
      ...(cause !== undefined && { cause }),
    } as const
    return faultAt({ ...scope, path: [...scope.path, ...path] }, column, details)
  })
}

/** Reports a value that does not fit a mapper of any number of columns. */
export function refuse(
  state: WriteState,
  scope: Scope,
  expected: string,
  value: unknown,
  refusal: Refusal,
): void {
  report(state, ...refusalAt(scope, undefined, expected, value, refusal))
}
