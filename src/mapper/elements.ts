// Runs a mapper on what is inside a cell: each element of an array, or a whole document.
import { Refusal } from '../column/column-type.js'
import { parseJson } from '../column/json-text.js'
import { kindOf } from '../column/values.js'
import type { MappingError } from '../error/errors.js'
import { FAILED, type Bind, type Bound, type Column, type Layout, type Row, type Run } from './binding.js'
import { gather, readGroup, readList, type Groups } from './groups.js'
import { planForKeys, rowOf } from './objects.js'
import { planOf, Plans, probeOf, type Place, type Plan } from './plan.js'

/** A mapper that is bound to the elements of one column. */
export class Elements {
  /** What is wrong before any element is read. */
  readonly faults: readonly MappingError[]
  /** The mapper reads an object or an array, so that text can only fit as JSON. */
  readonly needsContainer: boolean
  private readonly isKeyed: boolean
  private readonly whole: Plan
  private readonly opened: Plans

  constructor(
    bind: Bind,
    private readonly source: Layout['source'],
    column: Column,
    place: Place,
  ) {
    this.whole = planOf(bind, { source, columns: [column], isElement: true }, place)
    this.opened = new Plans(bind, place)
    const { opens, takesArray = false } = this.whole.survey
    const probe = opens && probeOf(bind, place)
    this.faults = [...this.whole.faults, ...(probe?.faults ?? [])]
    this.isKeyed = probe?.isKeyed ?? false
    this.needsContainer = opens !== undefined || takesArray
  }

  /** Reads a document. */
  readOne(element: unknown, run: Run): unknown {
    const [bound, row] = this.open(element)
    if (bound.lists.length === 0) return bound.read(row, run)
    const [group] = this.fold([element], run).values()
    return group ? readGroup(group, run) : FAILED
  }

  /** Reads an array's elements, and folds those with equal keys as it would a result's rows. */
  readAll(elements: readonly unknown[], run: Run): unknown {
    const { bound, survey } = this.whole
    if (!survey.opens) return readList(elements, (element) => bound.read([element], run), run)
    if (this.isKeyed) return readList(this.fold(elements, run).values(), readGroup, run)
    return readList(elements, (element) => this.readOne(element, run), run)
  }

  private fold(elements: readonly unknown[], run: Run): Groups {
    const groups: Groups = new Map()
    for (const element of elements) {
      const [bound, row] = this.open(element)
      gather(groups, bound.keyOf ? bound.keyOf(row) : null, bound, row, run)
    }
    return groups
  }

  private open(element: unknown): [Bound, Row] {
    const { opens } = this.whole.survey
    const parsed =
      opens && this.source === 'sql' && typeof element === 'string' ? parseJson(element) : element
    const value = parsed instanceof Refusal ? element : parsed
    if (kindOf(value) !== opens) return [this.whole.bound, [value]]
    const plan = planForKeys(this.opened, this.source === 'sql' ? 'json' : this.source, value as object)
    return [plan.bound, rowOf(value as object)]
  }
}
