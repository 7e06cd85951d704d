// Sorts rows by key. An object with lists is read once all of its rows are in, so that converters and
// setters run once, on complete lists. Any other is read at once, and its row is not kept.
import type { MappingError } from '../../error/errors.js'
import { FAILED, type Bound, type List, type Reader, type Row, type ReadState } from '../bound.js'
import { Group, type KeyedItems } from './keyed-items.js'

/** Adds a row to the item with its key, and to that item's lists. A NULL key is an item of its own. */
export function gather(keyed: KeyedItems, key: unknown, bound: Bound, row: Row, state: ReadState): void {
  if (bound.lists.length === 0) return gatherLeaf(keyed, key, bound, row, state)
  let index = key === null ? -1 : keyed.indexOf(key)
  if (index < 0) index = keyed.add(key, new Group(bound.read, [...row], state.row))
  if (key === null) return
  if (keyed.isList) state.indexes.push(index)
  gatherChildren(keyed.items[index], bound.lists, row, state)
  if (keyed.isList) state.indexes.pop()
}

function gatherChildren(group: unknown, lists: readonly List[], row: Row, state: ReadState): void {
  if (!(group instanceof Group)) return
  for (let n = 0; n < lists.length; n++) {
    const { slot, keyOf, child, isList } = lists[n] as List
    const key = keyOf(row)
    if (key === null) continue
    const keyed = group.childrenAt(slot) ?? group.open(slot, isList)
    // Most children are leaves, and V8 would not inline the recursive call.
    if (child.lists.length === 0) gatherLeaf(keyed, key, child, row, state)
    else gather(keyed, key, child, row, state)
  }
}

/** A leaf has no lists, so its first row is all that it needs. */
function gatherLeaf(keyed: KeyedItems, key: unknown, { read }: Bound, row: Row, state: ReadState): void {
  if (key !== null && keyed.indexOf(key) >= 0) return
  if (keyed.isList) state.indexes.push(keyed.items.length)
  keyed.add(key, readLeaf(read, row, state))
  if (keyed.isList) state.indexes.pop()
}

function readLeaf(read: Reader, row: Row, state: ReadState): unknown {
  // After one fault the rest waits, since wording a fault for each of a million rows would be wasted.
  if (state.holdsFaults) return new Group(read, [...row], state.row)
  const count = state.faults.length
  const value = read(row, state)
  // V8 compares values of mixed types slowly, so the type is tested first.
  if (typeof value !== 'symbol' || value !== FAILED) return value
  state.holdsFaults = true
  return new Group(replaying(state.faults.splice(count)), [], state.row)
}

// The faults come out when the parent is read, where an `attempt` around it can see them.
function replaying(faults: readonly MappingError[]): Reader {
  return (_, state) => {
    state.faults.push(...faults)
    return FAILED
  }
}

/** An item's value. A group's is read now, from its first row and with its lists at hand. */
export function readGroup(item: unknown, state: ReadState): unknown {
  if (!(item instanceof Group)) return item
  const { row, group: parent } = state
  state.row = item.number
  state.group = item
  const value = item.read(item.row, state)
  state.row = row
  state.group = parent
  return value
}
