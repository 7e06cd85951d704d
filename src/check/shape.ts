// What the analysis of a query knows of its columns. It is all that the analysis and `verify` know of each other.

/** Whether a value can be NULL. `why` completes a sentence, as in "t is on the optional side of a left join". */
export type Nullness =
  | { readonly is: 'never' }
  | { readonly is: 'unknown'; readonly why: string }
  | { readonly is: 'possible'; readonly why: string }

/** It is certain not to be NULL. */
export const NEVER: Nullness = { is: 'never' }

/** A column of a result, or a part of one. */
export interface Shape {
  /** Inside JSON, this stands for JSON's `null` too. */
  readonly nullness: Nullness
  /** The value's SQL type, with its domain where it has one. Inside JSON, it is the type before the conversion. */
  readonly typeId: number | undefined
  /** The table's column whose values it passes on unchanged, also through views and subqueries. */
  readonly origin?: { readonly tableId: number; readonly name: string } | undefined
  /** What it is made of, where the query itself builds it. It is absent for what is stored, or not understood. */
  readonly parts?: Parts | undefined
  /** The query builds it as JSON, an array or a row, in a way that is not understood. This says why. */
  readonly opaque?: string | undefined
}

/** The parts of a JSON object or a row, of a JSON array whose items are listed, or of a SQL or JSON array of any length. */
export type Parts<S extends Shape = Shape> =
  | { readonly kind: 'object'; readonly members: readonly (S & Member)[] }
  | { readonly kind: 'tuple'; readonly items: readonly S[] }
  | { readonly kind: 'list'; readonly element: S }
  /** A JSON object whose keys come from the data. */
  | { readonly kind: 'record'; readonly value: S }

/** The parts by their positions. */
export function shapesIn<S extends Shape>(parts: Parts<S>): readonly S[] {
  switch (parts.kind) {
    case 'object':
      return parts.members
    case 'tuple':
      return parts.items
    case 'list':
      return [parts.element]
    case 'record':
      return [parts.value]
  }
}

/** A shape and all that are inside it, however deep. */
export function withAllParts(shape: Shape): Shape[] {
  return [shape, ...(shape.parts ? shapesIn(shape.parts).flatMap(withAllParts) : [])]
}

/** A column, or a member of an object. The shape of a part is that for the rows in which the whole is not NULL. */
export interface Member extends Shape {
  readonly name: string
}

/** Leads to a column and then into its parts, each by its position. The element of a list or a record has position 0. */
export type Place = readonly number[]

/** An analysed query. */
export interface Analysis {
  /**
   * The result's columns, for the rows in which the values at these places are not NULL. A place inside a list speaks
   * of one element, and narrows only what is said of that same element.
   */
  columns(notNull: readonly Place[]): readonly Member[]
}

/** Why a query could not be analysed, as on a replica. It completes a sentence. */
export interface Unavailable {
  readonly why: string
}

/** A statement that the server has described alone, and so has accepted as one statement. */
export interface Described {
  readonly text: string
  readonly parameterTypes: readonly number[]
  /** Whether each parameter can be NULL. */
  readonly parameters: readonly Nullness[]
}
