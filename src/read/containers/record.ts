// Reads an object whose keys are not known in advance.
import { isPlainObject } from '../../base/kinds.js'
import { MOST_BAD_ITEMS, type Path } from '../../error/errors.js'
import { ELEMENT } from '../../error/place.js'
import { JsonContainer } from '../../json/json.js'
import type { Node } from '../../tree/node.js'
import { FAILED, type Column, type ReadCell, type ReadState, type Scope } from '../bound.js'
import { report } from '../faults.js'
import { ITEM_BYTES } from '../list.js'
import { lazyElements, MORE_DIMENSIONS, notA, outerColumnOf, type Read } from './cells.js'
import { readDocument } from './json.js'

/** The reader of `record(inner)`. */
export function bindRecord(inner: Node, { name, type }: Column, scope: Scope): ReadCell {
  const path = [...scope.path, ELEMENT]
  const outer = outerColumnOf(name, scope)
  const json = lazyElements(inner, 'json', { name }, outer, scope)
  const object = lazyElements(inner, 'object', { name }, outer, scope)
  const fromParsed: Read = (value, state) =>
    typeof value === 'string' ? notA('an object', value) : read(value, state)
  const read: Read = (cell, state) => {
    if (cell instanceof JsonContainer && !cell.isArray)
      return readRecord(cell, json().readOne, path, outer.name, state)
    if (isPlainObject(cell)) return readRecord(cell, object().readOne, path, outer.name, state)
    if (typeof cell === 'string' && scope.state.layout.source !== 'json')
      return readDocument(cell, fromParsed, state)
    return type && Array.isArray(cell) ? MORE_DIMENSIONS : notA('an object', cell)
  }
  return read
}

/** Reads each value of a JSON object or a plain one, with its key as a step of the path. */
function readRecord(object: object, read: Read, path: Path, column: string, state: ReadState): unknown {
  state.containers.push(path)
  const entries = new Map<string, unknown>()
  const level = state.indexes.length
  state.indexes.push('')
  const members = object instanceof JsonContainer ? entriesOf(object) : Object.entries(object)
  let failures = 0
  for (const [key, item] of members) {
    state.indexes[level] = key
    const value = entries.has(key) ? doubled(key, [...entries.keys()], column, state) : read(item, state)
    entries.set(key, value)
    state.onGrowth(2 * ITEM_BYTES)
    if (value === FAILED) failures++
    if (failures === MOST_BAD_ITEMS) break
  }
  state.indexes.pop()
  state.containers.pop()
  // Unlike an assignment, this makes `__proto__` a key like any other.
  return failures > 0 ? FAILED : Object.fromEntries(entries)
}

/** The members of a JSON object, in the order of its text. */
export function* entriesOf(object: JsonContainer): Generator<[string, unknown]> {
  const { scanner, depth } = object
  for (let more = scanner.enter(object); more; more = scanner.next(object)) {
    const key = scanner.key()
    const value = scanner.value(depth)
    yield [key, value]
    if (value instanceof JsonContainer) scanner.pass(value)
  }
}

function doubled(key: string, earlier: string[], column: string, state: ReadState): typeof FAILED {
  const positions = [earlier.indexOf(key), earlier.length]
  const message = `the key ${JSON.stringify(key)} appears twice in column ${JSON.stringify(column)}; aggregate each key once`
  return report(state, { _tag: 'AmbiguousColumn', message, positions, column, path: [], also: [] })
}
