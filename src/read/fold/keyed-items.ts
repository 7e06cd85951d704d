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

  /**
   * `isList`: the items stand in a list of the output, so that an index is a step of a path.
   * `slot` and `next` place them in their parent's chain of lists.
   */
  constructor(
    readonly isList: boolean,
    readonly slot = 0,
    readonly next?: KeyedItems,
  ) {}

  /** The index of the item with this key, or -1. */
  indexOf(key: unknown): number {
    const { keys } = this
    const last = keys.length - 1
    if (last < 0) return -1
    if (key === keys[last]) return last
    if (this.isAscending && follows(key, keys[last])) return -1
    this.isAscending = false
    if (last < MOST_SEARCHED) return keys.indexOf(key)
    this.indexes ??= new Map(keys.map((each, index) => [each, index]))
    return this.indexes.get(key) ?? -1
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

/** Whether a key comes after another. Strings go by length first, as an `int8`'s digits do. */
function follows(key: unknown, other: unknown): boolean {
  if (typeof key === 'number' && typeof other === 'number') return key > other
  if (typeof key !== 'string' || typeof other !== 'string') return false
  return key.length === other.length ? key > other : key.length > other.length
}

/** The rows that share a key: the first of them, and by slot the children from all of them. */
export class Group implements Parent {
  /** The first of a chain of lists. An array for each parent would slow a long fold by a tenth. */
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

  /** Starts the list at a slot. */
  open(slot: number, isList: boolean): KeyedItems {
    this.children = new KeyedItems(isList, slot, this.children)
    return this.children
  }
}
