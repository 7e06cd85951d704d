// What folding keeps until all rows are in. There is one of each for every parent, so they are kept small.
import type { Parent, Reader, Row } from '../bound.js'

// Most lists are short, and searching one costs less than making a Map for it.
const MOST_SEARCHED = 16

/** Items by key, in the order in which they first appeared. */
export class KeyedItems {
  readonly items: unknown[] = []
  private readonly keys: unknown[] = []
  private indexes: Map<unknown, number> | undefined

  /** `isList`: the items stand in a list of the output, so that an index is a step of a path. */
  constructor(
    readonly isList: boolean,
    readonly slot = 0,
    readonly next?: KeyedItems,
  ) {}

  indexOf(key: unknown): number {
    const { keys, indexes } = this
    let index = keys.length - 1
    if (indexes) return keys[index] === key ? index : (indexes.get(key) ?? -1)
    while (index >= 0 && keys[index] !== key) index--
    return index
  }

  /** Gives the new item's index. */
  add(key: unknown, item: unknown): number {
    const index = this.keys.push(key) - 1
    this.items.push(item)
    if (this.indexes) this.indexes.set(key, index)
    else if (index === MOST_SEARCHED) this.indexes = new Map(this.keys.map((each, at) => [each, at]))
    return index
  }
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
