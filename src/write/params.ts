// Values for SQL that is written by hand.
import { isOfOtherCopy, mark, twoCopies } from '../base/copies.js'
import { firstOf, type MappingError } from '../error/errors.js'
import { flawAt, flawsOf } from '../tree/flaws.js'
import { isPlainObject } from '../base/kinds.js'
import { errorOfColumns } from '../error/place.js'
import type { Node } from '../tree/node.js'
import { propertiesOf } from '../tree/questions.js'
import { writePlanOf, type WritePlan } from './bind.js'
import { thrownByValue } from './faults.js'
import { startWriting, type Cell, type Destination, type Policy } from './writer.js'

/** A parameter's cell, or why it has none. */
export class ExactParam {
  // Hidden, so that a logged query shows no value.
  readonly #content: Cell | MappingError

  constructor(content: Cell | MappingError) {
    this.#content = content
  }

  get content(): Cell | MappingError {
    return this.#content
  }

  // A driver calls these on a value that it does not know, and would send nonsense.
  toString(): never {
    throw new TypeError(
      'a param works only as one of the values of a query that rowfold runs, and not inside an array or an object',
    )
  }

  toJSON(): never {
    return this.toString()
  }
}
mark(ExactParam.prototype, 'a param')

/** The fault of a query's values, one of which another copy of rowfold has made. */
export function faultOfOtherCopy(values: readonly unknown[]): MappingError {
  return flawAt([], twoCopies(values.find(isOfOtherCopy)))
}

const BY_PROPERTY: Policy = { mode: 'params', generated: [], optional: [] }
const plans = { whole: new WeakMap<object, WritePlan>(), byProperty: new WeakMap<object, WritePlan>() }

// Each property has slots of its own, since two may well read one column.
function planOf(node: Node, policy: Policy | undefined): WritePlan {
  const slots = new Map<string, number>()
  const slotFor: Destination['slotFor'] = (target, { path }) => {
    const key = JSON.stringify([policy ? path[0] : null, target])
    if (!slots.has(key)) slots.set(key, slots.size)
    return { index: slots.get(key) as number, name: undefined }
  }
  return writePlanOf(node, { form: 'sql', slotFor }, policy)
}

/** A value's cells. The faults are those of the value or of the mapper. */
interface Written {
  readonly plan?: WritePlan
  readonly cells: readonly Cell[]
  readonly faults: readonly MappingError[]
}

/** Writes a value with a plan that is kept under `owner`. */
function written(owner: object, node: Node, policy: Policy | undefined, value: unknown): Written {
  const cache = policy ? plans.byProperty : plans.whole
  const cells: Cell[] = []
  let plan = cache.get(owner)
  if (!plan) {
    const faults = flawsOf(node)
    if (faults.length > 0) return { cells, faults }
    plan = planOf(node, policy)
    cache.set(owner, plan)
  }
  if (plan.faults.length > 0) return { plan, cells, faults: [errorOfColumns(plan.faults) as MappingError] }
  const state = startWriting()
  try {
    plan.writer.write(value, cells, state)
  } catch (cause) {
    state.faults.push(thrownByValue(0, cause))
  }
  return { plan, cells, faults: state.faults }
}

function paramOf(
  slots: readonly number[],
  cells: readonly Cell[],
  faults: readonly MappingError[],
  path: string[],
): ExactParam {
  if (faults.length > 0) return new ExactParam(firstOf(faults))
  const [slot] = slots
  if (slot !== undefined && slots.length === 1) return new ExactParam(cells[slot])
  return new ExactParam(
    flawAt(
      path,
      `a parameter is one cell, but this mapper writes ${slots.length}; use params for its properties, or json(...) for a document`,
    ),
  )
}

/** The parameter of a value that is written to one cell. */
export function wholeParam(owner: object, node: Node, value: unknown): ExactParam {
  const { plan, cells, faults } = written(owner, node, undefined, value)
  return paramOf(plan?.writer.slots ?? [], cells, faults, [])
}

/** A property's parameter has only its own faults, and those of the whole value. */
function paramOfProperty({ plan, cells, faults }: Written, name: string): ExactParam {
  const properties = plan?.faults.length === 0 ? plan.writer.properties : undefined
  const own = faults.filter(({ path }) => !properties || path.length === 0 || String(path[0]) === name)
  return paramOf(properties?.get(name) ?? [], cells, own, [name])
}

/** The parameters of the properties that have these names. */
export function namedParams(node: Node, names: readonly string[], value: unknown): ExactParam[] {
  const result = written(node, node, BY_PROPERTY, value)
  return names.map((name) => paramOfProperty(result, name))
}

/** A parameter for each property. */
export function propertyParams(node: Node, value: unknown): Record<string, ExactParam> {
  const result = written(node, node, BY_PROPERTY, value)
  const { plan } = result
  // A name that the tree does not show still gets a param, so that using it reports the fault.
  const given = plan && !plan.writer.properties && isPlainObject(value) ? Object.keys(value) : []
  const names = plan ? [...propertiesOf(node), ...given] : Object.keys(Object(value) as object)
  return Object.fromEntries(names.map((name) => [name, paramOfProperty(result, name)]))
}
