/** Where a value stands in the output. */
export type Path = readonly (string | number)[]

interface Located {
  readonly message: string
  /** Where in the output: `['tracks', 2, 'name']`. */
  readonly path: Path
  readonly column?: string
  /** Counted from 0. Absent when the result's columns are at fault. */
  readonly row?: number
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

/** A class's setter or constructor threw. */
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
export interface QueryFailed {
  readonly _tag: 'QueryFailed'
  readonly message: string
  /** The SQLSTATE, or the driver's or rowfold's own code. */
  readonly code: string
  readonly constraint?: string
  /** The driver's error. Not enumerable, since its `detail` may quote cells. */
  readonly cause: unknown
}

/** The query gave more or fewer values than the method allows. */
export interface IncorrectResultSize {
  readonly _tag: 'IncorrectResultSize'
  readonly message: string
  readonly expected: number
  readonly actual: number
}

/** The query gave more than `maxRows` rows. */
export interface ResultTooLarge {
  readonly _tag: 'ResultTooLarge'
  readonly message: string
  readonly maxRows: number
}

/** Why a `Database` method failed. */
export type DbError = MappingError | QueryFailed | IncorrectResultSize | ResultTooLarge

/** Copies an error with some properties changed, and keeps `value` and `cause` out of sight. */
export function sealed<E extends object, Changes extends object>(error: E, changes?: Changes): E & Changes {
  const copy = { ...error, ...changes } as E & Changes
  for (const secret of ['value', 'cause']) {
    const own = Object.getOwnPropertyDescriptor(error, secret)
    if (own) Object.defineProperty(copy, secret, { ...own, enumerable: false })
  }
  return copy
}

/** Makes one error of several faults: the first of the lowest row, with that row's others in `also`. */
export function firstOf(faults: readonly MappingError[]): MappingError {
  const first = faults.reduce((best, fault) => ((fault.row ?? -1) < (best.row ?? -1) ? fault : best))
  const identify = (fault: MappingError): string => JSON.stringify([fault.path, fault.message])
  const ofRow = faults.filter((fault) => fault.row === first.row)
  const distinct = new Map(ofRow.map((fault) => [identify(fault), fault]))
  distinct.delete(identify(first))
  return sealed(first, { also: [...distinct.values()] })
}
