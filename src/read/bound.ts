// The terms of reading. A node is bound once to a list of columns, and its `Bound` then reads rows by position.
import type { SqlType } from '../column/sql-types.js'
import type { MappingError, Path } from '../error/errors.js'
import type { Progress } from '../error/place.js'
import type { Node } from '../tree/node.js'

/** A column of a result, or a key of an object. Only the server's columns have a type. */
export interface Column {
  readonly name: string
  readonly type?: SqlType
  /** How `unknown` reads the column's text. */
  readonly parse?: ((text: string) => unknown) | undefined
  /** Its cells are numbers or booleans, and not text. */
  readonly isDecoded?: boolean | undefined
  /** The table that it comes from, and its number there. */
  readonly table?: { readonly id: number; readonly name: string; readonly number: number } | undefined
}

/** The columns that rows have, and where their cells come from. */
export interface Layout {
  readonly source: 'sql' | 'json' | 'object'
  readonly columns: readonly Column[]
  /** The one column stands for an array's element, or for a whole document. */
  readonly isElement?: boolean
  /** The values are streamed, and so most likely dropped soon. */
  readonly isStream?: boolean
  /** The columns' tables have been looked up. Otherwise `fromTable` does nothing. */
  readonly hasTables?: boolean
  /** What the catalog said of the columns' own types, if it was asked. It is another object after each change. */
  readonly types?: object
}

/** The columns that `fromTable` lets a mapper see. */
export interface View {
  readonly table: string
  readonly columns: readonly Column[]
  /** The position of each in the layout. */
  readonly positions: readonly number[]
  /** The positions that could as well belong to another occurrence of the table. */
  readonly uncertain: readonly number[]
  /** What to write where a column is not among these. */
  readonly advice: string | undefined
}

/** A row's cells, in the order of its layout's columns. */
export type Row = readonly unknown[]

/** The result's column that a document or an array is in. */
export interface OuterColumn {
  readonly name: string
  /** What has been bound inside it, by source. A recursive mapper is thus bound once, and not for each level. */
  readonly readers: Record<Layout['source'], Map<Node, unknown>>
}

/** Finds the faults that show only once the whole mapper is bound. */
export interface LateCheck {
  readonly faultsOf: (whole: Bound) => readonly MappingError[]
  /** Its faults are left to the rows that need its mapper. */
  isDeferred: boolean
}

/** What all the nodes of one binding share. */
export interface BindState {
  readonly layout: Layout
  readonly outerColumn: OuterColumn | undefined
  /** Binds a node, and a whole mapper. They are passed in to avoid an import cycle. */
  readonly bind: (node: Node, scope: Scope) => Bound
  readonly planOf: (node: Node, layout: Layout, outerColumn?: OuterColumn) => Plan
  readonly faults: MappingError[]
  readonly lateChecks: LateCheck[]
  /** The columns that are read as numbers, so that `3` and `'3'` are one key. */
  readonly numbers: number[]
  /** The columns of the fields that take a `Date` in place of a timestamp's text. */
  readonly dates: number[]
  /** The columns that a field or a key needs as they are written. */
  readonly verbatim: number[]
  /** The columns in which some part of the mapper can read NULL. */
  readonly nullable: number[]
  /** How many lists have been given a slot in a `Group`. */
  slots: number
}

/** What the nodes around a node tell it. */
export interface Scope {
  readonly state: BindState
  /** Where in the output, counted from the row or from the container that the node is in. */
  readonly path: Path
  readonly prefix: string
  readonly view: View | undefined
  /** The struct's key or the tuple's index that the node is under. */
  readonly propertyKey: string | number | undefined
  /** The name from `rename`, or the position from `at`. */
  readonly explicit: string | number | undefined
  /** The properties from `keyedBy`, on their way to a product. */
  readonly keyedBy: readonly string[] | undefined
  /** The node is, or is inside, a property that `keyedBy` names. */
  readonly isKey: boolean
}

/** What a reader gives once it has put a fault in `ReadState.faults`. A good row thus needs no `Either`. */
export const FAILED: unique symbol = Symbol('failed')

/** An object's children, by the slot of their list. */
export interface Parent {
  childrenAt(slot: number): { readonly items: unknown[]; indexOf(key: unknown): number } | undefined
}

/** The state of reading one result. */
export interface ReadState extends Progress {
  /** The object whose lists are being read. */
  group: Parent | undefined
  /** A group keeps faults that are still to be reported. */
  holdsFaults: boolean
  /** How many composites and ranges it is inside of. */
  level: number
  /** Is told of about this many new bytes of values. It throws to stop the reading. */
  readonly onGrowth: (bytes: number) => void
}

/** Gives a row's value, or `FAILED`. It must not throw. */
export type Reader = (row: Row, state: ReadState) => unknown

/** Gives the value of a cell that is not NULL, a `Refusal`, or `FAILED`. */
export type ReadCell = (cell: never, state: ReadState) => unknown

/** Gives what identifies a row, or `null` where its key is NULL. */
export type KeyOf = (row: Row) => unknown

/** How the rows of a parent divide into its children. */
export interface List {
  readonly slot: number
  readonly keyOf: KeyOf
  readonly child: Bound
  /** True for `many`. False for a keyed part, which folds the same way but gives one object. */
  readonly isList: boolean
}

/** A node that has been matched to its columns. */
export interface Bound {
  readonly read: Reader
  /** Whether all of its columns, or its key's, are NULL. `withDefault` then stands in. */
  readonly isNull: (row: Row, state: ReadState) => boolean
  /** The columns that it found. */
  readonly positions: readonly number[]
  /** The lists that fold into it, or, if it has no key, into the mapper around it. */
  readonly lists: readonly List[]
  readonly keyOf?: KeyOf | undefined
  /** The columns of a product's key. */
  readonly keyPositions?: readonly number[] | undefined
  /** It is a bean's property with no column, and is left as it was. */
  readonly isOmitted?: boolean | undefined
}

/** A whole mapper, bound. Where the columns have faults, `bound` reports them for every row. */
export interface Plan {
  readonly bound: Bound
  readonly faults: readonly MappingError[]
  /** The columns that the mapper found, with or without faults. */
  readonly positions: readonly number[]
  /** The columns whose every reader takes a `Date` in place of a timestamp's text. */
  readonly dates?: readonly number[]
  readonly nullable?: BindState['nullable']
}

/** Whether a row's cell is NULL. */
export function isNullAt(row: Row, position: number): boolean {
  return row[position] === null || row[position] === undefined
}

/** The same bound node with another reader. Its key and its lists pass through. */
export function withReader(
  { isNull, positions, lists, keyOf, keyPositions, isOmitted }: Bound,
  read: Reader,
): Bound {
  return { read, isNull, positions, lists, keyOf, keyPositions, isOmitted } satisfies Record<
    keyof Bound,
    unknown
  >
}

/** Passes each good value of a bound node through a step, which gives the new value or reports a fault. */
export function mapBound(bound: Bound, step: (value: unknown, state: ReadState) => unknown): Bound {
  const { read } = bound
  return withReader(bound, (row, state) => {
    const value = read(row, state)
    return value === FAILED ? FAILED : step(value, state)
  })
}

/** A bound node that reads no column. */
export function columnless(read: Reader): Bound {
  return { read, isNull: () => true, positions: [], lists: [] }
}
