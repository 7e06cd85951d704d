// Writes a composite value: as its text for SQL, or as the object that `to_json` makes of it.
import { adviceOn, positionsOf } from '../../base/names.js'
import type { TargetColumn } from '../../column/column-type.js'
import { printComposite } from '../../text/composite.js'
import { flawsOf } from '../../tree/flaws.js'
import type { Node } from '../../tree/node.js'
import { usesNames, widthOf } from '../../tree/parts.js'
import { faultAt } from '../faults.js'
import { rootScope, type Cell, type Destination, type Slot } from '../writer.js'
import { bindInside, bindLevel, textOf, unprintable, type ContainerScope, type Print } from './items.js'
import { bindJson } from './json.js'

const UNKNOWN_ORDER =
  "a composite cannot be written by name here, since the order of its attributes is not known; use composite(tuple(...)) in the type's order, or json(...) with jsonb_populate_record(null::your_type, ...)"

/** The writer of `composite(inner)`. */
export function bindComposite(inner: Node, slot: Slot, scope: ContainerScope): Print {
  if (scope.destination.form !== 'sql') return bindJson(inner, slot, scope, 'rows')
  const [flaw] = flawsOf(inner)
  if (flaw) return unprintable(scope, flaw.message)
  const { column } = slot
  if (column && !column.attributes)
    return unprintable(scope, `${column.type.name} is no composite type; use the column type that fits it`)
  if (!column && usesNames(inner)) return unprintable(scope, UNKNOWN_ORDER)
  return bindLevel(scope, (level) => textWriter(inner, column, level, scope))
}

function textWriter(
  inner: Node,
  column: TargetColumn | undefined,
  level: number,
  outer: ContainerScope,
): Print {
  const { state, path, outerColumn } = outer
  const scope = rootScope(state, { form: 'sql', slotFor: slotsOf(column), level }, outerColumn)
  const writer = bindInside(outer, path, () => state.bind(inner, scope))
  const length =
    column?.attributes?.length ?? Math.max(widthOf(inner) ?? 0, ...writer.slots.map((slot) => slot + 1))
  return (value, writing) => {
    const cells = new Array<Cell>(length)
    writing.containers.push(path)
    writer.write(value, cells, writing)
    const texts = Array.from(cells, (cell) => textOf(cell, scope, writing))
    writing.containers.pop()
    return printComposite(texts)
  }
}

/** A parameter has no column, and so only positions. */
function slotsOf(column: TargetColumn | undefined): Destination['slotFor'] {
  const attributes = column?.attributes
  if (!attributes) return (target) => ({ index: Number(target ?? 0), name: undefined })
  return (target, scope) => {
    const isExplicit = scope.explicit !== undefined
    const [index = -1] =
      typeof target === 'string' ? positionsOf(attributes, target, isExplicit) : [target ?? 0]
    const attribute = attributes[index]
    if (attribute) return { index, ...attribute }
    const available = attributes.map(({ name }) => name)
    const message = `no attribute of ${column.type.name} matches ${JSON.stringify(target)}, so the value would be lost; ${adviceOn(String(target), available, 'attribute')}`
    return faultAt(scope, undefined, { _tag: 'MissingColumn', message, available })
  }
}
