import { MOST_BAD_ITEMS, type Path } from '../../error/errors.js'
import { JsonContainer } from '../../json/json.js'
import { FAILED, type ReadState } from '../bound.js'
import { report } from '../faults.js'
import { ITEM_BYTES } from '../list.js'

/** Reads each value of a JSON object or a plain one, with its key as a step of the path. */
export function readRecord(
  object: object,
  read: (value: unknown, state: ReadState) => unknown,
  path: Path,
  column: string,
  state: ReadState,
): unknown {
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

function* entriesOf(object: JsonContainer): Generator<[string, unknown]> {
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
