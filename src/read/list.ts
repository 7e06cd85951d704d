import { MOST_BAD_ITEMS } from '../error/errors.js'
import { FAILED, type ReadState } from './bound.js'

/** About what a small object takes of the heap. */
export const ITEM_BYTES = 64
const ITEMS_PER_REPORT = 1024

/** Tells the guard of the heap about a list that has grown to this length. It does so once for many items. */
export function reportGrowth(length: number, state: ReadState): void {
  if (length % ITEMS_PER_REPORT === 0) state.onGrowth(ITEMS_PER_REPORT * ITEM_BYTES)
}

/** Replaces each item of a list by its value, with its index at hand for the path of a fault. */
export function readList(
  items: unknown[],
  read: (item: unknown, state: ReadState) => unknown,
  state: ReadState,
): unknown[] | typeof FAILED {
  const depth = state.indexes.length
  state.indexes.push(0)
  let failures = 0
  for (let index = 0; index < items.length && failures < MOST_BAD_ITEMS; index++) {
    state.indexes[depth] = index
    const value = read(items[index], state)
    items[index] = value
    if (value === FAILED) failures++
    reportGrowth(index + 1, state)
  }
  state.indexes.pop()
  return failures > 0 ? FAILED : items
}
