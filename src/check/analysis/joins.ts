// Works out which sources an outer join may have replaced with NULLs, and which join conditions hold for a row.
import { entryOf } from '../../base/entry-of.js'
import { JoinType, SourceKind } from './codes.js'
import { isTrueConstant } from './constants.js'
import { factsIf } from './facts.js'
import { sourceAt, type Fact, type Scope } from './scope.js'
import { alwaysHasRow } from './subqueries.js'
import { UnknownTree, type TreeNode } from './tree.js'

/** What is known of one row of a query's `from`. */
export interface JoinedRow {
  /** The scope's own facts and those that follow from the joins, by key. */
  readonly facts: ReadonlyMap<string, Fact>
  /** The sources that may be missing, each with the reason, as in "on the optional side of a left join". */
  readonly optional: ReadonlyMap<number, string>
}

/** For each kind of join, why its left side and its right side may be missing. */
const OPTIONAL_SIDES = new Map<number, readonly (string | undefined)[]>([
  [JoinType.inner, []],
  [JoinType.left, [undefined, 'on the optional side of a left join']],
  [JoinType.right, ['on the optional side of a right join', undefined]],
  [JoinType.full, ['in a full join', 'in a full join']],
])

const rows = new WeakMap<Scope, JoinedRow>()

/** What the joins add to a scope. */
export function joinedRowOf(scope: Scope): JoinedRow {
  return entryOf(rows, scope, () => {
    const facts = new Map(scope.facts.map((fact) => [fact.key, fact]))
    // A summary may be that of no rows, for which no condition has held.
    if (scope.summary) return { facts, optional: new Map() }
    // A condition that holds can show that another source is there, whose condition then holds too.
    for (;;) {
      const knownBefore = facts.size
      const optional = walkJoins(scope, facts)
      if (facts.size === knownBefore) return { facts, optional }
    }
  })
}

const sidesOf = (join: TreeNode): TreeNode[] =>
  join.tag === 'JOINEXPR' ? [join.node('larg'), join.node('rarg')] : []

const withItsSides = (item: TreeNode): TreeNode[] => [item, ...sidesOf(item).flatMap(withItsSides)]

/** The number of a source or of a join. */
const numberOf = (item: TreeNode): number => item.number('rtindex')

const fromListOf = ({ level }: Scope): TreeNode[] => level.query.node('jointree').nodes('fromlist')

/** The numbers of the two sides of a join. */
export function sidesOfJoin(source: number, scope: Scope): number[] {
  const join = fromListOf(scope)
    .flatMap(withItsSides)
    .find((item) => numberOf(item) === source)
  return join ? sidesOf(join).map(numberOf) : []
}

/** Adds the facts of the conditions that are known to hold, and gives the sources that may be missing. */
function walkJoins(scope: Scope, facts: Map<string, Fact>): Map<number, string> {
  const present = new Set([...facts.values()].map(({ source }) => source))
  const optional = new Map<number, string>()

  /** Visits an item whose row is there, or marks all in it as optional. It tells which of the two it did. */
  function visit(item: TreeNode, whyOptional: string | undefined): boolean {
    const sources = withItsSides(item).map(numberOf)
    if (whyOptional !== undefined && !sources.some((source) => present.has(source))) {
      for (const source of sources) optional.set(source, whyOptional)
      return false
    }
    if (item.tag !== 'JOINEXPR') return true

    const reasons = OPTIONAL_SIDES.get(alwaysMatches(item, scope) ? JoinType.inner : item.number('jointype'))
    if (!reasons) throw new UnknownTree('a join is of an unknown kind')
    const hasBothSides = sidesOf(item)
      .map((side, index) => visit(side, reasons[index]))
      .every(Boolean)
    if (hasBothSides)
      for (const fact of factsIf(item.optionalNode('quals'), 'true', scope)) facts.set(fact.key, fact)
    return true
  }

  for (const item of fromListOf(scope)) visit(item, undefined)
  return optional
}

/** As `left join lateral (select count(*) …) on true` does. */
function alwaysMatches(join: TreeNode, { level }: Scope): boolean {
  const condition = join.optionalNode('quals')
  if (join.number('jointype') !== JoinType.left || !condition || !isTrueConstant(condition)) return false
  const entry = sourceAt(level, numberOf(join.node('rarg')))
  return entry.number('rtekind') === SourceKind.subquery && alwaysHasRow(entry.node('subquery'))
}
