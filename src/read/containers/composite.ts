// Reads a composite value as a row: from its text, from the object that `to_json` makes of it, or from a plain value.
import { entryOf } from '../../base/entry-of.js'
import type { SqlType } from '../../column/sql-types.js'
import { kindOfCell } from '../../column/values.js'
import type { MappingError } from '../../error/errors.js'
import { Refusal } from '../../error/refusal.js'
import { JsonContainer } from '../../json/json.js'
import { anonymousName, parseComposite } from '../../text/composite.js'
import { flawsOf } from '../../tree/flaws.js'
import type { Node } from '../../tree/node.js'
import { usesNames, widthOf } from '../../tree/parts.js'
import type { Column, OuterColumn, Plan, ReadCell, ReadState, Scope } from '../bound.js'
import { faultAt, report, subjectOf } from '../faults.js'
import {
  asLevel,
  faultsUnder,
  lazyElements,
  MORE_DIMENSIONS,
  notA,
  outerColumnOf,
  UNTYPED_TEXT,
} from './cells.js'
import { readAlone } from './elements.js'
import { itemsOf } from './object-rows.js'
import { entriesOf } from './record.js'

const WITHOUT_NAMES =
  'read it with composite(tuple(...)), cast it to a composite type, or make JSON of it with to_json'
const NAMELESS = new Refusal("text, which lacks the attributes' names", WITHOUT_NAMES)
const UNORDERED = new Refusal(
  'an object, whose keys may be in any order',
  'read it with a struct in place of the tuple',
)

/** The reader of `composite(inner)`. */
export function bindComposite(inner: Node, column: Column, scope: Scope): ReadCell {
  const { name, type } = column
  const flaws = faultsUnder(scope.path, flawsOf(inner))
  if (flaws.length > 0) return (_, state) => report(state, ...flaws)
  const outer = outerColumnOf(name, scope)
  const fromText = asLevel(textReader(inner, column, outer, scope))
  const fromParsed = parsedReader(inner, name, outer, scope)
  return (cell: unknown, state) => {
    if (typeof cell === 'string') return fromText(cell, state)
    return type ? MORE_DIMENSIONS : fromParsed(cell, state)
  }
}

function textReader(
  inner: Node,
  column: Column,
  outer: OuterColumn,
  scope: Scope,
): (text: string, state: ReadState) => unknown {
  const { faults, planOf } = scope.state
  const { type } = column
  const attributes = type?.attributes
  const width = widthOf(inner)
  if (!attributes && usesNames(inner)) {
    if (type) faults.push(misfit(scope, column, type, namelessFinding(type)))
    return () => NAMELESS
  }

  // Where the type is not known, each number of attributes has a plan of its own.
  const plans = new Map<number, Plan>()
  const planFor = (count: number): Plan =>
    entryOf(plans, count, () => {
      const columns = attributes ?? Array.from({ length: count }, (_, index) => untypedAttribute(index))
      return planOf(inner, { source: 'sql', columns }, outer)
    })
  const isTooWide = (count: number): boolean => width !== undefined && count > width

  if (type && attributes) {
    const { length } = attributes
    faults.push(...faultsUnder(scope.path, planFor(length).faults))
    if (isTooWide(length))
      faults.push(misfit(scope, column, type, `which has ${length} attributes; ${widenAdvice(width)}`))
  }

  const hasNoAttributes = (attributes?.length ?? width) === 0
  return (text, state) => {
    const cells = hasNoAttributes && text === '()' ? [] : parseComposite(text)
    if (cells instanceof Refusal) return cells
    if (attributes && cells.length !== attributes.length)
      return new Refusal(
        `${cells.length} attributes where its type had ${attributes.length}`,
        'the type has just been changed, so read it again',
      )
    if (isTooWide(cells.length)) return tooWide(cells.length, width)
    state.containers.push(scope.path)
    const value = readAlone(planFor(cells.length).bound, cells, state)
    state.containers.pop()
    return value
  }
}

const untypedAttribute = (index: number): Column => ({ name: anonymousName(index), type: UNTYPED_TEXT })

// A tuple that left attributes unread would not notice that one had been dropped.
const widenAdvice = (width: number | undefined): string =>
  `the tuple has ${width}, so give it a field for each, or use a struct`

const tooWide = (count: number, width: number | undefined): Refusal =>
  new Refusal(`${count} attributes`, widenAdvice(width))

function namelessFinding({ family }: SqlType): string {
  return family === 'composite'
    ? `whose attributes' names the server does not give; ${WITHOUT_NAMES}`
    : 'expected composite; cast it, or use the column type that fits it'
}

function misfit(scope: Scope, column: Column, { name: actual }: SqlType, finding: string): MappingError {
  const position = scope.state.layout.columns.indexOf(column)
  const message = `${subjectOf(scope, position)} is ${actual}, ${finding}`
  return faultAt(scope, position, { _tag: 'TypeMismatch', message, expected: 'composite', actual })
}

function parsedReader(
  inner: Node,
  name: string,
  outer: OuterColumn,
  scope: Scope,
): (cell: unknown, state: ReadState) => unknown {
  const source = scope.state.layout.source === 'json' ? 'json' : 'object'
  const elements = lazyElements(inner, source, { name }, outer, scope)
  const width = widthOf(inner)
  const isByPosition = width !== undefined || !usesNames(inner)
  return (cell, state) => {
    const kind = kindOfCell(cell)
    if (kind !== 'object' && !(kind === 'array' && isByPosition)) return notA('composite', cell)
    const items = isByPosition ? itemsIn(cell as object, kind) : undefined
    if (items instanceof Refusal) return items
    if (items && width !== undefined && items.length > width) return tooWide(items.length, width)
    state.containers.push(scope.path)
    const value = elements().readOne(items ?? cell, state)
    state.containers.pop()
    return value
  }
}

/** An array's items, or the members of an object that was made of `row(…)`. `jsonb` sorts any other object's keys. */
function itemsIn(value: object, kind: string): readonly unknown[] | Refusal {
  const isJson = value instanceof JsonContainer
  if (kind === 'array') return isJson ? itemsOf(value) : value
  const entries = isJson ? [...entriesOf(value)] : Object.entries(value)
  const isOfRow = entries.every(([key], index) => key === anonymousName(index))
  return isOfRow ? entries.map(([, item]): unknown => item) : UNORDERED
}
