import { WRONG_KIND, type Refusal } from '../text/refusal.js'
import type { Family, SqlType } from './sql-types.js'

/** Carries an output type for the compiler. It does not exist at run time. */
export declare const output: unique symbol

/** Reads one cell that is not NULL. `field` makes a mapper of it. */
export interface ColumnType<A> {
  readonly [output]: { readonly cell: A }
}

/** A column of a result, whose cells come from the server. */
export interface ServerColumn {
  readonly type: SqlType
  /** How `unknown` reads the column's text. The driver supplies it. */
  readonly parse?: ((text: string) => unknown) | undefined
}

/** What a column type that reads a whole cell at once is made of. */
export interface Scalar<A> {
  readonly name: string
  /** What NULL becomes in a class's primitive property. */
  readonly zero?: A
  /** The built-in types that can fit; all of them where this is absent. */
  readonly families?: readonly Family[]
  /** Picks the reader of the text that the server sends for a column. */
  readonly fromText: (column: ServerColumn) => (text: string) => A | Refusal
  /** `fromValue` gives the same as `fromText` for a cell that arrives as a number or a boolean. */
  readonly readsDecoded?: boolean
  /** Reads a value of a plain object or of a JSON document. */
  readonly fromValue: (value: unknown) => A | Refusal
  /** Reads a value of a JSON document, where that differs. */
  readonly fromJson?: (value: unknown) => A | Refusal
}

/** The reader of text that needs no check. */
export const identity = <A>(cell: A): A => cell

const scalars = new WeakMap<object, Scalar<unknown>>()

/** Makes a column type. */
export function columnType<A>(scalar: Scalar<A>): ColumnType<A> {
  const type = Object.freeze({ name: scalar.name })
  scalars.set(type, scalar)
  return type as unknown as ColumnType<A>
}

/** What `columnType` was given, or `undefined` for anything that it did not make. */
export function scalarOf(type: unknown): Scalar<unknown> | undefined {
  return scalars.get(type as object)
}

/** The two readers of a type that reads text by one rule, wherever it comes from. */
export function readingText<A>(
  read: (text: string) => A | Refusal,
): Pick<Scalar<A>, 'fromText' | 'fromValue'> {
  return {
    fromText: () => read,
    fromValue: (value) => (typeof value === 'string' ? read(value) : WRONG_KIND),
  }
}
