// Reads ranges and multiranges: from their text, which is also their form in JSON, or from the values that this gives.
import { spanOf } from '../../column/spans.js'
import type { Path } from '../../error/errors.js'
import { ELEMENT } from '../../error/place.js'
import { Refusal, WRONG_KIND } from '../../error/refusal.js'
import { parseMultirange, parseRange, type Span } from '../../text/range.js'
import type { Node } from '../../tree/node.js'
import { FAILED, type Column, type ReadCell, type ReadState, type Scope } from '../bound.js'
import { readList } from '../list.js'
import { asLevel, faultsUnder, lazyElements, MORE_DIMENSIONS, outerColumnOf, UNTYPED_TEXT } from './cells.js'
import type { Elements } from './elements.js'

type ReadSpan = (span: Span<unknown>, state: ReadState) => unknown

/** The reader of `range(inner)`. */
export function bindRange(inner: Node, column: Column, scope: Scope): ReadCell {
  const { ofText, ofValues } = spanReaders(inner, column, scope, scope.path)
  const fromText = asLevel((text, state) => {
    const range = parseRange(text)
    return range === 'empty' || range instanceof Refusal ? range : ofText(range, state)
  })
  return (cell: unknown, state) => {
    if (typeof cell === 'string') return fromText(cell, state)
    if (scope.state.layout.source !== 'object') return column.type ? MORE_DIMENSIONS : WRONG_KIND
    const span = spanOf(cell)
    return span instanceof Refusal ? span : ofValues(span, state)
  }
}

/** The reader of `multirange(inner)`. */
export function bindMultirange(inner: Node, column: Column, scope: Scope): ReadCell {
  const { ofText, ofValues } = spanReaders(inner, column, scope, [...scope.path, ELEMENT])
  const readAll = (spans: Span<unknown>[], read: ReadSpan, state: ReadState): unknown =>
    readList(spans, (span) => read(span as Span<unknown>, state), state)
  const fromText = asLevel((text, state) => {
    const spans = parseMultirange(text)
    return spans instanceof Refusal ? spans : readAll(spans, ofText, state)
  })
  return (cell: unknown, state) => {
    if (typeof cell === 'string') return fromText(cell, state)
    if (column.type) return MORE_DIMENSIONS
    if (!Array.isArray(cell)) return WRONG_KIND
    const spans = Array.from(cell, spanOf)
    return spans.find((span) => span instanceof Refusal) ?? readAll(spans as Span<unknown>[], ofValues, state)
  }
}

/** The readers of a range at a path, for bounds that are text and for those of a plain object. */
function spanReaders(
  inner: Node,
  { name, type }: Column,
  scope: Scope,
  path: Path,
): Record<'ofText' | 'ofValues', ReadSpan> {
  const outer = outerColumnOf(name, scope)
  const texts = lazyElements(inner, 'sql', { name, ...(type?.bound ?? { type: UNTYPED_TEXT }) }, outer, scope)
  const values = lazyElements(inner, 'object', { name }, outer, scope)
  if (type?.bound) scope.state.faults.push(...faultsUnder(path, texts().whole.faults))
  return { ofText: spanReader(texts, path), ofValues: spanReader(values, path) }
}

function spanReader(bounds: () => Elements, path: Path): ReadSpan {
  const lowerPath = [...path, 'lower']
  const upperPath = [...path, 'upper']
  const readBound = (bound: unknown, at: Path, state: ReadState): unknown => {
    if (bound === null) return null
    state.containers.push(at)
    const value = bounds().readOne(bound, state)
    state.containers.pop()
    return value
  }
  return (span, state) => {
    const lower = readBound(span.lower, lowerPath, state)
    const upper = readBound(span.upper, upperPath, state)
    if (lower === FAILED || upper === FAILED) return FAILED
    return { lower, upper, includesLower: span.includesLower, includesUpper: span.includesUpper }
  }
}
