// Words faults, and gives each its place in the result and in the output.
import { Thrown, type Refusal } from '../column/column-type.js'
import { aKind, kindOf, plainValueOf } from '../column/values.js'
import { sealed, type MappingError } from '../error/errors.js'
import { columnless, ELEMENT, FAILED, type Bind, type Bound, type Run, type Scope } from './binding.js'

type Details<E = MappingError> = E extends unknown ? Omit<E, 'path' | 'row' | 'also'> : never

/** Names the cell at a position for a message, as in `column "id"`. */
export function subjectOf({ layout, within }: Scope, position: number): string {
  const name = JSON.stringify(layout.columns[position]?.name)
  if (within === undefined) return `column ${name}`
  return `${layout.isElement ? 'a value' : `key ${name}`} in column ${JSON.stringify(within)}`
}

/** A fault in a scope, not yet of any row. */
export function faultAt(scope: Scope, position: number | undefined, details: Details): MappingError {
  const column = scope.within ?? details.column ?? scope.layout.columns[position ?? -1]?.name
  return sealed(details, { path: scope.path, ...(column !== undefined && { column }), also: [] })
}

/** Fills in a fault's row and the indexes of its path. With no run it has neither. */
export function locate(fault: MappingError, run?: Run): MappingError {
  let depth = 0
  const path = fault.path.flatMap((step) => (step === ELEMENT ? (run?.indexes[depth++] ?? []) : step))
  const row = fault._tag === 'InvalidMapper' ? undefined : run?.row
  return sealed(fault, { path, ...(row !== undefined && { row }) })
}

/** Records a fault of the row that is being read. */
export function report(run: Run, fault: MappingError): typeof FAILED {
  run.faults.push(locate(fault, run))
  return FAILED
}

/** A mapper that reports these faults for every row. */
export function failing(faults: readonly MappingError[]): Bound {
  const read = (_: unknown, run: Run): typeof FAILED => {
    for (const fault of faults) report(run, fault)
    return FAILED
  }
  return { ...columnless(read), isNull: () => false }
}

/** Records a fault of the columns. Where it is set aside, each row that needs the mapper reports it. */
export function faulty(scope: Scope, fault: MappingError): Bound {
  scope.survey.faults.push(fault)
  return failing([fault])
}

/** Tells an ill-formed mapper from columns that do not fit. */
export function isInvalid(fault: MappingError): boolean {
  return fault._tag === 'InvalidMapper'
}

/** What has been found in a survey since `findingsFrom` was called. */
export interface Findings {
  /** Whether a mapper is ill-formed. */
  readonly hasFlaw: () => boolean
  /** Takes back the faults of the columns. Each row that needs their mapper still reports them. */
  readonly setAside: () => void
}

/** Starts to watch what binding finds, for a combinator that is about to bind its parts. */
export function findingsFrom({ survey: { faults, checks } }: Scope): Findings {
  const [faultsBefore, checksBefore] = [faults.length, checks.length]
  return {
    hasFlaw: () => faults.slice(faultsBefore).some(isInvalid),
    setAside: () => {
      faults.push(...faults.splice(faultsBefore).filter(isInvalid))
      for (const check of checks.slice(checksBefore)) check.isSetAside = true
    },
  }
}

/** An ill-formed mapper. */
export function invalid(message: string): Bind {
  return (scope) => faulty(scope, faultAt(scope, undefined, { _tag: 'InvalidMapper', message }))
}

/** Joins a finding and what to do about it. */
export function advising(finding: string, advice: string | undefined): string {
  return advice === undefined ? finding : `${finding}; ${advice}`
}

/** The fault of a cell that a column type refused. */
export function refusalAt(
  scope: Scope,
  position: number,
  wanted: string,
  cell: unknown,
  refusal: Refusal,
): MappingError {
  const subject = subjectOf(scope, position)
  if (refusal instanceof Thrown) {
    const message = `${refusal.thrower} threw on ${subject}; see the error's cause`
    return faultAt(scope, position, { _tag: 'ConversionFailed', message, cause: refusal.cause })
  }
  const { path, expected, value } = refusal.part ?? { path: [], expected: wanted, value: cell }
  const kind = kindOf(value)
  const type = refusal.part || kind === 'NULL' ? undefined : scope.layout.columns[position]?.type
  const finding = `${subject} holds ${refusal.found ?? aKind(kind)}, expected ${expected}`
  return faultAt({ ...scope, path: [...scope.path, ...path] }, position, {
    _tag: 'TypeMismatch',
    message: advising(finding, refusal.advice),
    expected,
    actual: type?.name ?? kind,
    value: plainValueOf(value),
  })
}

/** The fault of the caller's own function, which `what` words, as in "the converter threw on". */
export function conversionFault(scope: Scope, input: Bound, what: string, cause: unknown): MappingError {
  const position = input.positions.length === 1 ? input.positions[0] : undefined
  const subject = position === undefined ? 'the row' : subjectOf(scope, position)
  const message = `${what} ${subject}; see the error's cause`
  return faultAt(scope, position, { _tag: 'ConversionFailed', message, cause })
}
