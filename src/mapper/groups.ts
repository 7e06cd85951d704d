// Sorts rows by key. An object with lists is read once all of its rows are in, so that converters and
// setters run once, on complete lists. Any other is read at once, and its row is not kept.
import type { MappingError } from '../error/errors.js'
import { FAILED, type Bound, type Reader, type Row, type Run } from './binding.js'
import { Group, type Siblings } from './siblings.js'

/** Adds a row to the item with its key, and to that item's lists. A NULL key is an item of its own. */
export function gather(siblings: Siblings, key: unknown, bound: Bound, row: Row, run: Run): void {
  let index = key === null ? -1 : siblings.indexOf(key)
  if (index >= 0 && bound.lists.length === 0) return
  if (siblings.isList) run.indexes.push(index < 0 ? siblings.items.length : index)
  if (index < 0) index = siblings.add(key, itemOf(bound, row, run))
  const group = siblings.items[index]
  if (key !== null && group instanceof Group) {
    for (const { slot, keyOf, child, isList } of bound.lists) {
      const childKey = keyOf(row)
      if (childKey !== null)
        gather(group.childrenAt(slot) ?? group.open(slot, isList), childKey, child, row, run)
    }
  }
  if (siblings.isList) run.indexes.pop()
}

function itemOf({ read, lists }: Bound, row: Row, run: Run): unknown {
  // After one fault the rest waits, since wording a fault for each of a million rows would be wasted.
  if (lists.length > 0 || run.holdsFaults) return new Group(read, [...row], run.row)
  const count = run.faults.length
  const value = read(row, run)
  if (value !== FAILED) return value
  run.holdsFaults = true
  return new Group(replaying(run.faults.splice(count)), [], run.row)
}

// The faults come out when the parent is read, where an `attempt` around it can see them.
function replaying(faults: readonly MappingError[]): Reader {
  return (_, run) => {
    run.faults.push(...faults)
    return FAILED
  }
}

/** An item's value. A group's is read now, from its first row and with its lists at hand. */
export function settle(item: unknown, run: Run): unknown {
  if (!(item instanceof Group)) return item
  const { row, group: parent } = run
  run.row = item.number
  run.group = item
  const value = item.read(item.row, run)
  run.row = row
  run.group = parent
  return value
}

const MOST_BAD_ITEMS = 20

/** Replaces each item of a list by its value, with its index at hand for the path of a fault. */
export function readList(
  values: unknown[],
  read: (item: unknown, run: Run) => unknown,
  run: Run,
): unknown[] | typeof FAILED {
  const depth = run.indexes.push(0) - 1
  let failures = 0
  for (let index = 0; index < values.length && failures < MOST_BAD_ITEMS; index++) {
    run.indexes[depth] = index
    if ((values[index] = read(values[index], run)) === FAILED) failures++
  }
  run.indexes.pop()
  return failures > 0 ? FAILED : values
}
