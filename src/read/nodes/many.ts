import { ELEMENT } from '../../error/place.js'
import type { Many } from '../../tree/node.js'
import type { Bound, Scope } from '../bound.js'
import { readGroup } from '../fold/groups.js'
import { keyAt } from '../fold/keys.js'
import { readList } from '../list.js'

/** Binds `many`. Its children are gathered while rows arrive, and it reads them from its parent's group. */
export function bindMany({ inner }: Many, scope: Scope): Bound {
  const child = scope.state.bind(inner, { ...scope, path: [...scope.path, ELEMENT], keyedBy: undefined })
  scope.state.nullable.push(...child.positions)
  const slot = scope.state.slots++
  return {
    read: (_, state) => readList(state.group?.childrenAt(slot)?.items ?? [], readGroup, state),
    isNull: (_, state) => !state.group?.childrenAt(slot),
    positions: child.positions,
    // A child with no key is one field, and its value is its key.
    lists: [{ slot, keyOf: child.keyOf ?? keyAt(scope, child.positions), child, isList: true }],
  }
}
