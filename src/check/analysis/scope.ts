// Where an expression stands: in which query, and with what known of the row at hand.
import type { Nullness } from '../shape.js'
import type { Catalog } from './catalog.js'
import { RowVersion, SourceKind, WHOLE_ROW } from './codes.js'
import type { Path } from './paths.js'
import { UnknownTree, type TreeNode } from './tree.js'
import type { Value } from './values.js'

/** What is the same for all the levels of one statement or view. */
export interface Setting {
  readonly catalog: Catalog
  readonly parameters: readonly Nullness[]
  /** The views that are being followed, from the outermost on. */
  readonly views: readonly number[]
  /** The name of the materialized view that is being followed, whose rows may be older than any constraint. */
  readonly snapshot?: string | undefined
  /** The columns of the views that have been analysed, since several paths may lead to one. */
  readonly viewColumns: Map<string, readonly Value[]>
}

/** One query or subquery. Its sources are the entries of its range table, numbered from 1. */
export interface Level {
  readonly query: TreeNode
  readonly setting: Setting
  /** The scope of the query around it. */
  readonly outer: Scope | undefined
  /** The columns of the sources and of the CTEs that have been analysed. */
  readonly columns: Map<string, readonly Value[]>
  /** What each recursive CTE that is being analysed is known to give so far, by name. */
  readonly recursions: Map<string, readonly Value[]>
}

/** Something that is not NULL. */
export interface Fact {
  /** Is equal for equal facts. For an expression, it is the expression's key. */
  readonly key: string
  /** For a source: its number, and the path into its row. An empty path says that no outer join has made up the row. */
  readonly source?: number
  readonly path?: Path
}

/** A level, and what is known of one of its rows. */
export interface Scope {
  readonly level: Level
  readonly facts: readonly Fact[]
  /** What holds for every row that `from` and `where` give, which is what aggregates read. */
  readonly inputFacts: readonly Fact[]
  /** What holds for every row after `having`, which is what window functions read. */
  readonly outputFacts: readonly Fact[]
  /** Is there where a row may sum up no rows, or may leave grouped expressions out. */
  readonly summary?: Summary | undefined
  /** What the placeholders stand for: the columns of the subquery of `in`, or the element that an array's cast takes. */
  readonly placeholders?: readonly Value[] | undefined
}

/** The keys of the expressions that a query groups by. */
export interface Summary {
  readonly inEverySet: ReadonlySet<string>
  readonly inSomeSets: ReadonlySet<string>
}

/** The same scope, with more that is known. */
export const knowing = (scope: Scope, facts: readonly Fact[]): Scope =>
  facts.length === 0 ? scope : { ...scope, facts: [...scope.facts, ...facts] }

/** The scope of the rows that a row with aggregates is made of. The facts of a plain group hold for each of its rows. */
export const inputOf = (scope: Scope): Scope =>
  scope.summary ? { ...scope, facts: scope.inputFacts, summary: undefined } : scope

/** The scope that is so many queries further out. */
export function outerScope(scope: Scope, levels: number): Scope {
  if (levels === 0) return scope
  if (!scope.level.outer) throw new UnknownTree('a reference leads out of the statement')
  return outerScope(scope.level.outer, levels - 1)
}

/** The fact that a part of a source's row is not NULL. */
export const sourceFact = (source: number, path: Path): Fact => ({
  key: ['source', source, ...path].join(' '),
  source,
  path,
})

/** The entry of a source. */
export const sourceAt = ({ query }: Level, source: number): TreeNode => query.nodeAt('rtable', source - 1)

/** The name by which the query knows a source. */
export const aliasOf = (entry: TreeNode): string => entry.node('eref').text('aliasname')

/** A `VAR` node: a column of a source, or its whole row. */
export interface Variable {
  /** The scope of the query that has the source. */
  readonly scope: Scope
  readonly source: number
  readonly entry: TreeNode
  /** The column's number, from 1. */
  readonly column: number
  readonly version: number
  /** The expression that it is only another name for, as a column of a join or of a group is. */
  readonly standsFor: TreeNode | undefined
}

/** Reads a `VAR` node. */
export function variableOf(node: TreeNode, from: Scope): Variable {
  const scope = outerScope(from, node.number('varlevelsup'))
  const source = node.number('varno')
  const column = node.number('varattno')
  const entry = sourceAt(scope.level, source)
  const version = node.has('varreturningtype') ? node.number('varreturningtype') : RowVersion.default
  return { scope, source, entry, column, version, standsFor: expressionBehind(entry, column) }
}

/** The expression that a column of a join or of a group stands for. */
export function expressionBehind(entry: TreeNode, column: number): TreeNode | undefined {
  if (column === WHOLE_ROW) return undefined
  const kind = entry.number('rtekind')
  if (kind === SourceKind.join) return entry.nodeAt('joinaliasvars', column - 1)
  return kind === SourceKind.group ? entry.nodeAt('groupexprs', column - 1) : undefined
}
