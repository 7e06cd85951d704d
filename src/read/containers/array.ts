// Reads an array of SQL, of JSON or of JavaScript.
import type { SqlType } from '../../column/sql-types.js'
import { ELEMENT } from '../../error/place.js'
import { Refusal } from '../../error/refusal.js'
import { JsonContainer } from '../../json/json.js'
import { delimiterIn, parseArray, quoteElement } from '../../text/array.js'
import type { Node } from '../../tree/node.js'
import type { Column, Layout, ReadCell, ReadState, Scope } from '../bound.js'
import { faultsUnder, lazyElements, notA, outerColumnOf, UNTYPED_TEXT, type Read } from './cells.js'
import { readDocument } from './json.js'

const FEWER_DIMENSIONS = new Refusal('no further dimension', 'use one array(...) less')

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
  if (type && !isJson) faults.push(...faultsUnder(path, sql().whole.faults))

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
