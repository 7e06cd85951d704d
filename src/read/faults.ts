// Words faults, and gives each its place in the result and in the output.
import { aKind, kindOf, plainValueOf } from '../column/values.js'
import { firstOf, copyError, type MappingError } from '../error/errors.js'
import { Flaw, Issues, Thrown, type Issue, type Refusal } from '../error/refusal.js'
import { flawAt } from '../tree/flaws.js'
import { ELEMENT } from '../tree/node.js'
import { columnless, FAILED, type Bound, type ReadState, type Scope } from './bound.js'

/** What tells one fault from another, apart from its place. */
export type Details<E = MappingError> = E extends unknown ? Omit<E, 'path' | 'row' | 'also'> : never

/** Names the cell at a position for a message, as in `column "id"`. */
export function subjectOf({ state: { layout, outerColumn } }: Scope, position: number): string {
  const name = JSON.stringify(layout.columns[position]?.name)
  if (!outerColumn) return `column ${name}`
  return `${layout.isElement ? 'a value' : `key ${name}`} in column ${JSON.stringify(outerColumn.name)}`
}

/** A fault in a scope, not yet of any row. */
export function faultAt(
  { state, path }: Scope,
  position: number | undefined,
  details: Details,
): MappingError {
  const column = state.outerColumn?.name ?? details.column ?? state.layout.columns[position ?? -1]?.name
  return copyError(details, { path, ...(column !== undefined && { column }), also: [] })
}

/** Where a reader or a writer is, and what it has found. */
export type Progress = Pick<ReadState, 'row' | 'containers' | 'indexes' | 'faults'>

/** Fills in a fault's row and its whole path. With no state it has no row and no indexes. */
export function locate(fault: MappingError, state?: Progress): MappingError {
  let depth = 0
  const steps = [...(state?.containers.flat() ?? []), ...fault.path]
  const path = steps.flatMap((step) => (step === ELEMENT ? (state?.indexes[depth++] ?? []) : step))
  const row = isInvalid(fault) ? undefined : state?.row
  return copyError(fault, { path, ...(row !== undefined && { row }) })
}

/** One error for the faults of a set of columns, if there are any. */
export function errorOfColumns(faults: readonly MappingError[]): MappingError | undefined {
  return faults.length > 0 ? firstOf(faults.map((fault) => locate(fault))) : undefined
}

/** Records a fault of the row that is being read. */
export function report(state: Progress, ...faults: readonly MappingError[]): typeof FAILED {
  for (const fault of faults) state.faults.push(locate(fault, state))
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

/** Tells an ill-formed mapper from columns that do not fit. */
export function isInvalid(fault: MappingError): boolean {
  return fault._tag === 'InvalidMapper'
}

/**
 * Call this before binding a node. The function that it gives takes back the faults of the columns that were
 * found since. They then fail only the rows that need the node.
 */
export function deferrer({ state: { faults, lateChecks } }: Scope): () => void {
  const [faultsBefore, checksBefore] = [faults.length, lateChecks.length]
  return () => {
    faults.push(...faults.splice(faultsBefore).filter(isInvalid))
    for (const check of lateChecks.slice(checksBefore)) check.isDeferred = true
  }
}

/** The faults of a cell that a column type refused. */
export function refusalAt(
  scope: Scope,
  position: number,
  expected: string,
  value: unknown,
  refusal: Refusal,
): MappingError[] {
  const subject = subjectOf(scope, position)
  if (refusal instanceof Flaw) return [flawAt(scope.path, refusal.message)]
  if (refusal instanceof Thrown) {
    const message = `${refusal.what} ${subject}; see the error's cause`
    return [faultAt(scope, position, { _tag: 'ConversionFailed', message, cause: refusal.cause })]
  }
  const isWhole = !(refusal instanceof Issues)
  const issues: readonly Issue[] = isWhole
    ? [{ path: [], expected, value, advice: refusal.advice }]
    : refusal.issues
  return issues.map(({ path, expected, value, advice, cause }) => {
    const kind = kindOf(value)
    const type = isWhole && kind !== 'NULL' ? scope.state.layout.columns[position]?.type : undefined
    return faultAt({ ...scope, path: [...scope.path, ...path] }, position, {
      _tag: 'TypeMismatch',
      message: `${subject} holds ${refusal.found ?? aKind(kind)}, expected ${expected}${advice ? `; ${advice}` : ''}`,
      expected,
      actual: type?.name ?? kind,
      value: plainValueOf(value),
      ...(cause !== undefined && { cause }),
    })
  })
}

/** The fault of the caller's own function. `what` starts the message, as in "the converter threw on". */
export function conversionFault(scope: Scope, input: Bound, what: string, cause: unknown): MappingError {
  const position = input.positions.length === 1 ? input.positions[0] : undefined
  const subject = position === undefined ? 'the row' : subjectOf(scope, position)
  const message = `${what} ${subject}; see the error's cause`
  return faultAt(scope, position, { _tag: 'ConversionFailed', message, cause })
}

/** What no reader caught: a getter or an iterator threw, or a recursive mapper ran out of stack. */
export function thrownAt(row: number, cause: unknown): MappingError {
  const isTooDeep = cause instanceof RangeError && /call stack/.test(cause.message)
  const message = isTooDeep
    ? "the value nests too deeply for Node's stack; look for a cycle in it, or raise --stack-size"
    : "reading or writing the row threw; see the error's cause"
  return copyError({ _tag: 'ConversionFailed', message, path: [], also: [], cause } as const, { row })
}
