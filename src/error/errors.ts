/** Where a value stands in the output. */
export type Path = readonly (string | number)[]

/** What a failed call did to the stored data. */
export type Outcome = 'unknown' | 'committed'

interface Failure {
  /**
   * `'committed'` if a write took effect before the error, and `'unknown'` if the server's answer was lost.
   * Where it is absent, the call committed nothing.
   */
  readonly outcome?: Outcome
}

interface Located extends Failure {
  readonly message: string
  /** Where in the output: `['tracks', 2, 'name']`. */
  readonly path: Path
  readonly column?: string
  /** Counted from 0. Absent when the result's columns are at fault. */
  readonly row?: number
  /** Is set where a value that the caller passed is at fault, and not the stored data or the mapper. */
  readonly phase?: 'write'
  /** The other faults of the same row, or of the same set of columns. */
  readonly also: readonly MappingError[]
}

/** A column or a value does not fit the type that the mapper asks for. */
export interface TypeMismatch extends Located {
  readonly _tag: 'TypeMismatch'
  readonly expected: string
  /** A SQL type's name, `'NULL'`, or the kind of value. */
  readonly actual: string
  /** Not enumerable, so that it stays out of logs. */
  readonly value?: unknown
  /** A validator's own message. It may quote the cell, so it is not enumerable either. */
  readonly cause?: unknown
}

/** The mapper needs a column that the result lacks. */
export interface MissingColumn extends Located {
  readonly _tag: 'MissingColumn'
  readonly available: readonly string[]
}

/** Several columns match equally well. */
export interface AmbiguousColumn extends Located {
  readonly _tag: 'AmbiguousColumn'
  readonly positions: readonly number[]
}

/** An `exact` mapper does not read this column. */
export interface UnexpectedColumn extends Located {
  readonly _tag: 'UnexpectedColumn'
}

/** A converter gave a `Left`, or a converter, `map` function, fallback or parser threw. */
export interface ConversionFailed extends Located {
  readonly _tag: 'ConversionFailed'
  /** Not enumerable, so that it stays out of logs. */
  readonly cause: unknown
}

/** A class's setter or constructor threw, or a setter returned a copy and did not set the value. */
export interface SetterFailed extends Located {
  readonly _tag: 'SetterFailed'
  /** Not enumerable, so that it stays out of logs. */
  readonly cause: unknown
}

/** The mapper is ill-formed, whatever the rows are. */
export interface InvalidMapper extends Located {
  readonly _tag: 'InvalidMapper'
}

/** Why rows could not be mapped. */
export type MappingError =
  | TypeMismatch
  | MissingColumn
  | AmbiguousColumn
  | UnexpectedColumn
  | ConversionFailed
  | SetterFailed
  | InvalidMapper

/** The server, the driver or rowfold refused a statement, or the connection failed. */
export interface QueryFailed extends Failure {
  readonly _tag: 'QueryFailed'
  readonly message: string
  /** The SQLSTATE, or the driver's or rowfold's own code. */
  readonly code: string
  readonly constraint?: string
  /** The driver's error. Not enumerable, since its `detail` may quote cells. */
  readonly cause: unknown
}

/** The query gave more or fewer values than the method allows. */
export interface IncorrectResultSize extends Failure {
  readonly _tag: 'IncorrectResultSize'
  readonly message: string
  readonly expected: number
  readonly actual: number
}

/** The query gave more than `maxRows` rows, or more than the heap can hold. */
export interface ResultTooLarge extends Failure {
  readonly _tag: 'ResultTooLarge'
  readonly message: string
  readonly maxRows: number
}

/** Why a `Database` method failed. */
export type DbError = MappingError | QueryFailed | IncorrectResultSize | ResultTooLarge

/** Copies an error with some properties changed. In the copy, `value` and `cause` are hidden from logs. */
export function copyError<E extends object, Changes extends object>(
  error: E,
  changes?: Changes,
): E & Changes {
  const copy = { ...error, ...changes } as E & Changes
  for (const secret of ['value', 'cause']) {
    const own = Object.getOwnPropertyDescriptor(error, secret)
    if (own) Object.defineProperty(copy, secret, { ...own, enumerable: false })
  }
  return copy
}

/** The error with this outcome, if there is one. */
export function withOutcome<E extends DbError>(error: E, outcome: Outcome | undefined): E {
  return outcome ? copyError(error, { outcome }) : error
}

/** One error reports at most this many faults. */
export const MOST_FAULTS = 100
/** A list is read or written no further once this many of its items have failed. */
export const MOST_BAD_ITEMS = 20
const MOST_REPEATED_NAMES = 100

/** Makes one error of several faults: the first of the lowest row, with that row's others in `also`. */
export function firstOf(faults: readonly MappingError[]): MappingError {
  // A fault of the columns has no row, and comes before all others.
  const rowOf = (fault: MappingError): number => fault.row ?? -1
  const first = faults.reduce((best, fault) => (rowOf(fault) < rowOf(best) ? fault : best))
  const identify = (fault: MappingError): string => JSON.stringify([fault.path, fault.message])
  const ofRow = faults.filter((fault) => fault.row === first.row)
  const distinct = new Map(ofRow.map((fault) => [identify(fault), fault]))
  distinct.delete(identify(first))
  return copyError(first, { also: [...distinct.values()].slice(0, MOST_FAULTS - 1).map(hideLongList) })
}

// A log would otherwise repeat all the columns of a wide result for each one that is missing.
function hideLongList(fault: MappingError): MappingError {
  if (fault._tag !== 'MissingColumn' || fault.available.length <= MOST_REPEATED_NAMES) return fault
  return Object.defineProperty({ ...fault }, 'available', { enumerable: false })
}
