// What every combinator is written in. A mapper is a `Bind`: it meets a list of columns once, and gives
// a `Bound` that reads any number of rows by position.
import type { SqlType } from '../column/sql-types.js'
import type { MappingError, Path } from '../error/errors.js'

/** A column of a result, or a key of an object. Only the server's columns have a type. */
export interface Column {
  readonly name: string
  readonly type?: SqlType
  /** The parser that the caller's `sql` instance has for the type. */
  readonly parse?: ((text: string) => unknown) | undefined
}

/** The columns that rows have, and where their cells come from. */
export interface Layout {
  readonly source: 'sql' | 'json' | 'object'
  readonly columns: readonly Column[]
  /** The one column stands for an array's element, or for a whole document. */
  readonly isElement?: boolean
}

/** A row's cells, in the order of its layout's columns. It may be used again for the next row. */
export type Row = readonly unknown[]

/** Finds the faults that show only once the whole mapper is bound. */
export interface Check {
  readonly faultsOf: (whole: Bound) => readonly MappingError[]
  /** Its faults are left to the rows that need its mapper. */
  isSetAside: boolean
}

/** What one binding finds out. All of its scopes share it. */
export interface Survey {
  readonly faults: MappingError[]
  readonly checks: Check[]
  /** The columns that are read as numbers, so that `3` and `'3'` are one key. */
  readonly numbers: number[]
  /** How many lists have been given a slot in a `Group`. */
  slots: number
  /** On an element: the kind of value whose parts the mapper reads as columns. */
  opens?: 'object' | 'array'
  /** On an element: the mapper reads it with `array`. */
  takesArray?: boolean
  /** The columns' names. */
  readonly names: readonly string[]
  /** Their loose forms, once a field has needed them. */
  looseNames?: readonly string[]
}

/** What the combinators around a mapper tell it. */
export interface Scope {
  readonly layout: Layout
  readonly survey: Survey
  /** Where in the output, with `ELEMENT` for each index that only a run knows. */
  readonly path: Path
  /** The result's column, where the layout is of an array or a document inside it. */
  readonly within: string | undefined
  readonly prefix: string
  /** The struct's key or the tuple's index that the mapper stands under. */
  readonly standsUnder: string | number | undefined
  /** The name from `rename`, or the position from `at`. */
  readonly explicit: string | number | undefined
  /** The properties from `keyedBy`, on their way to a struct or a class. */
  readonly keyedBy: readonly string[] | undefined
  readonly isKey: boolean
}

/** Stands in a path for a list's index. */
export const ELEMENT = -1

/** What a reader gives once it has put a fault in `run.faults`. A good row so needs no `Either`. */
export const FAILED: unique symbol = Symbol('failed')

/** An object's children, by the slot of their list. */
export interface Parent {
  childrenAt(slot: number): { readonly items: unknown[]; indexOf(key: unknown): number } | undefined
}

/** The state of reading one result. */
export interface Run {
  row: number
  /** The index in each list that is being read, outermost first. */
  readonly indexes: number[]
  readonly faults: MappingError[]
  /** The object whose lists are being read. */
  group: Parent | undefined
  /** A group keeps faults that are still to be reported. */
  holdsFaults: boolean
}

/** Gives a row's value, or `FAILED`. */
export type Reader = (row: Row, run: Run) => unknown

/** Gives what identifies a row, or `null` where its key is NULL. */
export type KeyOf = (row: Row) => unknown

/** How the rows of a parent divide into its children. */
export interface List {
  readonly slot: number
  readonly keyOf: KeyOf
  readonly child: Bound
  /** True for `many`; false for a keyed part, which folds the same way but gives one object. */
  readonly isList: boolean
}

/** Gives the value of a cell that is not NULL, a `Refusal`, or `FAILED`. */
export type ReadCell = (cell: never, run: Run) => unknown

/** A mapper that has met its columns. */
export interface Bound {
  readonly read: Reader
  /** Whether `withDefault` stands in. */
  readonly isNull: (row: Row, run: Run) => boolean
  /** The columns that it found. */
  readonly positions: readonly number[]
  /** How many columns it looked for. */
  readonly wanted: number
  /** The lists that fold into it, or, if it has no key, into the mapper around it. */
  readonly lists: readonly List[]
  readonly keyOf?: KeyOf | undefined
  /** The columns of a struct's or an instance's key. */
  readonly keyPositions?: readonly number[]
  /** It is a `sum` in which only some variants have a key. */
  readonly isPartlyKeyed?: boolean
  readonly isField?: boolean
  /** It is a class's property with no column, and is left as it was. */
  readonly isOmitted?: boolean
}

/** The description of a mapper. It is never run on rows itself. */
export type Bind = (scope: Scope) => Bound

/** Whether a row's cell is NULL. */
export function isNullAt(row: Row, position: number): boolean {
  return row[position] === null || row[position] === undefined
}

/** The same mapper with another reader. A spread would take many times as long, since these vary in shape. */
export function readingWith(bound: Bound, read: Reader): Bound {
  const { isNull, positions, wanted, lists, keyOf, keyPositions, isPartlyKeyed, isField, isOmitted } = bound
  return {
    read,
    isNull,
    positions,
    wanted,
    lists,
    keyOf,
    keyPositions,
    isPartlyKeyed,
    isField,
    isOmitted,
  } satisfies Record<keyof Bound, unknown>
}

/** A mapper that reads no column. */
export function columnless(read: Reader): Bound {
  return { read, isNull: () => true, positions: [], wanted: 0, lists: [] }
}

/** The state before the first row. */
export function startRun(): Run {
  return { row: 0, indexes: [], faults: [], group: undefined, holdsFaults: false }
}
