import { mark } from '../base/copies.js'
import { Refusal, WRONG_KIND } from '../error/refusal.js'
import { isStorable } from '../base/strings.js'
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

/** A table's column, or the element of its array, as something to write to. Domains are resolved. */
export interface TargetColumn extends ServerColumn {
  /** The length or the precision, coded as in `atttypmod`. It is -1 where there is none. */
  readonly modifier: number
  /** The type as SQL. It is absent where the server keeps text as it is given, as for an enum. */
  readonly cast: string | undefined
  /** An enum's labels. */
  readonly labels?: readonly string[] | undefined
  readonly element?: TargetColumn | undefined
  /** The bounds of a range or a multirange, and whether it orders them in another way than their type does. */
  readonly bound?: TargetColumn | undefined
  readonly hasOwnOrder?: boolean | undefined
  /** A composite's attributes. */
  readonly attributes?: readonly { readonly name: string; readonly column: TargetColumn }[] | undefined
  /** What separates values of this type in an array. */
  readonly delimiter: string
  /** How `unknown` writes a value. The driver supplies it, and it may throw. */
  readonly serialize: (value: unknown) => string
}

/** A parameter that the driver has to write, since only it will learn the type. */
export class DriverValue {
  constructor(readonly value: unknown) {}
}

/** What a column type that reads and writes a whole cell at once is made of. */
export interface Scalar<A> {
  readonly name: string
  /** What NULL becomes in a class's primitive property. */
  readonly zero?: A
  /** The built-in types that can fit; all of them where this is absent. */
  readonly families?: readonly Family[]
  /** The only texts that it takes, where it lists them. */
  readonly labels?: readonly string[]
  /** Picks the reader of the text that the server sends for a column. */
  readonly fromText: (column: ServerColumn) => (text: string) => A | Refusal
  /** `fromValue` gives the same as `fromText` for a cell that arrives as a number or a boolean. */
  readonly readsDecoded?: boolean
  /** It reads with the driver's parser. */
  readonly usesParser?: boolean
  /** Reads a value of a plain object or of a JSON document. */
  readonly fromValue: (value: unknown) => A | Refusal
  /** Reads a value of a JSON document, where that differs. */
  readonly fromJson?: (value: unknown) => A | Refusal
  /** `fromValue` gives the same for a timestamp's text and for its `Date`, so JSON need not make the text. */
  readonly takesDate?: boolean
  /** Picks the writer of a column's text, or of a parameter's. It gets any value, since JavaScript checks none. */
  readonly toText: (column: TargetColumn | undefined) => (value: unknown) => string | DriverValue | Refusal
  /** Writes a value as JSON. `jsonb` keeps a number's value, but not how it was written. */
  readonly toJson: (value: unknown, isJsonb: boolean) => string | Refusal
  /** A column's scale may round its values. */
  readonly mayRound?: boolean
  /**
   * Whether a write must ask the server how it spells a value of this type, as for an `interval` that is read as
   * text. Where this is absent, a write asks for the types that rowfold does not parse.
   */
  readonly readsRendering?: (type: SqlType) => boolean
}

/** The reader of text that needs no check. */
export const identity = <A>(cell: A): A => cell

const scalars = new WeakMap<object, Scalar<unknown>>()

/** Makes a column type. */
export function columnType<A>(scalar: Scalar<A>): ColumnType<A> {
  const type = Object.freeze(mark({ name: scalar.name }, 'a column type'))
  scalars.set(type, scalar)
  return type as unknown as ColumnType<A>
}

/** What `columnType` was given, or `undefined` for anything that it did not make. */
export function scalarOf(type: unknown): Scalar<unknown> | undefined {
  return scalars.get(type as object)
}

/** The readers of a type that reads text by one rule, wherever it comes from. */
export function readingText<A>(
  read: (text: string) => A | Refusal,
): Pick<Scalar<A>, 'fromText' | 'fromValue'> {
  return {
    fromText: () => read,
    fromValue: (value) => (typeof value === 'string' ? read(value) : WRONG_KIND),
  }
}

/** The refusal of text that the server would reject or change. */
export const NOT_STORABLE = new Refusal(
  'text with a NUL or half of a surrogate pair',
  'remove them, or store bytes',
)

/** The two writers of a type that writes a string by one rule, which gives the text or refuses it. */
export function writingText(
  write: (text: string) => string | Refusal,
): Pick<Scalar<unknown>, 'toText' | 'toJson'> {
  const toText = (value: unknown): string | Refusal => {
    if (typeof value !== 'string') return WRONG_KIND
    return isStorable(value) ? write(value) : NOT_STORABLE
  }
  return { toText: () => toText, toJson: (value) => asJsonString(toText(value)) }
}

/** Text as a JSON string. A refusal stays as it is. */
export function asJsonString(text: string | Refusal): string | Refusal {
  return typeof text === 'string' ? JSON.stringify(text) : text
}
