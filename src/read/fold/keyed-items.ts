// What folding keeps until all rows are in. There is one of each for every parent, so they are kept small.
import type { Parent, Reader, Row } from '../bound.js'

// Most lists are short, and searching one costs less than making a Map for it.
const MOST_SEARCHED = 16

/** Items by key, in the order in which they first appeared. */
export class KeyedItems {
  readonly items: unknown[] = []
  private readonly keys: unknown[] = []
  /** While the keys arrive in order, as they mostly do, one that follows the last needs no search. */
  private isAscending = true
  private indexes: Map<unknown, number> | undefined

  /** `isList`: the items stand in a list of the output, so that an index is a step of a path. */
  constructor(
    readonly isList: boolean,
    readonly slot = 0,
    readonly next?: KeyedItems,
  ) {}

  indexOf(key: unknown): number {
    const { keys } = this
    const last = keys.length - 1
    if (last < 0) return -1
    const order = compare(key, keys[last])
    if (order === 0) return last
    if (order > 0 && this.isAscending) return -1
    this.isAscending = false
    if (last < MOST_SEARCHED) return keys.indexOf(key)
    return (this.indexes ??= new Map(keys.map((each, index) => [each, index]))).get(key) ?? -1
  }

  /** Adds a NULL key, or one that `indexOf` has just not found. It gives the new item's index. */
  add(key: unknown, item: unknown): number {
    const index = this.keys.length
    this.keys[index] = key
    this.items[index] = item
    this.indexes?.set(key, index)
    return index
  }
}

/** 0 for equal keys, and 1 if the first comes after the other. Strings go by length first, as an `int8`'s digits do. */
function compare(key: unknown, other: unknown): number {
  if (typeof key === 'number' && typeof other === 'number') return key > other ? 1 : key === other ? 0 : -1
  if (key === other) return 0
  if (typeof key !== 'string' || typeof other !== 'string') return -1
  return (key.length === other.length ? key > other : key.length > other.length) ? 1 : -1
}

/** The rows that share a key: the first of them, and by slot the children from all of them. */
export class Group implements Parent {
  private children: KeyedItems | undefined

  constructor(
    readonly read: Reader,
    readonly row: Row,
    readonly number: number,
  ) {}

  childrenAt(slot: number): KeyedItems | undefined {
    let keyed = this.children
    while (keyed && keyed.slot !== slot) keyed = keyed.next
    return keyed
  }

  open(slot: number, isList: boolean): KeyedItems {
    return (this.children = new KeyedItems(isList, slot, this.children))
  }
}
