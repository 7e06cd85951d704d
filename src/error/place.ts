// Gives a fault its place: its column, its row, and its path in the value. Reading and writing share this.
import { isError } from '../base/kinds.js'
import { copyError, firstOf, type MappingError, type Path } from './errors.js'

/** Stands in a path for a list's index, which is known only once a row is read or written. */
export const ELEMENT = -1

/** What tells one fault from another, apart from its place. */
export type Details<E = MappingError> = E extends unknown ? Omit<E, 'path' | 'row' | 'also'> : never

/** Where a reader or a writer is, and what it has found. */
export interface Progress {
  row: number
  /** The path to each container that it is inside of, outermost first. */
  readonly containers: Path[]
  /** The index in each list that it is inside of, outermost first. */
  readonly indexes: (number | string)[]
  readonly faults: MappingError[]
}

/** A fault at a path and a column, not yet of any row. */
export function placed(details: Details, path: Path, column: string | undefined): MappingError {
  return copyError(details, { path, ...(column !== undefined && { column }), also: [] })
}

/** Tells an ill-formed mapper from columns or values that do not fit. */
export function isInvalid(fault: MappingError): boolean {
  return fault._tag === 'InvalidMapper'
}

/** Fills in a fault's row and its whole path. With no progress it has no row and no indexes. */
export function locate(fault: MappingError, progress?: Progress): MappingError {
  const steps = [...(progress?.containers.flat() ?? []), ...fault.path]
  const indexes = [...(progress?.indexes ?? [])]
  const path = steps.flatMap((step) => (step === ELEMENT ? (indexes.shift() ?? []) : step))
  const row = isInvalid(fault) ? undefined : progress?.row
  return copyError(fault, { path, ...(row !== undefined && { row }) })
}

/** Records faults of the row that is being read or written. */
export function recordFaults(progress: Progress, faults: readonly MappingError[]): void {
  for (const fault of faults) progress.faults.push(locate(fault, progress))
}

/** One error for the faults of a set of columns, if there are any. */
export function errorOfColumns(faults: readonly MappingError[]): MappingError | undefined {
  return faults.length > 0 ? firstOf(faults.map((fault) => locate(fault))) : undefined
}

/** What no reader or writer caught: a getter or an iterator threw, or a recursive mapper ran out of stack. */
export function thrownAt(row: number, cause: unknown): MappingError {
  const isTooDeep = isError(cause) && cause.name === 'RangeError' && /call stack/.test(cause.message)
  const message = isTooDeep
    ? "the value nests too deeply for Node's stack; look for a cycle in it, or raise --stack-size"
    : "reading or writing the row threw; see the error's cause"
  return copyError({ _tag: 'ConversionFailed', message, path: [], also: [], cause } as const, { row })
}
