// Sorts rows into groups by key. A group is read once all of its rows are in, so that converters and
// setters run once, on complete lists.
import { FAILED, type Bound, type Group, type Row, type Run } from './binding.js'

/** Groups in the order in which they first appeared. */
export type Groups = Map<unknown, Group>

/** Adds a row to its group, and to the groups of its children. A NULL key is a group of its own. */
export function gather(groups: Groups, key: unknown, bound: Bound, row: Row, run: Run): void {
  let group = groups.get(key)
  if (!group) {
    group = { read: bound.read, row, number: run.row, children: bound.keyOf && bound.lists[0] && [] }
    groups.set(key ?? group, group)
  }
  const { children } = group
  if (!children) return
  for (const { slot, keyOf, child } of bound.lists) {
    const childKey = keyOf(row)
    if (childKey !== null) gather((children[slot] ??= new Map<unknown, Group>()), childKey, child, row, run)
  }
}

/** Reads a group's first row, with the group's lists at hand. */
export function readGroup(group: Group, run: Run): unknown {
  const { row, group: parent } = run
  run.row = group.number
  run.group = group
  const value = group.read(group.row, run)
  run.row = row
  run.group = parent
  return value
}

const MOST_BAD_ITEMS = 20

/** Reads each item of a list, with its index at hand for the path of a fault. */
export function readList<T>(
  items: Iterable<T>,
  read: (item: T, run: Run) => unknown,
  run: Run,
): unknown[] | typeof FAILED {
  const values: unknown[] = []
  const depth = run.indexes.push(0) - 1
  let failures = 0
  for (const item of items) {
    run.indexes[depth] = values.length
    const value = read(item, run)
    if (value === FAILED && ++failures === MOST_BAD_ITEMS) break
    values.push(value)
  }
  run.indexes.pop()
  return failures > 0 ? FAILED : values
}
