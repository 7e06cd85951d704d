// The interpreter that writes: it matches a tree to the slots of a destination.
import type { MappingError } from '../error/errors.js'
import type { Node } from '../tree/node.js'
import { unwritable } from './faults.js'
import { bindConvert, bindKind } from './nodes/convert.js'
import { bindConstant, bindDefault, bindIfMissing } from './nodes/defaults.js'
import { bindField } from './nodes/field.js'
import { bindProduct } from './nodes/product.js'
import { bindSum } from './nodes/sum.js'
import {
  rootScope,
  type BindState,
  type Destination,
  type Policy,
  type Scope,
  type Writer,
} from './writer.js'

const WAY_OUT = 'write with a mapper that lacks it, or list its property in generated'

function bind(node: Node, scope: Scope): Writer {
  switch (node._tag) {
    case 'invalid':
      return unwritable(scope, node.message)
    case 'constant':
      return bindConstant(node, scope)
    case 'field':
      return bindField(node, scope)
    case 'product':
      return bindProduct(node, scope)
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
    case 'pair':
      return unwritable(scope, 'an Applicative mapper cannot be written; use struct')
    case 'attempt':
      return unwritable(scope, `attempt cannot be written; ${WAY_OUT}`)
    case 'many':
      return unwritable(
        scope,
        `many cannot be written, since its items are rows of another table; ${WAY_OUT}`,
      )
    // These matter only to reading or to `verify`. A bean's property with no column would be lost, and so is a fault.
    case 'optional':
    case 'exact':
    case 'assumed':
    case 'fromTable':
      return bind(node.inner, scope)
    case 'keyed':
      return bind(node.inner, { ...scope, keyedBy: scope.keyedBy ?? node.properties })
    case 'prefix':
      return bind(node.inner, { ...scope, prefix: scope.prefix + node.prefix })
    case 'point': {
      const target = typeof node.target === 'string' ? scope.prefix + node.target : node.target
      return bind(node.inner, { ...scope, explicit: scope.explicit ?? target })
    }
  }
}

/** A whole mapper, bound for writing. */
export interface WritePlan {
  readonly writer: Writer
  /** What is wrong whatever the values are. */
  readonly faults: readonly MappingError[]
}

/** Binds a mapper that has no flaws. */
export function writePlanOf(node: Node, destination: Destination, policy: Policy | undefined): WritePlan {
  const state: BindState = { bind, faults: [], containers: [] }
  return {
    writer: bind(node, {
      ...rootScope(state, destination, undefined),
      policy,
      isCondition: policy?.mode === 'where',
    }),
    faults: state.faults,
  }
}
