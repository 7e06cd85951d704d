// Runs a mapper on what is inside a cell: each element of an array, or a whole document.
import { Refusal } from '../column/column-type.js'
import { parseJson } from '../column/json-text.js'
import { kindOf } from '../column/values.js'
import type { MappingError } from '../error/errors.js'
import type { Bind, Bound, Column, Layout, Row, Run } from './binding.js'
import { gather, readList, settle } from './groups.js'
import { Opener } from './objects.js'
import { planOf, Plans, probeOf, type Place, type Plan } from './plan.js'
import { Siblings } from './siblings.js'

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
  readOne(element: unknown, run: Run, opener = this.newOpener()): unknown {
    const [bound, row] = this.open(element, opener)
    if (bound.lists.length === 0) return bound.read(row, run)
    return settle(this.fold([element], new Siblings(false), run)[0], run)
  }

  /** Reads an array's elements, and folds those with equal keys as it would a result's rows. */
  readAll(elements: readonly unknown[], run: Run): unknown {
    const { bound, survey } = this.whole
    if (!survey.opens) return readList([...elements], (element) => bound.read([element], run), run)
    if (this.isKeyed) return readList(this.fold(elements, new Siblings(true), run), settle, run)
    const opener = this.newOpener()
    return readList([...elements], (element) => this.readOne(element, run, opener), run)
  }

  private fold(elements: readonly unknown[], siblings: Siblings, run: Run): unknown[] {
    const opener = this.newOpener()
    for (const element of elements) {
      const [bound, row] = this.open(element, opener)
      gather(siblings, bound.keyOf ? bound.keyOf(row) : null, bound, row, run)
    }
    return siblings.items
  }

  // One for each cell: a converter may well run this same mapper while a row of it is open.
  private newOpener(): Opener {
    return new Opener(this.opened, this.source === 'sql' ? 'json' : this.source)
  }

  private open(element: unknown, opener: Opener): [Bound, Row] {
    const { opens } = this.whole.survey
    const parsed =
      opens && this.source === 'sql' && typeof element === 'string' ? parseJson(element) : element
    const value = parsed instanceof Refusal ? element : parsed
    if (kindOf(value) !== opens) return [this.whole.bound, [value]]
    return [opener.open(value as object), opener.row]
  }
}
