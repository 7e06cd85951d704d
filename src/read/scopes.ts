// How the nodes that name columns change the scope of what is inside them.
import type { FromTable, Keyed, Point, Prefix } from '../tree/node.js'
import type { Scope } from './bound.js'
import { viewOf } from './view.js'

/** The scope of a node's `inner`. */
export function scopeInside(node: Keyed | Prefix | FromTable | Point, scope: Scope): Scope {
  switch (node._tag) {
    case 'keyed':
      return { ...scope, keyedBy: scope.keyedBy ?? node.properties }
    case 'prefix':
      return { ...scope, prefix: scope.prefix + node.prefix }
    case 'fromTable': {
      const { layout } = scope.state
      if (!layout.hasTables) return scope
      // The index of a tuple outside is no position among this table's columns.
      const propertyKey = typeof scope.propertyKey === 'number' ? undefined : scope.propertyKey
      return { ...scope, propertyKey, view: viewOf(node, layout) }
    }
    case 'point': {
      const target = typeof node.target === 'string' ? scope.prefix + node.target : node.target
      return { ...scope, explicit: scope.explicit ?? target }
    }
  }
}

/** The scope of a product's part that has a name or an index. */
export function scopeOfProperty(key: string | number, scope: Scope): Scope {
  const isKey = scope.isKey || (scope.keyedBy?.includes(String(key)) ?? false)
  return { ...scope, path: [...scope.path, key], propertyKey: key, keyedBy: undefined, isKey }
}
