// Values that stand in: for no column at all, for NULL, and for columns that are missing.
import {
  valueOf,
  type Constant,
  type Default,
  type Fallback,
  type IfMissing,
  type Node,
  type Optional,
} from '../../tree/node.js'
import { readsColumns } from '../../tree/questions.js'
import { columnless, withReader, type Bound, type Reader, type ReadState, type Scope } from '../bound.js'
import { BoundField } from '../bound-field.js'
import { conversionFault, deferrer, report } from '../faults.js'

const NO_INPUT = columnless(() => null)

function readerOf(fallback: Fallback, scope: Scope, input: Bound): Reader {
  if (typeof fallback !== 'function') return () => fallback
  return (_, state) => {
    try {
      return valueOf(fallback)
    } catch (cause) {
      return report(state, conversionFault(scope, input, 'the fallback threw for', cause))
    }
  }
}

/** Binds `skip`. */
export function bindConstant({ value }: Constant, scope: Scope): Bound {
  return columnless(readerOf(value, scope, NO_INPUT))
}

/** Binds `withDefault` and `nullable`. */
export function bindDefault({ inner, value }: Default, scope: Scope): Bound {
  const bound = scope.state.bind(inner, scope)
  if (bound.positions.length === 0) return bound
  scope.state.nullable.push(...bound.positions)
  const { read, isNull } = bound
  const standIn = readerOf(value, scope, bound)
  if (bound instanceof BoundField)
    return new BoundField(bound.position, bound.convert, standIn, bound.onRefusal)
  return withReader(bound, (row, state) => (isNull(row, state) ? standIn(row, state) : read(row, state)))
}

/** Binds `ifMissing`. */
export function bindIfMissing({ inner, value }: IfMissing, scope: Scope): Bound {
  return whenMissing(inner, scope, ({ read, lists }) => {
    const standIn = readerOf(value, scope, NO_INPUT)
    // Objects with one key need not have the same properties: a later one may bring children.
    const hasChildren = ({ group }: ReadState): boolean => lists.some(({ slot }) => group?.childrenAt(slot))
    return {
      read: (row, state) => (hasChildren(state) ? read(row, state) : standIn(row, state)),
      isNull: (_, state) => !hasChildren(state),
      lists: lists.map((list) => ({ ...list, keyOf: () => null })),
    }
  })
}

/** Binds a bean's property that may have no column. */
export function bindOptional({ inner }: Optional, scope: Scope): Bound {
  return whenMissing(inner, scope, () => ({ isOmitted: true, isNull: () => true }))
}

function whenMissing(node: Node, scope: Scope, standIn: (missing: Bound) => Partial<Bound>): Bound {
  const deferFaults = deferrer(scope)
  const bound = scope.state.bind(node, scope)
  // A key must be there: without its column, all rows would fold into one.
  if (bound.positions.length > 0 || scope.isKey || !readsColumns(node)) return bound
  deferFaults()
  return { ...bound, keyOf: bound.keyOf && (() => null), ...standIn(bound) }
}
