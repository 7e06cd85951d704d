// What the readers of all containers share.
import { copyError, type MappingError, type Path } from '../../error/errors.js'
import { Issues, Refusal } from '../../error/refusal.js'
import { MOST_LEVELS, TOO_MANY_LEVELS } from '../../text/members.js'
import type { SqlType } from '../../column/sql-types.js'
import type { Node } from '../../tree/node.js'
import type { Column, Layout, OuterColumn, ReadCell, ReadState, Scope } from '../bound.js'
import { elementsOf, type Elements } from './elements.js'

/** Makes the reader of a container's cells, with the mapper that is inside it. */
export type BindContainer = (inner: Node, column: Column, scope: Scope) => ReadCell

/** Gives a value, a `Refusal` or `FAILED`. */
export type Read = (value: unknown, state: ReadState) => unknown

/** An element of a SQL array is an array itself. */
export const MORE_DIMENSIONS = new Refusal('a further dimension', 'nest another array(...)')

/** The type of a part of which only the text is known. Each of its values is checked in place of the type. */
export const UNTYPED_TEXT: SqlType = { name: 'text', family: 'custom' }

/** The result's column that a container is in, or is itself. */
export function outerColumnOf(name: string, { state }: Scope): OuterColumn {
  return state.outerColumn ?? newOuterColumn(name)
}

/** A result's column for which no readers have been made yet. */
export function newOuterColumn(name: string): OuterColumn {
  return { name, readers: { sql: new Map(), json: new Map(), object: new Map() } }
}

/** The faults of the mapper inside a container, with the container's path before their own. */
export function faultsUnder(path: Path, faults: readonly MappingError[]): MappingError[] {
  return faults.map((fault) => copyError(fault, { path: [...path, ...fault.path] }))
}

/** The reader of a container's elements, which is made on first use. */
export function lazyElements(
  inner: Node,
  source: Layout['source'],
  column: Column,
  outer: OuterColumn,
  { state }: Scope,
): () => Elements {
  let elements: Elements | undefined
  return () => (elements ??= elementsOf(inner, source, column, outer, state))
}

/** The refusal of a value of another kind. */
export function notA(expected: string, value: unknown): Refusal {
  return new Issues([
    { path: [], expected, value, advice: value === null ? 'use nullable or withDefault' : undefined },
  ])
}

/** Lets a reader of a composite's or a range's text count as one level of nesting. */
export function asLevel(
  read: (text: string, state: ReadState) => unknown,
): (text: string, state: ReadState) => unknown {
  return (text, state) => {
    if (state.level === MOST_LEVELS) return TOO_MANY_LEVELS
    state.level++
    const value = read(text, state)
    state.level--
    return value
  }
}
