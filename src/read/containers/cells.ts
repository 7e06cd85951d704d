// Reads the cells of the column types that have a mapper inside.
import { isPlainObject } from '../../base/kinds.js'
import type { SqlType } from '../../column/sql-types.js'
import { copyError } from '../../error/errors.js'
import { ELEMENT } from '../../error/place.js'
import { delimiterIn, parseArray, quoteElement } from '../../text/array.js'
import { JsonContainer, JsonScanner } from '../../json/json.js'
import { JsonError } from '../../json/tokens.js'
import { Issues, Refusal } from '../../error/refusal.js'
import { flawsOf } from '../../tree/flaws.js'
import type { Node } from '../../tree/node.js'
import { needsContainer } from '../../tree/questions.js'
import type { Column, Layout, OuterColumn, ReadCell, ReadState, Scope } from '../bound.js'
import { elementsOf, type Elements } from './elements.js'
import { readRecord } from './record.js'

/** An element of a SQL array is an array itself. */
export const MORE_DIMENSIONS = new Refusal('a further dimension', 'nest another array(...)')
const FEWER_DIMENSIONS = new Refusal('no further dimension', 'use one array(...) less')
const COMPOSITE = new Refusal('a composite value', 'make JSON of it with to_json')
const UNTYPED_TEXT: SqlType = { name: 'text', family: 'custom' }

// Each reader here calls the elements' reader directly, since a recursive mapper has all those calls on the stack
// for each level of a document.

type Read = (value: unknown, state: ReadState) => unknown

/** The reader of `json(inner)`. */
export function bindJson(inner: Node, { name, type }: Column, scope: Scope): ReadCell {
  const elements = lazyElements(inner, 'json', { name }, outerColumnOf(name, scope), scope)
  const { path } = scope
  // Away from the server the value is mostly parsed already, and a string may be the document itself.
  const parsesText = type !== undefined || (flawsOf(inner).length === 0 && needsContainer(inner))
  const fromText = (text: string, state: ReadState): unknown =>
    type?.family === 'custom' && text.startsWith('(') ? COMPOSITE : readDocument(text, fromParsed, state)
  const fromParsed: Read = (value, state) => read(value, state, true)
  const read = (cell: unknown, state: ReadState, isParsed = false): unknown => {
    if (!isParsed && parsesText && typeof cell === 'string') return fromText(cell, state)
    if (!isParsed && type) return MORE_DIMENSIONS
    state.containers.push(path)
    const value = elements().readOne(cell, state)
    state.containers.pop()
    return value
  }
  return read
}

/** The reader of `array(inner)`. */
export function bindArray(inner: Node, column: Column, scope: Scope): ReadCell {
  const { name, type } = column
  const { layout, faults } = scope.state
  const path = [...scope.path, ELEMENT]
  const outer = outerColumnOf(name, scope)
  const isJson = type?.family === 'json'

  // One column can hold arrays of two sources, as the dimensions of a json[] and the arrays in it do.
  const sql = lazyElements(inner, 'sql', elementOf(column, layout), outer, scope)
  const json = lazyElements(inner, 'json', { name }, outer, scope)
  const parsed = { sql, json, object: lazyElements(inner, 'object', { name }, outer, scope) }[layout.source]
  if (type && !isJson)
    for (const fault of sql().whole.faults) faults.push(copyError(fault, { path: [...path, ...fault.path] }))

  const fromParsed: Read = (value, state) =>
    typeof value === 'string' ? notA('array', value) : read(value, state)
  const fromText = (text: string, state: ReadState): unknown => {
    if (isJson) return readDocument(text, fromParsed, state)
    if (type && !type.element && type.family !== 'custom') return FEWER_DIMENSIONS
    const elements = parseArray(text, delimiterOf(type, text))
    return elements instanceof Refusal ? elements : sql().readAll(elements, path, state)
  }
  const read: Read = (cell, state) => {
    if (cell instanceof JsonContainer && cell.isArray) return json().scanAll(cell, path, state)
    if (Array.isArray(cell)) return parsed().readAll(cell, path, state)
    return typeof cell === 'string' && layout.source !== 'json' ? fromText(cell, state) : notA('array', cell)
  }
  return read
}

function delimiterOf(type: SqlType | undefined, text: string): ReturnType<typeof delimiterIn> {
  if (!type?.element) return delimiterIn(text)
  return type.element.name === 'box' ? ';' : ','
}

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

// The text is checked while it is read. If it turns out malformed, all that was found in it is dropped.
function readDocument(text: string, read: Read, state: ReadState): unknown {
  const { containers, indexes, faults, row, group } = state
  const containerCount = containers.length
  const indexCount = indexes.length
  const faultCount = faults.length
  const scanner = new JsonScanner(text)
  try {
    const document = scanner.value(0)
    const value = read(document, state)
    scanner.finish(document)
    // A refusal may hold a part of the document, which its fault has yet to read.
    if (!(value instanceof Refusal)) scanner.close()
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
  return { name, type: type.element ?? type, parse: elementParser(parse) }
}

/** The parser of an array's element. The driver has only a parser for the array, so it gets an array of one. */
export function elementParser(parse: Column['parse']): (text: string) => unknown {
  return (text) => {
    const parsed = parse?.(`{${quoteElement(text)}}`)
    return Array.isArray(parsed) ? (parsed[0] as unknown) : text
  }
}
