// Writes ranges and multiranges. In JSON their text stands in a string.
import { asJsonString, type Scalar, type TargetColumn } from '../../column/column-type.js'
import { fitOf } from '../../column/fit.js'
import { ORDERS, spanOf, type Order } from '../../column/spans.js'
import type { Path } from '../../error/errors.js'
import { ELEMENT } from '../../error/place.js'
import { Refusal, WRONG_KIND } from '../../error/refusal.js'
import { printRange, type Span } from '../../text/range.js'
import type { Node } from '../../tree/node.js'
import { childrenOf, containerOf, usesParser } from '../../tree/questions.js'
import { refuse } from '../faults.js'
import type { Slot, WriteState } from '../writer.js'
import {
  bindInside,
  bindLevel,
  cellWriter,
  unprintable,
  writeEach,
  type ContainerScope,
  type Print,
  type WriteItem,
} from './items.js'

type PrintSpan = (value: unknown, state: WriteState) => string | Refusal

const INVERTED = new Refusal('a range whose lower bound is above its upper one', "swap them, or pass 'empty'")
const BOUND_IS_NULL = new Refusal(
  'a bound that would be written as NULL, and so as no bound',
  'pass null for that',
)
const LAST_VALUE = new Refusal(
  'a range that the server would store with a bound one higher, which does not fit',
  'pass null for no bound, or use a wider type',
)
/** The server stores these with their lower bound included and their upper one excluded. */
const WHOLE_NUMBERS = /^int[48](?:multi)?range$/

/** The writer of `range(inner)`. */
export function bindRange(inner: Node, slot: Slot, scope: ContainerScope): Print {
  return bindSpans(inner, slot, scope, scope.path, (print) => (value, state) => {
    if (value === 'empty') return value
    state.containers.push(scope.path)
    const text = print(value, state)
    state.containers.pop()
    return text
  })
}

/** The writer of `multirange(inner)`. */
export function bindMultirange(inner: Node, slot: Slot, scope: ContainerScope): Print {
  const path = [...scope.path, ELEMENT]
  const ofItem = { ...scope, path: [] }
  return bindSpans(inner, slot, scope, path, (print) => {
    const write: WriteItem = (value, state) => {
      const text = print(value, state)
      if (text instanceof Refusal) refuse(state, ofItem, 'a range that is not empty', value, text)
      return { text: text instanceof Refusal ? '' : text, key: undefined }
    }
    return (value, state) => {
      const texts = Array.isArray(value) ? writeEach(value, undefined, write, path, state) : WRONG_KIND
      return texts instanceof Refusal ? texts : `{${texts.join()}}`
    }
  })
}

/** `wholeOf` makes the writer of the cell from that of one range, which is at `path`. */
function bindSpans(
  inner: Node,
  { column }: Slot,
  scope: ContainerScope,
  path: Path,
  wholeOf: (print: PrintSpan) => PrintSpan,
): Print {
  const isJson = scope.destination.form !== 'sql'
  if (column && !column.bound)
    return unprintable(scope, `${column.type.name} is no range type; use the column type that fits it`)
  if (containerOf(inner))
    return unprintable(scope, 'a bound is one cell; wrap its mapper in composite(...) or json(...)')
  if (isJson && usesParser(inner))
    return unprintable(
      scope,
      'in JSON a bound has no type that unknown or a validator could read it by; use a column type',
    )
  return bindLevel(scope, (level) => {
    const print = wholeOf(bindInside(scope, path, () => spanWriter(inner, column, level, scope)))
    return isJson ? (value, state) => asJsonString(print(value, state)) : print
  })
}

function spanWriter(
  inner: Node,
  column: TargetColumn | undefined,
  level: number,
  scope: ContainerScope,
): PrintSpan {
  const write = cellWriter(inner, column?.bound, { level }, scope)
  const scalar = scalarIn(inner)
  const order = orderOf(column, scalar)
  const hasNext =
    column?.bound && WHOLE_NUMBERS.test(column.type.name) ? nextChecker(column.bound, scalar) : undefined
  const ofBound = { ...scope, path: [] }

  const writeBound = (bound: unknown, path: Path, state: WriteState): string | null => {
    if (bound === null) return null
    const faultCount = state.faults.length
    state.containers.push(path)
    const text = write(bound, state)
    if (text === null && state.faults.length === faultCount)
      refuse(state, ofBound, 'a bound', bound, BOUND_IS_NULL)
    state.containers.pop()
    return text
  }
  return (value, state) => {
    const span = spanOf(value)
    if (span instanceof Refusal) return span
    const lower = writeBound(span.lower, ['lower'], state)
    const upper = writeBound(span.upper, ['upper'], state)
    if (lower !== null && upper !== null && order && order(lower, upper) > 0) return INVERTED
    const texts = { ...span, lower, upper }
    return hasNext && !movedBounds(texts).every(hasNext) ? LAST_VALUE : printRange(texts)
  }
}

/** The column type of a mapper that is one field. */
function scalarIn(node: Node): Scalar<unknown> | undefined {
  if (node._tag === 'field') return node.type._tag === 'scalar' ? node.type.scalar : undefined
  return childrenOf(node).map(scalarIn).find(Boolean)
}

/** The order of the bounds, where rowfold knows it. Otherwise the server refuses a range that is inverted. */
function orderOf(column: TargetColumn | undefined, scalar: Scalar<unknown> | undefined): Order | undefined {
  if (!column?.bound) return ORDERS[scalar?.families?.[0] ?? 'custom']
  if (column.hasOwnOrder) return undefined
  const { labels, type } = column.bound
  return labels ? (a, b) => labels.indexOf(a) - labels.indexOf(b) : ORDERS[type.family]
}

/** The bounds of a range of whole numbers that the server replaces by the next number. */
function movedBounds({ lower, upper, includesLower, includesUpper }: Span<string>): string[] {
  const isEmpty = lower === upper && !(includesLower && includesUpper)
  const moved = [includesLower ? null : lower, includesUpper ? upper : null]
  return isEmpty ? [] : moved.filter((bound) => bound !== null)
}

/** Whether the number after a bound fits the column, and can be read again. */
function nextChecker(column: TargetColumn, scalar: Scalar<unknown> | undefined): (bound: string) => boolean {
  const fit = fitOf(column)
  const read = scalar?.fromText(column)
  return (bound) => {
    const next = String(BigInt(bound) + 1n)
    return !fit?.(next) && !(read?.(next) instanceof Refusal)
  }
}
