// Sorts rows by key. An object with lists is read once all of its rows are in, so that converters and
// setters run once, on complete lists. Any other is read at once, and its row is not kept.
import type { MappingError } from '../../error/errors.js'
import { FAILED, type Bound, type Reader, type Row, type ReadState } from '../bound.js'
import { Group, type KeyedItems } from './keyed-items.js'

/** Adds a row to the item with its key, and to that item's lists. A NULL key is an item of its own. */
export function gather(keyed: KeyedItems, key: unknown, bound: Bound, row: Row, state: ReadState): void {
  let index = key === null ? -1 : keyed.indexOf(key)
  if (index >= 0 && bound.lists.length === 0) return
  if (keyed.isList) state.indexes.push(index < 0 ? keyed.items.length : index)
  if (index < 0) index = keyed.add(key, itemOf(bound, row, state))
  const group = keyed.items[index]
  if (key !== null && group instanceof Group) {
    for (const { slot, keyOf, child, isList } of bound.lists) {
      const childKey = keyOf(row)
      if (childKey !== null)
        gather(group.childrenAt(slot) ?? group.open(slot, isList), childKey, child, row, state)
    }
  }
  if (keyed.isList) state.indexes.pop()
}

function itemOf({ read, lists }: Bound, row: Row, state: ReadState): unknown {
  // After one fault the rest waits, since wording a fault for each of a million rows would be wasted.
  if (lists.length > 0 || state.holdsFaults) return new Group(read, row, state.row)
  const count = state.faults.length
  const value = read(row, state)
  if (value !== FAILED) return value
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
