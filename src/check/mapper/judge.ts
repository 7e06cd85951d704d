// The interpreter that verifies: it holds a tree against all the rows that a query can give.
import { ELEMENT } from '../../error/place.js'
import { planOf, rootScope } from '../../read/bind.js'
import type { Layout, List, Scope } from '../../read/bound.js'
import { newOuterColumn } from '../../read/containers/cells.js'
import { scopeInside, scopeOfProperty } from '../../read/scopes.js'
import type { Default, IfMissing, Many, Node, Optional, Product } from '../../tree/node.js'
import { keysWithin } from '../../tree/questions.js'
import type { Problem } from '../finding.js'
import type { Cells } from './cells.js'
import { judgeMembers } from './containers.js'
import { judgeField, judgeWholeElement, judgeZero } from './fields.js'
import { canBeAbsent, refusingNull, wherePresent } from './nulls.js'
import { bindAt, problemsIn, type Row, type Site } from './site.js'
import { judgeSum } from './sums.js'

function judge(node: Node, site: Site): Problem[] {
  switch (node._tag) {
    case 'invalid':
    case 'constant':
      return []
    case 'field':
      return judgeField(node, site)
    case 'product':
      return site.layout.isElement ? judgeWholeElement(site) : judgeProduct(node, site)
    case 'sum':
      return site.layout.isElement ? judgeWholeElement(site) : judgeSum(node, site)
    case 'pair':
      return node.sides.flatMap((side) => judge(side, { ...site, skipsNullKey: false }))
    case 'lazy':
      return judge(node.resolve(), site)
    case 'default':
      return judgeDefault(node, site)
    case 'many':
      return judgeMany(node, site)
    case 'ifMissing':
    case 'optional':
      return judgeIfThere(node, site)
    case 'assumed':
      return judge(node.inner, site).filter(({ needs }) => needs !== 'null')
    // A row's fault is a value here, and fails nothing.
    case 'attempt':
      return judge(node.inner, site).filter(({ needs }) => needs === undefined)
    // What a function of the caller's does with a value cannot be known.
    case 'convert':
    case 'kind':
    case 'exact':
      return judge(node.inner, site)
    case 'keyed':
    case 'prefix':
    case 'fromTable':
    case 'point':
      return judge(node.inner, { ...site, scope: scopeInside(node, site.scope) })
  }
}

function judgeProduct(node: Product, site: Site): Problem[] {
  const { parts } = node
  const { scope } = site
  // The only unnamed part lends the product its key, unless that has one of its own.
  const isLent = !scope.keyedBy && parts.filter(({ key }) => key === undefined).length === 1
  const ofParts = parts.flatMap((part) => {
    const { key } = part
    const inner =
      key === undefined
        ? { ...scope, keyedBy: keysWithin(part, parts, scope.keyedBy) }
        : scopeOfProperty(key, scope)
    return judge(part.node, {
      ...site,
      scope: inner,
      skipsNullKey: site.skipsNullKey && isLent && key === undefined,
    })
  })
  const [property] = scope.keyedBy ?? []
  if (property === undefined) return ofParts

  // A key that is all NULL is refused, even if each of its fields takes NULL.
  const atKey = { ...site, scope: scopeOfProperty(property, scope) }
  const positions = bindAt(node, site).bound.keyPositions ?? []
  const ofKey = refusingNull(
    atKey,
    positions,
    'which a key must not be',
    'use nullable around the keyed mapper',
  )
  const isSaid = ({ severity, path }: Problem): boolean =>
    ofParts.some(
      (other) => other.needs === 'null' && other.severity === severity && other.path.join() === path.join(),
    )
  return [...ofParts, ...ofKey.filter((problem) => !isSaid(problem))]
}

function judgeDefault(node: Default, site: Site): Problem[] {
  const { bound, faults } = bindAt(node.inner, site)
  // With lists and no key it is there if any row of its parent has a child, which says nothing of one row.
  const spansRows = bound.lists.length > 0 && !bound.keyOf
  const isAlwaysRead = spansRows || (faults.length === 0 && !canBeAbsent(bound, site))
  const inside = isAlwaysRead ? site : wherePresent(site, bound, bound.isNull)
  return [...judgeZero(node, site, faults.length > 0 ? [] : bound.positions), ...judge(node.inner, inside)]
}

function judgeMany(node: Many, site: Site): Problem[] {
  const { bound } = bindAt(node, site)
  const { keyOf } = bound.lists[0] as List
  const scope: Scope = { ...site.scope, path: [...site.scope.path, ELEMENT], keyedBy: undefined }
  return judge(
    node.inner,
    wherePresent({ ...site, scope }, bound, (row) => keyOf(row) === null),
  )
}

function judgeIfThere({ _tag, inner }: IfMissing | Optional, site: Site): Problem[] {
  const { bound, faults } = bindAt(inner, site)
  if (bound.positions.length > 0 || site.scope.isKey) return judge(inner, site)
  if (_tag === 'ifMissing') return []
  return problemsIn(site, faults).map((problem) => ({
    ...problem,
    severity: 'warning',
    message: `the class's property is never set, since ${problem.message}; select its column, or mark it with Skip`,
  }))
}

function judgeRow(node: Node, row: Row): Problem[] {
  const { layout, outerColumn: name } = row
  const outer = name === undefined ? undefined : newOuterColumn(name)
  const site: Site = { ...row, scope: rootScope(layout, outer), skipsNullKey: false, judge, judgeRow }
  const ofColumns = problemsIn(row, planOf(node, layout, outer).faults)
  const ofMembers = layout.isElement && ofColumns.length === 0 ? judgeMembers(node, site) : []
  return [...ofColumns, ...judge(node, site), ...ofMembers]
}

/** All that can go wrong where a mapper with no flaws reads a result. A problem may be listed twice. */
export function judgeResult(node: Node, layout: Layout, cells: Cells): Problem[] {
  const places = layout.columns.map((_, position) => [position])
  return judgeRow(node, { cells, layout, places, outerColumn: undefined, path: [], cases: [[]] })
}
