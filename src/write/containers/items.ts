// What the writers of all containers share.
import { DriverValue } from '../../column/column-type.js'
import { MOST_BAD_ITEMS, MOST_FAULTS, type Path } from '../../error/errors.js'
import { Refusal, Thrown, WRONG_KIND } from '../../error/refusal.js'
import { JSON_DEPTH_LIMIT } from '../../json/json.js'
import { MOST_LEVELS } from '../../text/members.js'
import { printValue } from '../../text/value.js'
import type { Node } from '../../tree/node.js'
import type { Item } from '../documents.js'
import { refuse, unwritable } from '../faults.js'
import { rootScope, type Cell, type Destination, type Scope, type Slot, type WriteState } from '../writer.js'

/** Gives the cell of a value that is not NULL. */
export type Print = (value: unknown, state: WriteState) => string | DriverValue | Refusal

/** The scope of a container's field, which is the outer column unless it is inside another. */
export type ContainerScope = Scope & { readonly outerColumn: NonNullable<Scope['outerColumn']> }

/** Makes the writer of a container's cell, with the mapper that is inside it. */
export type BindContainer = (inner: Node, slot: Slot, scope: ContainerScope) => Print

/** Writes one part of a container. After a fault, its text is of no use. */
export type WriteItem = (value: unknown, state: WriteState) => Item

/** The refusal of a value that nests deeper than JSON may. */
export const TOO_DEEP = new Refusal(`nested more than ${JSON_DEPTH_LIMIT} deep`, 'look for a cycle in it')
const SAME_KEY = new Refusal(
  'an array in which two items have one key',
  'they would read back as one, so remove one, or drop keyedBy',
)
const TOO_MANY_LEVELS = `composites and ranges may nest ${MOST_LEVELS} deep, and so none can contain itself; use JSON`

/** Binds what is inside a container, so that its faults get this path. */
export function bindInside<A>({ state }: Scope, path: Path, bind: () => A): A {
  state.containers.push(path)
  const bound = bind()
  state.containers.pop()
  return bound
}

/** Reports a container that cannot be written, whatever its value is. */
export function unprintable(scope: Scope, message: string): Print {
  unwritable(scope, message)
  return () => WRONG_KIND
}

/** Binds the text of a composite or a range, which is one more level of nesting. */
export function bindLevel(scope: Scope, bind: (level: number) => Print): Print {
  const level = (scope.destination.level ?? 0) + 1
  // A mapper that branches without end would otherwise take long to finish.
  if (scope.state.faults.at(-1)?.message === TOO_MANY_LEVELS) return () => WRONG_KIND
  return level > MOST_LEVELS ? unprintable(scope, TOO_MANY_LEVELS) : bind(level)
}

/** Binds a mapper to the one cell of an array's element or a range's bound. */
export function cellWriter(
  inner: Node,
  column: Slot['column'],
  nesting: Pick<Destination, 'level' | 'dimension'>,
  { state, outerColumn }: Scope,
): (value: unknown, state: WriteState) => string | null {
  const slot = { index: 0, name: undefined, column }
  const scope = rootScope(state, { form: 'sql', slotFor: () => slot, ...nesting }, outerColumn)
  const writer = state.bind(inner, scope)
  return (value, writing) => {
    const cells: Cell[] = []
    writer.write(value, cells, writing)
    return textOf(cells[0], scope, writing)
  }
}

/** A cell that goes into the text of another, where nothing can be left to the driver. */
export function textOf(cell: Cell, scope: Scope, state: WriteState): string | null {
  if (!(cell instanceof DriverValue)) return cell ?? null
  try {
    return printValue(cell.value)
  } catch (cause) {
    refuse(state, scope, 'unknown', cell.value, new Thrown('writing threw on', cause))
    return null
  }
}

/** The text of each item. `names` are a record's keys. */
export function writeEach(
  items: readonly unknown[],
  names: readonly string[] | undefined,
  write: WriteItem,
  path: Path,
  state: WriteState,
): string[] | Refusal {
  if (state.containers.length > JSON_DEPTH_LIMIT) return TOO_DEEP
  const texts: string[] = []
  const keys: string[] = []
  const level = state.indexes.length
  state.indexes.push(0)
  state.containers.push(path)
  let failures = 0
  for (let index = 0; index < items.length; index++) {
    const faultCount = state.faults.length
    state.indexes[level] = names?.[index] ?? index
    const { text, key } = write(items[index], state)
    texts.push(text)
    if (typeof key === 'string' && !names) keys.push(key)
    if (state.faults.length === faultCount) continue
    failures++
    if (failures === MOST_BAD_ITEMS || state.faults.length >= MOST_FAULTS) break
  }
  state.containers.pop()
  state.indexes.pop()
  const repeatsKey = keys.length > 1 && new Set(keys).size < keys.length
  return failures === 0 && repeatsKey ? SAME_KEY : texts
}
