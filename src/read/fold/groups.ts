// Sorts rows by key. An object with lists is read once all of its rows are in, so that converters and
// setters run once, on complete lists. Any other is read at once, and its row is not kept.
import type { MappingError } from '../../error/errors.js'
import { FAILED, type Bound, type List, type Reader, type Row, type ReadState } from '../bound.js'
import { Group, type KeyedItems } from './keyed-items.js'

/** Adds a row to the item with its key, and to that item's lists. A NULL key is an item of its own. */
export function gather(keyed: KeyedItems, key: unknown, bound: Bound, row: Row, state: ReadState): void {
  const found = key === null ? -1 : keyed.indexOf(key)
  const index = found < 0 ? keyed.items.length : found
  if (keyed.isList) state.indexes.push(index)
  if (found < 0) keyed.add(key, newItem(bound, row, state))
  const item = keyed.items[index]
  if (key !== null && item instanceof Group) gatherChildren(item, bound.lists, row, state)
  if (keyed.isList) state.indexes.pop()
}

function gatherChildren(group: Group, lists: readonly List[], row: Row, state: ReadState): void {
  for (const { slot, keyOf, child, isList } of lists) {
    const key = keyOf(row)
    if (key === null) continue
    const children = group.childrenAt(slot) ?? group.open(slot, isList)
    gather(children, key, child, row, state)
  }
}

/** The value of an item's first row, or a group if the reading has to wait. */
function newItem({ read, lists }: Bound, row: Row, state: ReadState): unknown {
  // After one fault all items wait, since wording a fault for each of a million rows would be wasted.
  if (lists.length > 0 || state.holdsFaults) return new Group(read, row, state.row)
  const faultCount = state.faults.length
  const value = read(row, state)
  if (value !== FAILED) return value
  state.holdsFaults = true
  const faults = state.faults.splice(faultCount)
  return new Group(replaying(faults), [], state.row)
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
