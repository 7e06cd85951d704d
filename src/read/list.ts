import { MOST_BAD_ITEMS } from '../error/errors.js'
import { FAILED, type ReadState } from './bound.js'

/** About what a small object takes of the heap. */
export const ITEM_BYTES = 64

/** Replaces each item of a list by its value, with its index at hand for the path of a fault. */
export function readList(
  items: unknown[],
  read: (item: unknown, state: ReadState) => unknown,
  state: ReadState,
): unknown[] | typeof FAILED {
  const depth = state.indexes.push(0) - 1
  let failures = 0
  for (let index = 0; index < items.length && failures < MOST_BAD_ITEMS; index++) {
    state.indexes[depth] = index
    const value = (items[index] = read(items[index], state))
    if (typeof value === 'symbol' && value === FAILED) failures++
    if (index % 1024 === 1023) state.onGrowth(1024 * ITEM_BYTES)
  }
  state.indexes.pop()
  return failures > 0 ? FAILED : items
}
