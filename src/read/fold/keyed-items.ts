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
    if (last < 0 || (this.isAscending && follows(key, keys[last]))) return -1
    if (keys[last] === key) return last
    if (last < MOST_SEARCHED) return keys.indexOf(key)
    return (this.indexes ??= new Map(keys.map((each, index) => [each, index]))).get(key) ?? -1
  }

  /** Gives the new item's index. */
  add(key: unknown, item: unknown): number {
    const index = this.keys.length
    this.keys[index] = key
    this.items[index] = item
    this.isAscending &&= index === 0 || follows(key, this.keys[index - 1])
    this.indexes?.set(key, index)
    return index
  }
}

/** Whether a key comes after another. Strings go by their length first, as the digits of an `int8` do. */
function follows(key: unknown, other: unknown): boolean {
  if (typeof key === 'number') return typeof other === 'number' && key > other
  if (typeof key !== 'string' || typeof other !== 'string') return false
  return key.length === other.length ? key > other : key.length > other.length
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
