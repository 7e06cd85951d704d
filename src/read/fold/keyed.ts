// Gives a product its key, and keeps the lists of a keyed part apart from its parent's.
import { flawAt } from '../../tree/flaws.js'
import { type Bound, type KeyOf, type List, type Reader, type Row, type Scope } from '../bound.js'
import { faultAt, faulty, report, subjectOf } from '../faults.js'
import { readGroup } from './groups.js'
import { joinKeys, keyAt, uniqueKey } from './keys.js'

const SHARED_KEY =
  "a child of many is keyed by its parent's own key column, so that all but one would be lost; give it a prefix or other names, or use fromTable"

/**
 * Gives a product its key. That is made of the cells of `keys`, which are the parts that `keyedBy` names, and of the
 * keys of `lenders`, which are unnamed parts with a key of their own, such as the base of `extend`.
 */
export function withKey(
  whole: Bound,
  keys: readonly Bound[],
  lenders: readonly Bound[],
  scope: Scope,
): Bound {
  // Where a key's column is missing, each row is a group of its own, and reports that when it is read.
  if (keys.some((key) => key.positions.length === 0)) return { ...whole, keyOf: uniqueKey }
  const own = keys.flatMap((key) => key.positions)
  const positions = [...own, ...lenders.flatMap((lender) => lender.keyPositions ?? [])]
  if (whole.lists.some((list) => isKeyedWithin(list, positions)))
    return faulty(scope, flawAt(scope.path, SHARED_KEY))

  const lent = lenders.map((lender) => lender.keyOf as KeyOf)
  const keyOf = joinKeys(own.length > 0 ? [keyAt(scope, own), ...lent] : lent)
  const keyed = {
    ...whole,
    keyOf,
    keyPositions: positions.length > 0 ? positions : undefined,
    isNull: (row: Row) => keyOf(row) === null,
  }
  const [position] = own
  // A lender refuses its own NULL key.
  if (position === undefined) return keyed
  return { ...keyed, read: refusingNullKey(whole.read, keyOf, position, scope) }
}

/** Whether the children of a `many` have no key column besides these. */
function isKeyedWithin({ isList, child }: List, positions: readonly number[]): boolean {
  if (!isList || !child.keyPositions) return false
  return child.keyPositions.every((position) => positions.includes(position))
}

/** A reader that reports a NULL key, as a fault of the first key property and of the column at `position`. */
function refusingNullKey(read: Reader, keyOf: KeyOf, position: number, scope: Scope): Reader {
  const firstProperty = scope.keyedBy?.slice(0, 1) ?? []
  const keyScope = { ...scope, path: [...scope.path, ...firstProperty] }
  return (row, state) => {
    if (keyOf(row) !== null) return read(row, state)
    const message = `${subjectOf(scope, position)} holds NULL, expected a key; use nullable around the keyed mapper`
    const details = { _tag: 'TypeMismatch', message, expected: 'a key', actual: 'NULL', value: null } as const
    return report(state, faultAt(keyScope, position, details))
  }
}

/** A keyed part keeps its lists to itself: they fill only from the rows that have its key. */
export function asPart(scope: Scope, part: Bound): Bound {
  // Every part takes a slot, even one that needs none. The plans for objects with different keys then number their
  // lists alike, and can fill the same group.
  const slot = scope.state.slots++
  if (!part.keyOf || part.lists.length === 0) return part
  const keyOf: KeyOf = part.keyOf
  const read: Reader = (row, state) => {
    const children = state.group?.childrenAt(slot)
    const group = children?.items[children.indexOf(keyOf(row))]
    return group ? readGroup(group, state) : part.read(row, state)
  }
  return { ...part, read, keyOf: undefined, lists: [{ slot, keyOf, child: part, isList: false }] }
}
