// Writes the cells of the column types that have a mapper inside.
import { isPlainObject } from '../base/kinds.js'
import { DriverValue, NOT_STORABLE, type TargetColumn } from '../column/column-type.js'
import { fitOf } from '../column/fit.js'
import { MOST_FAULTS, type Path } from '../error/errors.js'
import { quoteElement } from '../text/array.js'
import { MOST_BAD_ITEMS } from '../error/errors.js'
import { ELEMENT } from '../error/place.js'
import { JSON_DEPTH_LIMIT, parseJson } from '../json/json.js'
import { Refusal, Thrown, WRONG_KIND } from '../error/refusal.js'
import { replaceEach } from '../base/replace.js'
import { isStorable } from '../base/strings.js'
import { printValue } from '../text/value.js'
import type { Container, Node } from '../tree/node.js'
import { containerOf, isArrayField } from '../tree/questions.js'
import { documentOf, type Document, type Item } from './documents.js'
import { refuse, unwritable } from './faults.js'
import { rootScope, type Cell, type Scope, type Slot, type WriteState } from './writer.js'

/** Gives the cell of a value that is not NULL. */
export type Print = (value: unknown, state: WriteState) => string | DriverValue | Refusal

const TOO_DEEP = new Refusal(`nested more than ${JSON_DEPTH_LIMIT} deep`, 'look for a cycle in it')
const SAME_KEY = new Refusal(
  'an array in which two items have one key',
  'they would read back as one, so remove one, or drop keyedBy',
)
const RAGGED = new Refusal(
  'an array whose inner arrays are empty, null or of different lengths',
  'a SQL array cannot hold that, so use a JSON column',
)
const MOST_DIMENSIONS = 6

/** The writer of a container's cell. */
export function bindContainer(container: Container, { column, name }: Slot, scope: Scope): Print {
  const { state, destination } = scope
  const outerColumn = scope.outerColumn ?? { name, documents: new Map() }
  const path = container._tag === 'json' ? scope.path : [...scope.path, ELEMENT]
  const isSqlArray =
    container._tag === 'array' && destination.form === 'sql' && column?.type.family !== 'json'
  const form = destination.form === 'sql' ? jsonFormOf(column) : destination.form

  if (column?.type.family === 'vector') {
    unwritable(scope, `${container._tag} cannot write a ${column.type.name}; use vector`)
    return () => WRONG_KIND
  }
  if (!isSqlArray && column?.type.family === 'custom' && column.cast !== undefined)
    unwritable(scope, `column ${JSON.stringify(name)} holds no JSON; map it with raw, or make it jsonb`)

  state.containers.push(path)
  const print = isSqlArray
    ? sqlArray(container.inner, column, path, { ...scope, outerColumn })
    : jsonPrinter(container._tag, documentOf(container.inner, form, outerColumn, scope).write, path)
  state.containers.pop()

  if (isSqlArray || destination.form !== 'sql') return print
  const fit = column && fitOf(column)
  return (value, writing) => {
    const text = print(value, writing)
    if (typeof text !== 'string') return text
    if (writing.faults.length === 0 && isTooDeep(text)) return TOO_DEEP
    return fit?.(text) ?? text
  }
}

// A parameter has no column, and may well go to a `jsonb`.
function jsonFormOf(column: TargetColumn | undefined): 'json' | 'jsonb' {
  return !column || column.type.name === 'jsonb' ? 'jsonb' : 'json'
}

// The levels that `unknown` wrote were not counted. Each level takes two brackets, so short text needs no parsing.
function isTooDeep(json: string): boolean {
  return json.length > 2 * JSON_DEPTH_LIMIT && parseJson(json) instanceof Refusal
}

type WriteItem = (value: unknown, state: WriteState) => Item

