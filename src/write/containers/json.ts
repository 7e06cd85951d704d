// Writes the containers that are JSON.
import { isPlainObject } from '../../base/kinds.js'
import { isStorable } from '../../base/strings.js'
import { NOT_STORABLE, type TargetColumn } from '../../column/column-type.js'
import { fitOf } from '../../column/fit.js'
import type { Path } from '../../error/errors.js'
import { ELEMENT } from '../../error/place.js'
import { Refusal, WRONG_KIND } from '../../error/refusal.js'
import { JSON_DEPTH_LIMIT, parseJson } from '../../json/json.js'
import type { Node } from '../../tree/node.js'
import { documentOf, type Spelling } from '../documents.js'
import { unwritable } from '../faults.js'
import type { Slot } from '../writer.js'
import { bindInside, TOO_DEEP, writeEach, type ContainerScope, type Print, type WriteItem } from './items.js'

/** The writer of `json(inner)`. */
export function bindJson(inner: Node, slot: Slot, scope: ContainerScope, tuples?: Spelling['tuples']): Print {
  const { path } = scope
  const write = itemWriter(inner, slot, scope, path, tuples)
  return asCell(slot, scope, (value, state) => {
    if (state.containers.length > JSON_DEPTH_LIMIT) return TOO_DEEP
    state.containers.push(path)
    const { text } = write(value, state)
    state.containers.pop()
    return text
  })
}

/** The writer of `array(inner)`, where that is JSON. */
export function bindJsonArray(inner: Node, slot: Slot, scope: ContainerScope): Print {
  const path = [...scope.path, ELEMENT]
  const write = itemWriter(inner, slot, scope, path)
  return asCell(slot, scope, (value, state) => {
    const texts = Array.isArray(value) ? writeEach(value, undefined, write, path, state) : WRONG_KIND
    return texts instanceof Refusal ? texts : `[${texts.join()}]`
  })
}

/** The writer of `record(inner)`. */
export function bindRecord(inner: Node, slot: Slot, scope: ContainerScope): Print {
  const path = [...scope.path, ELEMENT]
  const write = itemWriter(inner, slot, scope, path)
  return asCell(slot, scope, (value, state) => {
    if (!isPlainObject(value)) return WRONG_KIND
    const keys = Object.keys(value)
    if (!keys.every(isStorable)) return NOT_STORABLE
    const texts = writeEach(Object.values(value), keys, write, path, state)
    if (texts instanceof Refusal) return texts
    const members = texts.map((text, index) => `${JSON.stringify(keys[index])}:${text}`)
    return `{${members.join()}}`
  })
}

function itemWriter(
  inner: Node,
  { column }: Slot,
  scope: ContainerScope,
  path: Path,
  tuples?: Spelling['tuples'],
): WriteItem {
  const { destination, outerColumn } = scope
  const form = destination.form === 'sql' ? jsonFormOf(column) : destination.form
  return bindInside(scope, path, () => documentOf(inner, { form, tuples }, outerColumn, scope).write)
}

// A parameter has no column, and may well go to a `jsonb`.
function jsonFormOf(column: TargetColumn | undefined): Spelling['form'] {
  return !column || column.type.name === 'jsonb' ? 'jsonb' : 'json'
}

/** Adds the checks of a whole document, unless the container is inside one. */
function asCell({ column }: Slot, scope: ContainerScope, print: Print): Print {
  if (scope.destination.form !== 'sql') return print
  if (column?.type.family === 'custom' && column.cast !== undefined) {
    const name = JSON.stringify(scope.outerColumn.name)
    unwritable(scope, `column ${name} holds no JSON; map it with raw, or make it jsonb`)
  }
  const fit = column && fitOf(column)
  return (value, state) => {
    const text = print(value, state)
    if (typeof text !== 'string') return text
    if (state.faults.length === 0 && isTooDeep(text)) return TOO_DEEP
    return fit?.(text) ?? text
  }
}

// The levels that `unknown` wrote were not counted. Each level takes two brackets, so short text needs no parsing.
function isTooDeep(json: string): boolean {
  return json.length > 2 * JSON_DEPTH_LIMIT && parseJson(json) instanceof Refusal
}
