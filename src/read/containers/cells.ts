// Reads the cells of the column types that have a mapper inside.
import type { SqlType } from '../../column/sql-types.js'
import { hideValues, type Path } from '../../error/errors.js'
import { delimiterIn, parseArray } from '../../text/array.js'
import { JsonContainer, JsonError, JsonNumber, JsonScanner } from '../../text/json.js'
import { Issues, Refusal } from '../../text/refusal.js'
import { flawsOf } from '../../tree/flaws.js'
import { ELEMENT, type Node } from '../../tree/node.js'
import { needsContainer } from '../../tree/questions.js'
import type { Column, Layout, OuterColumn, ReadCell, ReadState, Scope } from '../bound.js'
import { keepShapesOf } from '../fast/shapes.js'
import { elementsOf, type Elements } from './elements.js'

/** An element of a SQL array is an array itself. */
export const MORE_DIMENSIONS = new Refusal('a further dimension', 'nest another array(...)')
const FEWER_DIMENSIONS = new Refusal('no further dimension', 'use one array(...) less')
const COMPOSITE = new Refusal('a composite value', 'make JSON of it with to_json')
const UNTYPED_TEXT: SqlType = { name: 'text', family: 'custom' }

type Read = (value: unknown, state: ReadState) => unknown

/** The reader of `json(inner)`. */
export function bindJson(inner: Node, { name, type }: Column, scope: Scope): ReadCell {
  const elements = lazyElements(inner, 'json', { name }, outerColumnOf(name, scope), scope)
  const read = inside(scope.path, (value, state) => elements().readOne(value, state))
  // Away from the server the value is mostly parsed already, and a string may be the document itself.
  const parsesText = type !== undefined || (flawsOf(inner).length === 0 && needsContainer(inner))
  return (cell: unknown, state) => {
    if (typeof cell !== 'string') return type ? MORE_DIMENSIONS : read(cell, state)
    if (type?.family === 'custom' && cell.startsWith('(')) return COMPOSITE
    return parsesText ? readDocument(cell, read, state) : read(cell, state)
  }
}

/** The reader of `array(inner)`. */
export function bindArray(inner: Node, column: Column, scope: Scope): ReadCell {
  const { name, type } = column
  const { layout, faults } = scope.state
  const path = [...scope.path, ELEMENT]
  const outer = outerColumnOf(name, scope)
  const isJson = type?.family === 'json'

  // One column can hold arrays of two sources, as the dimensions of a json[] and the arrays in it do.
  const ofSql = lazyElements(inner, 'sql', elementOf(column, layout), outer, scope)
  const ofJson = lazyElements(inner, 'json', { name }, outer, scope)
  const ofSource = {
    sql: ofSql,
    json: ofJson,
    object: lazyElements(inner, 'object', { name }, outer, scope),
  }[layout.source]
  const readerOf = (elements: () => Elements): Read =>
    inside(path, (array, state) => elements().readAll(array as unknown[] | JsonContainer, state))
  const [readSql, readJson, readParsed] = [readerOf(ofSql), readerOf(ofJson), readerOf(ofSource)]
  if (type && !isJson)
    for (const fault of ofSql().whole.faults)
      faults.push(hideValues(fault, { path: [...path, ...fault.path] }))

  const fromJson: Read = (value, state) =>
    value instanceof JsonContainer && value.isArray ? readJson(value, state) : notA('array', value)

  return (cell: unknown, state) => {
    if (Array.isArray(cell)) return readParsed(cell, state)
    if (typeof cell !== 'string' || layout.source === 'json') return fromJson(cell, state)
    if (isJson) return readDocument(cell, fromJson, state)
    if (type && !type.element && type.family !== 'custom') return FEWER_DIMENSIONS
    const elements = parseArray(
      cell,
      type?.element ? (type.element.name === 'box' ? ';' : ',') : delimiterIn(cell),
    )
    return elements instanceof Refusal ? elements : readSql(elements, state)
  }
}

function outerColumnOf(name: string, { state }: Scope): OuterColumn {
  return state.outerColumn ?? { name, readers: { sql: new Map(), json: new Map(), object: new Map() } }
}

function lazyElements(
  inner: Node,
  source: Layout['source'],
  column: Column,
  outer: OuterColumn,
  { state }: Scope,
): () => Elements {
  let elements: Elements | undefined
  return () => (elements ??= elementsOf(inner, source, column, outer, state))
}

/** Has the faults of `read` start with the container's path. */
function inside(path: Path, read: Read): Read {
  return (value, state) => {
    state.containers.push(path)
    const result = read(value, state)
    state.containers.pop()
    return result
  }
}

// The text is checked while it is read. If it turns out malformed, all that was found in it is dropped.
function readDocument(text: string, read: Read, state: ReadState): unknown {
  const { containers, indexes, faults, row, group } = state
  const [containerCount, indexCount, faultCount] = [containers.length, indexes.length, faults.length]
  const scanner = new JsonScanner(text)
  try {
    const document = scanner.value(0)
    const value = read(document, state)
    scanner.finish(document)
    return value
  } catch (error) {
    if (!(error instanceof JsonError)) throw error
    containers.length = containerCount
    indexes.length = indexCount
    faults.length = faultCount
    Object.assign(state, { row, group })
    return error.refusal
  }
}

function notA(expected: string, value: unknown): Refusal {
  return new Issues([
    { path: [], expected, value, advice: value === null ? 'use nullable or withDefault' : undefined },
  ])
}

function elementOf(column: Column, layout: Layout): Column {
  const { name, type = UNTYPED_TEXT, parse } = column
  if (layout.isElement && column.type) return column
  // The column's parser reads whole arrays, so it is handed an array of one.
  const parseElement = (text: string): unknown => {
    const parsed = parse?.(`{"${text.replace(/["\\]/g, '\\$&')}"}`)
    return Array.isArray(parsed) ? (parsed[0] as unknown) : text
  }
  return { name, type: type.element ?? type, parse: parseElement }
}

keepShapesOf(new JsonContainer(new JsonScanner(''), 0, 0, false), new JsonNumber(''))