function jsonPrinter(kind: Container['_tag'], write: WriteItem, path: Path): Print {
  switch (kind) {
    case 'json':
      return (value, state) => {
        if (state.containers.length > JSON_DEPTH_LIMIT) return TOO_DEEP
        state.containers.push(path)
        const { text } = write(value, state)
        state.containers.pop()
        return text
      }
    case 'array':
      return (value, state) => {
        const texts = Array.isArray(value) ? writeEach(value, undefined, write, path, state) : WRONG_KIND
        return texts instanceof Refusal ? texts : `[${texts.join()}]`
      }
    case 'record':
      return (value, state) => {
        if (!isPlainObject(value)) return WRONG_KIND
        const keys = Object.keys(value)
        if (!keys.every(isStorable)) return NOT_STORABLE
        const texts = writeEach(Object.values(value), keys, write, path, state)
        if (texts instanceof Refusal) return texts
        const members = texts.map((text, index) => `${JSON.stringify(keys[index])}:${text}`)
        return `{${members.join()}}`
      }
  }
}

/** The text of each item. `names` are a record's keys. */
function writeEach(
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

function sqlArray(inner: Node, column: TargetColumn | undefined, path: Path, scope: Scope): Print {
  const element = column?.element
  const outerColumn = scope.outerColumn as NonNullable<Scope['outerColumn']>
  if ((column && !element) || scope.state.containers.length > MOST_DIMENSIONS) {
    unwritable(
      scope,
      'array has more dimensions here than the column can hold; remove one, or use a JSON column',
    )
    return () => WRONG_KIND
  }
  const isJson = element?.type.family === 'json'
  const isDimension = isArrayField(inner) && !isJson && !element?.element
  const form = element?.type.name === 'json' ? 'json' : 'jsonb'
  const slot = { index: 0, name: undefined, column: isDimension ? column : element }
  const write = containerOf(inner)
    ? jsonElement(documentOf(inner, form, outerColumn, scope))
    : plainElement(inner, slot, isDimension, scope)

  return (value, state) => {
    const faultCount = state.faults.length
    const texts = Array.isArray(value) ? writeEach(value, undefined, write, path, state) : WRONG_KIND
    if (texts instanceof Refusal) return texts
    if (isDimension && state.faults.length === faultCount && !areAlike(texts)) return RAGGED
    return `{${texts.join(element?.delimiter ?? ',')}}`
  }
}

function jsonElement(document: Document): WriteItem {
  return (value, state) => {
    const { text, key } = document.write(value, state)
    return { text: text === 'null' ? 'NULL' : quoteElement(text), key }
  }
}

function plainElement(
  inner: Node,
  slot: Slot,
  isDimension: boolean,
  { state, outerColumn }: Scope,
): WriteItem {
  const scope = rootScope(state, { form: 'sql', slotFor: () => slot }, outerColumn)
  const writer = state.bind(inner, scope)
  return (value, writing) => {
    const cells: Cell[] = []
    writer.write(value, cells, writing)
    const [cell = null] = cells
    const text = cell instanceof DriverValue ? printUntyped(cell.value, scope, writing) : cell
    if (text === null) return { text: 'NULL', key: undefined }
    return { text: isDimension ? text : quoteElement(text), key: undefined }
  }
}

function printUntyped(value: unknown, scope: Scope, state: WriteState): string | null {
  try {
    return printValue(value)
  } catch (cause) {
    refuse(state, scope, 'unknown', value, new Thrown('writing threw on', cause))
    return null
  }
}

/** Whether the texts of inner arrays have one shape, which is not empty. */
function areAlike(texts: readonly string[]): boolean {
  // With a dot for each element, only braces and delimiters are left to differ.
  const shapes = texts
    .map((text) => replaceEach(text, /\\[^]/g, () => ''))
    .map((unescaped) => replaceEach(unescaped, /"[^"]*"|NULL/g, () => '.'))
  return shapes.every((shape) => shape === shapes[0] && shape.startsWith('{') && shape !== '{}')
}
