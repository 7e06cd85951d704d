// Reads plain objects and JSON containers as rows, with their keys as the columns.
import type { Word } from '../../json/codes.js'
import { JsonContainer } from '../../json/json.js'
import type { Layout, Plan, Row } from '../bound.js'

/** A list of keys, as a node in the tree of all the lists that have been seen. */
class Keys {
  /** The key that followed last time. Neighbouring objects nearly always have the same keys. */
  likely: Keys | undefined
  /** The keys that followed at other times. */
  others: Map<string, Keys> | undefined
  plan: Plan | undefined
  /** How much of the last key's value the scanner has to build, for the plan that needs the most of it. */
  need: 'nothing' | 'date' | 'value' = 'nothing'
  /** The last key with the punctuation around it, as in `, "id": `, the way that JSON first wrote it. */
  word: Word | undefined

  constructor(
    readonly key: string,
    readonly parent: Keys | undefined,
  ) {}

  /** The nodes from the first key to this one. */
  line(): Keys[] {
    const line: Keys[] = []
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it walks up from here
    for (let keys: Keys = this; keys.parent; keys = keys.parent) line.push(keys)
    return line.reverse()
  }
}

/** The tree starts anew past this weight, which bounds its memory. A key weighs 1. */
const MOST_WEIGHT = 100_000
/** What a plan weighs, besides 1 for each of its columns. */
const PLAN_WEIGHT = 100

/** Keeps one plan for each list of keys. */
export class ObjectRows {
  /** The plan for the row that `open` gave last. */
  plan!: Plan
  private root = new Keys('', undefined)
  private weight = 0
  /** The length of the last row, which the next one most likely has too. */
  private width = 0

  constructor(
    private readonly source: Layout['source'],
    private readonly planFor: (layout: Layout) => Plan,
  ) {}

  /** The cells of an object or an array. It sets `plan`. */
  open(value: object): Row {
    if (value instanceof JsonContainer)
      return value.isArray ? this.openArray(itemsOf(value)) : this.openJson(value)
    // A fold keeps rows, and the caller may fill the same array again.
    return Array.isArray(value) ? this.openArray([...(value as unknown[])]) : this.openPlain(value)
  }

  private openPlain(value: object): Row {
    const row = new Array<unknown>(this.width)
    let keys = this.root
    let count = 0
    // V8 runs this exact form of loop much faster than one over `Object.keys`.
    for (const key in value) {
      if (!Object.prototype.hasOwnProperty.call(value, key)) continue
      keys = keys.likely?.key === key ? keys.likely : this.after(keys, key)
      row[count++] = (value as Record<string, unknown>)[key]
    }
    this.width = count
    this.plan = keys.plan ?? this.addPlan(keys)
    return row
  }

  private openArray(items: readonly unknown[]): Row {
    let keys = this.root
    for (let index = 0; index < items.length; index++) keys = this.after(keys, String(index))
    this.plan = keys.plan ?? this.addPlan(keys)
    return items
  }

  /** `root` stays the same for a second pass, even if the tree has been started anew meanwhile. */
  private openJson(object: JsonContainer, root = this.root): Row {
    const { scanner, depth } = object
    const row = new Array<unknown>(this.width)
    let keys = root
    let count = 0
    scanner.at = object.start
    for (;;) {
      const { likely } = keys
      if (likely?.word && scanner.take(likely.word)) keys = likely
      else {
        const start = scanner.at
        const hasMember = count === 0 ? scanner.enter(object) : scanner.next(object)
        if (!hasMember) break
        keys = this.after(keys, scanner.key())
        keys.word ??= scanner.wordSince(start)
      }
      if (keys.need === 'value') row[count] = scanner.member(depth)
      else if (keys.need === 'date') row[count] = scanner.time(depth)
      else scanner.skip(depth)
      count++
    }
    this.width = count
    if (keys.plan) {
      this.plan = keys.plan
      return row
    }
    // The new plan may read values that were skipped.
    this.addPlan(keys)
    return this.openJson(object, root)
  }

  /** The list of keys that has one more key. */
  private after(keys: Keys, key: string): Keys {
    const { likely } = keys
    if (likely?.key === key) return likely
    if (likely) {
      keys.others ??= new Map()
      keys.others.set(likely.key, likely)
    }
    let next = keys.others?.get(key)
    if (!next) {
      next = new Keys(key, keys)
      this.weight++
    }
    keys.likely = next
    return next
  }

  private addPlan(keys: Keys): Plan {
    const line = keys.line()
    const plan = this.planFor({ source: this.source, columns: line.map(({ key }) => ({ name: key })) })
    keys.plan = plan
    for (const position of plan.bound.positions) {
      const key = line[position] as Keys
      const isDateEnough = key.need !== 'value' && plan.dates?.includes(position)
      key.need = isDateEnough ? 'date' : 'value'
    }
    this.weight += PLAN_WEIGHT + line.length
    if (this.weight > MOST_WEIGHT) {
      this.root = new Keys('', undefined)
      this.weight = 0
    }
    return plan
  }
}

/** The items of a JSON array. */
export function itemsOf(array: JsonContainer): unknown[] {
  const { scanner, depth } = array
  const items: unknown[] = []
  for (let more = scanner.enter(array); more; more = scanner.next(array)) items.push(scanner.member(depth))
  return items
}
