import type { MappingError } from '../error/errors.js'
import { errorOfColumns } from '../error/place.js'
import { flawsOf } from '../tree/flaws.js'
import type { Node } from '../tree/node.js'
import { usesParts } from '../tree/parts.js'
import { usesParser, usesTables } from '../tree/questions.js'
import { planOf } from './bind.js'
import type { Column, Layout, Plan } from './bound.js'
import { ObjectRows } from './containers/object-rows.js'

const MOST_PLANS = 16

/** What a mapper has to know of a result's columns, beyond what the result says. */
export interface Uses {
  readonly tables: boolean
  /** It reads with the driver's parser. */
  readonly parser: boolean
  /** What composites and ranges are made of. */
  readonly parts: boolean
}

const isSameColumn = (a: Column, b: Column | undefined): boolean =>
  a.name === b?.name &&
  a.type?.name === b.type?.name &&
  a.parse === b.parse &&
  a.isDecoded === b.isDecoded &&
  a.table?.id === b.table?.id &&
  a.table?.name === b.table?.name &&
  a.table?.number === b.table?.number

const isSameLayout = (a: Layout, b: Layout): boolean =>
  a === b ||
  (a.hasTables === b.hasTables &&
    a.types === b.types &&
    a.isStream === b.isStream &&
    a.columns.length === b.columns.length &&
    a.columns.every((column, at) => isSameColumn(column, b.columns[at])))

/** What a mapper keeps between uses: whether it is well-formed, and its plans for the columns that it met last. */
export class PlanCache {
  private isChecked = false
  private recent: { layout: Layout; readonly plan: Plan }[] = []
  private needs: Uses | undefined
  private objectRows: ObjectRows | undefined

  constructor(readonly node: Node) {}

  /** Why the mapper is ill-formed, if it is. Ask this before anything else. */
  flaw(): MappingError | undefined {
    const flaw = this.isChecked ? undefined : errorOfColumns(flawsOf(this.node))
    this.isChecked = !flaw
    return flaw
  }

  get uses(): Uses {
    const { node } = this
    return (this.needs ??= { tables: usesTables(node), parser: usesParser(node), parts: usesParts(node) })
  }

  /** The plan for a result's columns. */
  forResult(layout: Layout): Plan {
    const { recent } = this
    const known = recent.find((each) => isSameLayout(each.layout, layout))
    const entry = known ?? { layout, plan: planOf(this.node, layout) }
    // The next result most likely has this very layout, which is then found by identity.
    entry.layout = layout
    if (entry !== recent[0]) {
      const others = recent.filter((other) => other !== entry)
      this.recent = [entry, ...others].slice(0, MOST_PLANS)
    }
    return entry.plan
  }

  /** The plans for plain objects. */
  get objects(): ObjectRows {
    return (this.objectRows ??= new ObjectRows('object', (layout) => planOf(this.node, layout)))
  }
}
