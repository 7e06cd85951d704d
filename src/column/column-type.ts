import type { Path } from '../error/errors.js'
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
  /** The parser that the caller's `sql` instance has for this type. */
  readonly parse?: ((text: string) => unknown) | undefined
}

/** Why a value does not fit. It never quotes the value. */
export class Refusal {
  constructor(
    /** What the cell holds, as in "a fraction". Where it is absent, the value's kind says enough. */
    readonly found?: string,
    readonly advice?: string,
    /** Where a part of the value is at fault: that part. */
    readonly part?: { readonly path: Path; readonly expected: string; readonly value: unknown },
  ) {}
}

/** A refusal because code of the caller's threw. */
export class Thrown extends Refusal {
  constructor(
    readonly thrower: string,
    readonly cause: unknown,
  ) {
    super()
  }
}

/** The value is of another kind altogether. */
export const WRONG_KIND = new Refusal()

/** What a column type that reads a whole cell at once is made of. */
export interface Scalar<A> {
  readonly name: string
  /** What NULL becomes in a class's primitive property. */
  readonly zero?: A
  /** The built-in types that can fit; all of them where this is absent. */
  readonly families?: readonly Family[]
  /** What the caller made it of. A type without this is told apart by its name alone. */
  readonly madeOf?: readonly unknown[]
  /** Picks the reader of a column's cells, which come in their wire form. */
  readonly fromServer: (column: ServerColumn) => (cell: never) => A | Refusal
  /** Reads a value of a plain object or of a JSON document. */
  readonly fromValue: (value: unknown) => A | Refusal
  /** Reads a value of a JSON document, where that differs. */
  readonly fromJson?: (value: unknown) => A | Refusal
}

/** The reader of cells whose type already says that they fit. */
export const asItIs = <A>(cell: A): A => cell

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
): Pick<Scalar<A>, 'fromServer' | 'fromValue'> {
  return {
    fromServer: () => read,
    fromValue: (value) => (typeof value === 'string' ? read(value) : WRONG_KIND),
  }
}
