// Runs a mapper on what is inside a cell: each element of an array, or a whole document.
import { entryOf } from '../../base/entry-of.js'
import { kindOfCell } from '../../column/values.js'
import type { Path } from '../../error/errors.js'
import { MOST_BAD_ITEMS } from '../../error/errors.js'
import { JsonContainer, parseJson } from '../../json/json.js'
import { Refusal } from '../../error/refusal.js'
import { flawsOf } from '../../tree/flaws.js'
import type { Node } from '../../tree/node.js'
import { containerOf, isKeyed } from '../../tree/questions.js'
import {
  FAILED,
  type BindState,
  type Bound,
  type Column,
  type Layout,
  type OuterColumn,
  type Plan,
  type ReadState,
  type Row,
} from '../bound.js'
import { failing } from '../faults.js'
import { gather, readGroup } from '../fold/groups.js'
import { KeyedItems } from '../fold/keyed-items.js'
import { readList, reportGrowth } from '../list.js'
import { itemsOf, ObjectRows } from './object-rows.js'

/** The reader of a mapper's elements in an outer column. It is made once for each type, however deep the mapper recurs. */
export function elementsOf(
  node: Node,
  source: Layout['source'],
  column: Column,
  outer: OuterColumn,
  { planOf }: BindState,
): Elements {
  // The attributes of a composite may share a mapper, and differ in their types.
  const readers = entryOf(outer.readers[source], node, () => new Map()) as Map<string, Elements>
  const key = `${column.type?.family} ${column.type?.name}`
  const known = readers.get(key)
  if (known) return known
  const elements = new Elements(node, source, (layout) => planOf(node, layout, outer))
  // It is stored before it is bound, since binding a recursive mapper asks for it again.
  readers.set(key, elements)
  elements.bind(column)
  return elements
}

/** A mapper that is bound to the elements of one column. */
export class Elements {
  /** The plan for an element that is not opened as a row. */
  whole: Plan = { bound: failing([]), faults: [], positions: [] }
  /** The kind of element whose members the mapper reads as columns. */
  private opens: 'object' | 'array' | undefined
  private isKeyed = false
  private readonly rows: ObjectRows
  /** The bound node for the row that `open` gave last. */
  private bound = this.whole.bound

  constructor(
    private readonly node: Node,
    private readonly source: Layout['source'],
    private readonly planFor: (layout: Layout) => Plan,
  ) {
    this.rows = new ObjectRows(source === 'sql' ? 'json' : source, planFor)
  }

  /** Binds the mapper. Call this once, before any reading. */
  bind(column: Column): void {
    const faults = flawsOf(this.node)
    if (faults.length > 0) {
      this.whole = { bound: failing(faults), faults, positions: [] }
      return
    }
    this.opens = containerOf(this.node)
    this.isKeyed = this.opens !== undefined && isKeyed(this.node)
    this.whole = this.planFor({ source: this.source, columns: [column], isElement: true })
  }

  /** Reads a document, or one element. */
  readonly readOne = (element: unknown, state: ReadState): unknown => {
    const row = this.open(element)
    const { bound } = this
    return bound.lists.length === 0 ? bound.read(row, state) : readAlone(bound, row, state)
  }

  /** Reads an array's elements, and folds those with equal keys as it would a result's rows. */
  readAll(elements: readonly unknown[], path: Path, state: ReadState): unknown {
    state.containers.push(path)
    const values = this.isKeyed
      ? readList(this.fold(elements, state), readGroup, state)
      : readList([...elements], this.readOne, state)
    state.containers.pop()
    return values
  }

  /** `readAll` for JSON. Each element is read as soon as the scanner reaches it, so a flat document takes one pass. */
  scanAll(array: JsonContainer, path: Path, state: ReadState): unknown {
    if (this.isKeyed) return this.readAll(itemsOf(array), path, state)
    state.containers.push(path)
    const { scanner, depth } = array
    const values: unknown[] = []
    const level = state.indexes.length
    state.indexes.push(0)
    let failures = 0
    for (let more = scanner.enter(array); more && failures < MOST_BAD_ITEMS; more = scanner.next(array)) {
      state.indexes[level] = values.length
      const element = scanner.value(depth)
      const value = this.readOne(element, state)
      if (element instanceof JsonContainer) scanner.pass(element)
      if (value === FAILED) failures++
      values.push(value)
      reportGrowth(values.length, state)
    }
    state.indexes.pop()
    state.containers.pop()
    return failures > 0 ? FAILED : values
  }

  private fold(elements: readonly unknown[], state: ReadState): unknown[] {
    const keyed = new KeyedItems(true)
    for (const element of elements) {
      const row = this.open(element)
      gather(keyed, keyIn(this.bound, row), this.bound, row, state)
      reportGrowth(keyed.items.length, state)
    }
    return keyed.items
  }

  /** The row for an element: its members, or the element as the only cell. It sets `bound`. */
  private open(element: unknown): Row {
    const { opens } = this
    const mayBeJsonText = opens !== undefined && this.source === 'sql' && typeof element === 'string'
    const parsed = mayBeJsonText ? parseJson(element) : element
    const value = parsed instanceof Refusal ? element : parsed
    if (!opens || kindOfCell(value) !== opens) {
      this.bound = this.whole.bound
      return [value]
    }
    const row = this.rows.open(value as object)
    this.bound = this.rows.plan.bound
    return row
  }
}

/** Reads a row that has no others to fold with. */
export function readAlone(bound: Bound, row: Row, state: ReadState): unknown {
  if (bound.lists.length === 0) return bound.read(row, state)
  const keyed = new KeyedItems(false)
  gather(keyed, keyIn(bound, row), bound, row, state)
  return readGroup(keyed.items[0], state)
}

const keyIn = ({ keyOf }: Bound, row: Row): unknown => (keyOf ? keyOf(row) : null)
