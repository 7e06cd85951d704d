// The interpreter that reads: it matches a tree to a list of columns.
import { isInvalid } from '../error/place.js'
import { flawAt } from '../tree/flaws.js'
import type { Node } from '../tree/node.js'
import type { BindState, Bound, Layout, OuterColumn, Plan, Scope } from './bound.js'
import { failing, faulty } from './faults.js'
import { bindField } from './nodes/field.js'
import { bindExact } from './nodes/exact.js'
import { bindAttempt, bindConvert, bindKind } from './nodes/convert.js'
import { bindConstant, bindDefault, bindIfMissing, bindOptional } from './nodes/defaults.js'
import { bindMany } from './nodes/many.js'
import { bindPair, bindProduct } from './nodes/product.js'
import { bindSum } from './nodes/sum.js'
import { scopeInside } from './scopes.js'

function bind(node: Node, scope: Scope): Bound {
  switch (node._tag) {
    case 'invalid':
      return faulty(scope, flawAt(scope.path, node.message))
    case 'constant':
      return bindConstant(node, scope)
    case 'field':
      return bindField(node, scope)
    case 'product':
      return bindProduct(node, scope)
    case 'pair':
      return bindPair(node, scope)
    case 'sum':
      return bindSum(node, scope)
    case 'lazy':
      return bind(node.resolve(), scope)
    case 'convert':
      return bindConvert(node, scope)
    case 'kind':
      return bindKind(node, scope)
    case 'default':
      return bindDefault(node, scope)
    case 'ifMissing':
      return bindIfMissing(node, scope)
    case 'optional':
      return bindOptional(node, scope)
    case 'attempt':
      return bindAttempt(node, scope)
    case 'assumed':
      return bind(node.inner, scope)
    case 'exact':
      return bindExact(node, scope)
    case 'many':
      return bindMany(node, scope)
    case 'keyed':
    case 'prefix':
    case 'fromTable':
    case 'point':
      return bind(node.inner, scopeInside(node, scope))
  }
}

/** The scope at the top of a row, with a state of its own. */
export function rootScope(layout: Layout, outerColumn?: OuterColumn): Scope {
  const state: BindState = {
    layout,
    outerColumn,
    bind,
    planOf,
    faults: [],
    lateChecks: [],
    numbers: [],
    dates: [],
    verbatim: [],
    nullable: [],
    slots: 0,
  }
  return {
    state,
    path: [],
    prefix: '',
    view: undefined,
    propertyKey: undefined,
    explicit: undefined,
    keyedBy: undefined,
    isKey: false,
  }
}

/** Matches the names, checks the types and picks each cell's reader. The mapper must have no flaws. */
export function planOf(node: Node, layout: Layout, outerColumn?: OuterColumn): Plan {
  const scope = rootScope(layout, outerColumn)
  const { state } = scope
  const bound = bind(node, scope)
  for (const { faultsOf, isDeferred } of state.lateChecks) {
    const found = faultsOf(bound)
    if (!isDeferred) for (const fault of found) state.faults.push(fault)
  }
  const faults = state.faults.some(isInvalid) ? state.faults.filter(isInvalid) : state.faults
  const dates = state.dates.filter((position) => !state.verbatim.includes(position))
  return {
    faults,
    dates,
    nullable: state.nullable,
    positions: bound.positions,
    bound: faults.length > 0 ? failing(faults) : bound,
  }
}
