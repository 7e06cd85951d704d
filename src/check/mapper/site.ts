// The terms of judging a mapper. Columns are found by the reader's own binding, so that the two cannot disagree.
import type { MappingError, Path } from '../../error/errors.js'
import { isInvalid } from '../../error/place.js'
import type { Bound, Layout, Scope } from '../../read/bound.js'
import type { Node } from '../../tree/node.js'
import type { Problem } from '../finding.js'
import type { Place } from '../shape.js'
import type { Case, Cells } from './cells.js'

/** A row that a mapper reads: that of the result, the members of a JSON object, or one element. */
export interface Row {
  readonly cells: Cells
  readonly layout: Layout
  /** The place of each of the layout's columns. */
  readonly places: readonly Place[]
  /** The result's column that the row is in, and the path to it in the output. */
  readonly outerColumn: string | undefined
  readonly path: Path
  /** The mapper is read only in the rows of these cases. */
  readonly cases: readonly Case[]
}

/** Where a node is judged. */
export interface Site extends Row {
  readonly scope: Scope
  /** A `many` or a default around the node passes over the rows in which its key is NULL. */
  readonly skipsNullKey: boolean
  /** Judges a node, and a whole mapper. They are passed in to avoid an import cycle. */
  readonly judge: (node: Node, site: Site) => Problem[]
  readonly judgeRow: (node: Node, row: Row) => Problem[]
}

/** A node as the reader binds it, with the faults of its columns. */
export function bindAt(node: Node, { scope }: Site): { bound: Bound; faults: MappingError[] } {
  const state = { ...scope.state, faults: [], lateChecks: [] }
  return { bound: state.bind(node, { ...scope, state }), faults: state.faults }
}

/** A problem of the column at a position. */
export function problemAt(site: Site, position: number, details: Omit<Problem, 'path' | 'column'>): Problem {
  const column = site.outerColumn ?? site.layout.columns[position]?.name
  return { ...details, path: [...site.path, ...site.scope.path], column }
}

/** The reader's faults of a row's columns, as problems. */
export function problemsIn(row: Row, faults: readonly MappingError[]): Problem[] {
  return faults.map((fault) => ({
    severity: 'error',
    // The keys of a document are a part of its row.
    needs: row.layout.source === 'json' && !isInvalid(fault) ? 'value' : undefined,
    path: [...row.path, ...fault.path],
    column: fault.column,
    message: fault.message,
  }))
}
