// The value of a subquery inside an expression.
import { NEVER } from '../shape.js'
import { listOf } from './arrays.js'
import { SubqueryKind, Type } from './codes.js'
import { valueOf } from './expression.js'
import { behind, ELEMENT, within, type Given } from './paths.js'
import { columnsOf } from './query.js'
import type { Scope } from './scope.js'
import type { TreeNode } from './tree.js'
import { orNull, plain, possible, unknown, valueAt, type Value } from './values.js'

/** The value of a `SUBLINK` node. */
export function subqueryValue(node: TreeNode, scope: Scope, given: Given): Value {
  const { setting } = scope.level
  const query = node.node('subselect')
  const firstColumn = (ofIt: Given): Value => valueAt(columnsOf(query, setting, scope, behind(0, ofIt)), 0)

  switch (node.number('subLinkType')) {
    case SubqueryKind.exists:
      return plain(NEVER, Type.bool)
    case SubqueryKind.scalar:
      return orNull(
        firstColumn(given),
        alwaysHasRow(query) ? NEVER : possible('a subquery gives NULL when it finds no row'),
      )
    case SubqueryKind.array: {
      const element = firstColumn(within(given, ELEMENT))
      return {
        ...listOf(element),
        typeId: setting.catalog.types.get(element.typeId)?.arrayId || element.typeId,
      }
    }
    case SubqueryKind.any:
    case SubqueryKind.all: {
      const placeholders = columnsOf(query, setting, scope, [])
      return plain(valueOf(node.node('testexpr'), { ...scope, placeholders }).nullness, Type.bool)
    }
    default:
      return plain(unknown('rowfold does not follow a comparison of a row with a subquery'))
  }
}

/** The clauses that can take a query's only row away. */
const DROPPING_CLAUSES = [
  'setOperations',
  'groupClause',
  'groupingSets',
  'havingQual',
  'limitCount',
  'limitOffset',
]

/** Whether a query gives a row whatever the data is: it sums up all its rows, or it reads nothing. */
export function alwaysHasRow(query: TreeNode): boolean {
  if (query.flag('hasTargetSRFs') || DROPPING_CLAUSES.some((clause) => query.has(clause))) return false
  const from = query.node('jointree')
  return query.flag('hasAggs') || (!from.has('fromlist') && !from.has('quals'))
}
