// Binds a whole mapper to a layout, once.
import type { MappingError, Path } from '../error/errors.js'
import type { Bind, Bound, Column, Layout, Scope, Survey } from './binding.js'
import { failing, invalid, isInvalid } from './faults.js'
import { Shelf, type Recipe } from './recipe.js'

/** A whole mapper, bound. Where the columns have faults, `bound` reports them for every row. */
export interface Plan {
  readonly layout: Layout
  readonly bound: Bound
  readonly faults: readonly MappingError[]
  readonly isKeyed: boolean
  readonly survey: Survey
}

/** Where in a result's column, and in the output, an array or a document stands. */
export interface Place {
  readonly path: Path
  readonly within: string | undefined
}

/** The place of a result's own rows. */
export const TOP: Place = { path: [], within: undefined }

const UNKEYED_PARENT = invalid(
  "many needs a key on each mapper around it: add keyedBy('id') there, or use array for an array in one cell",
)

/** Matches the names, checks the types and picks each cell's reader. */
export function planOf(bind: Bind, layout: Layout, { path, within }: Place): Plan {
  const survey: Survey = {
    faults: [],
    checks: [],
    numbers: [],
    slots: 0,
    names: layout.columns.map(({ name }) => name),
  }
  const scope: Scope = {
    layout,
    survey,
    path,
    within,
    prefix: '',
    standsUnder: undefined,
    explicit: undefined,
    keyedBy: undefined,
    isKey: false,
  }
  const bound = bind(scope)
  if (bound.lists.length > 0 && !bound.keyOf) UNKEYED_PARENT(scope)
  const all = survey.faults
  for (const { faultsOf, isSetAside } of survey.checks) {
    const found = faultsOf(bound)
    if (!isSetAside) for (const fault of found) all.push(fault)
  }
  const faults = all.some(isInvalid) ? all.filter(isInvalid) : all
  const isKeyed = bound.keyOf !== undefined
  return { layout, survey, faults, isKeyed, bound: faults.length > 0 ? failing(faults) : bound }
}

/** What holds of a mapper whatever its columns are: its own faults, and whether it has a key. */
export function probeOf(bind: Bind, place: Place): Pick<Plan, 'faults' | 'isKeyed'> {
  const { faults, isKeyed } = planOf(bind, { source: 'object', columns: [] }, place)
  return { faults: faults.filter(isInvalid), isKeyed }
}

const MOST_PLANS = 16

const isSameColumn = (a: Column, b: Column | undefined): boolean =>
  a.name === b?.name && a.type?.name === b.type?.name && a.parse === b.parse

const isSameLayout = (a: Layout, b: Layout): boolean =>
  a.source === b.source &&
  a.columns.length === b.columns.length &&
  a.columns.every((column, position) => isSameColumn(column, b.columns[position]))

/** By layout, which lives as long as its statement is prepared. */
const shared = new Shelf<Plan>()
// A fault may pass, as that of a constructor does which is not ready yet.
const isFaultless = ({ faults }: Plan): boolean => faults.length === 0

/** A mapper's plans for the layouts that it met last. */
export class Plans {
  private readonly recent: Plan[] = []
  private latestLayout: Layout | undefined

  constructor(
    readonly bind: Bind,
    private readonly place: Place,
    private readonly recipe?: Recipe,
  ) {}

  /** The plan that was used last. */
  get latest(): Plan | undefined {
    return this.recent[0]
  }

  for(layout: Layout): Plan {
    if (layout === this.latestLayout) return this.recent[0] as Plan
    const index = this.recent.findIndex((plan) => isSameLayout(plan.layout, layout))
    const plan = this.recent[index] ?? this.planFor(layout)
    if (index !== 0) {
      this.recent.splice(index < 0 ? MOST_PLANS - 1 : index, 1)
      this.recent.unshift(plan)
    }
    this.latestLayout = layout
    return plan
  }

  private planFor(layout: Layout): Plan {
    const make = (): Plan => planOf(this.bind, layout, this.place)
    return this.recipe && layout.source === 'sql'
      ? shared.share(layout, this.recipe, make, isFaultless)
      : make()
  }
}
