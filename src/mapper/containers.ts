// The column types that have a mapper inside.
import { parseArray } from '../column/array-text.js'
import { Refusal, type ColumnType } from '../column/column-type.js'
import type { CellReader } from '../column/io-ts.js'
import { JsonContainer, parseJson } from '../column/json-text.js'
import type { SqlType } from '../column/sql-types.js'
import {
  ELEMENT,
  type Bind,
  type Column,
  type Layout,
  type ReadCell,
  type Run,
  type Scope,
} from './binding.js'
import { containerType, MORE_DIMENSIONS } from './cell.js'
import { Elements } from './elements.js'
import { fieldOf } from './field.js'
import { bindOf, isMapper, recipeOf, type Mapper } from './mapper.js'
import { Recipe } from './recipe.js'

const NULL_INSIDE = new Refusal(undefined, 'use nullable(field(...)) in place of the column type')
const FEWER_DIMENSIONS = new Refusal('no further dimension', 'use one array(...) less')
const UNTYPED_TEXT: SqlType = { name: 'text', family: 'custom' }

const bindInside = (reader: unknown): Bind =>
  bindOf(isMapper(reader) || typeof reader === 'function' ? reader : fieldOf(reader, NULL_INSIDE))

/** A `json` or `jsonb` column, or text that holds JSON. Numbers keep every digit. */
export function json<A>(document: CellReader<A> | Mapper<A>): ColumnType<A> {
  const bind = bindInside(document)
  return containerType({
    name: 'json',
    recipe: new Recipe(['json', recipeOf(document)]),
    families: ['json', 'text'],
    readsJsonIn: ['json', 'text', 'custom'],
    bind: (scope, { name, type }) => {
      const inside = new Elements(bind, 'json', { name }, { path: scope.path, within: scope.within ?? name })
      scope.survey.faults.push(...inside.faults)
      // Away from the server the value is mostly parsed already, and a string may be the document itself.
      const parsesText = type !== undefined || inside.needsContainer
      return (cell: unknown, run) => {
        if (type && typeof cell !== 'string') return MORE_DIMENSIONS
        const value = parsesText && typeof cell === 'string' ? parseJson(cell) : cell
        return value instanceof Refusal ? value : inside.readOne(value, run)
      }
    },
  })
}

/** A SQL or JSON array. A NULL element is refused unless `element` is a `nullable` mapper. */
export function array<A>(element: CellReader<A> | Mapper<A>): ColumnType<A[]> {
  const bind = bindInside(element)
  return containerType({
    name: 'array',
    recipe: new Recipe(['array', recipeOf(element)]),
    families: ['array', 'json'],
    readsJsonIn: ['json'],
    readsDimensions: true,
    bind: (scope, column) => bindArray(bind, scope, column),
  })
}

function bindArray(bind: Bind, scope: Scope, column: Column): ReadCell {
  const { name, type } = column
  const { layout, survey } = scope
  const place = { path: [...scope.path, ELEMENT], within: scope.within ?? name }
  const bound: Partial<Record<Layout['source'], Elements>> = {}
  // One column can hold arrays of two sources, as the dimensions of a json[] and the arrays in it do.
  const elementsFrom = (source: Layout['source']): Elements =>
    (bound[source] ??= new Elements(
      bind,
      source,
      source === 'sql' ? elementOf(column, layout) : { name },
      place,
    ))

  const isJson = type?.family === 'json'
  survey.faults.push(...elementsFrom(isJson ? 'json' : layout.source).faults)
  if (layout.isElement) survey.takesArray = true

  const fromJson = (value: unknown, run: Run): unknown => {
    if (value instanceof JsonContainer && !value.keys) return elementsFrom('json').readAll(value.values, run)
    return value instanceof Refusal ? value : notAnArray(value)
  }
  // Only `box` has elements with commas in them, and no quotes around them.
  const delimiter = type?.element?.name === 'box' ? ';' : ','

  return (cell: unknown, run) => {
    if (Array.isArray(cell)) return elementsFrom(layout.source).readAll(cell, run)
    if (typeof cell !== 'string' || layout.source === 'json') return fromJson(cell, run)
    if (isJson) return fromJson(parseJson(cell), run)
    if (type && !type.element && type.family !== 'custom') return FEWER_DIMENSIONS
    const elements = parseArray(cell, delimiter)
    return elements instanceof Refusal ? elements : elementsFrom('sql').readAll(elements, run)
  }
}

function notAnArray(value: unknown): Refusal {
  const advice = value === null ? 'use nullable or withDefault' : undefined
  return new Refusal(undefined, advice, { path: [], expected: 'array', value })
}

function elementOf(column: Column, layout: Layout): Column {
  const { name, type = UNTYPED_TEXT, parse } = column
  if (layout.isElement && column.type) return column
  // The driver keeps no parser for an element, so it is handed an array of one.
  const parseElement = (text: string): unknown => {
    const parsed = parse?.(`{"${text.replace(/["\\]/g, '\\$&')}"}`)
    return Array.isArray(parsed) ? (parsed[0] as unknown) : text
  }
  return { name, type: type.element ?? type, parse: parseElement }
}
