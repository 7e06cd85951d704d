// Writes the values that reading puts in for NULL, for a missing column, or for no column at all.
import { none } from 'fp-ts/lib/Option.js'
import { Refusal } from '../../error/refusal.js'
import { areEqual } from '../../base/equality.js'
import { valueOf, type Constant, type Default, type Fallback, type IfMissing } from '../../tree/node.js'
import { refuse } from '../faults.js'
import { checkpoint, slotless, type Cell, type Scope, type Write, type Writer } from '../writer.js'
import { LOSS } from './losses.js'

const ALL_NULL = new Refusal(
  'one whose columns would all be NULL',
  'that would read back as the default, so give it a part that is not null',
)
const NOT_STORED = new Refusal('one that no column holds', 'leave the property out')

function isValueOf(fallback: Fallback, value: unknown): boolean {
  try {
    return areEqual(valueOf(fallback), value)
  } catch {
    return false
  }
}

/** Writes nothing. Where the value has to match, as in a variant or a `where`, it must be this one. */
function writingNothing(fallback: Fallback, scope: Scope, mustMatch: boolean): Writer {
  return slotless((value, _cells, state) => {
    const isTrial = state.losses !== undefined
    if (!isTrial && !mustMatch) return
    const isLeftOut = value === undefined && scope.path.length > 0
    if (isLeftOut || isValueOf(fallback, value)) return
    if (state.losses === undefined)
      return refuse(state, scope, 'the value that reading gives', value, NOT_STORED)
    // A function may give another value each time.
    state.losses += typeof fallback === 'function' ? LOSS.property : LOSS.ruledOut
  })
}

/** Binds `skip`. */
export function bindConstant({ value }: Constant, scope: Scope): Writer {
  return writingNothing(value, scope, scope.isCondition)
}

/** Binds `withDefault`, `nullable` and `option`. */
export function bindDefault({ inner, value: fallback }: Default, scope: Scope): Writer {
  const writer = scope.state.bind(inner, scope)
  const { slots } = writer
  if (slots.length === 0) return writer
  const meansNull = fallback === null || fallback === undefined || fallback === none
  const setNull = (cells: Cell[]): void => slots.forEach((slot) => (cells[slot] = null))
  const jsonSlot = scope.isCondition ? slotOfJsonNull(writer) : undefined

  const write: Write = (value, cells, state) => {
    if (meansNull && (value === fallback || (typeof value === 'object' && areEqual(value, fallback)))) {
      if (jsonSlot === undefined) return setNull(cells)
      // JSON's null reads as NULL does, so a condition must match both.
      cells[jsonSlot] = 'null'
      state.orNull.push(jsonSlot)
      return
    }
    const faultCount = state.faults.length
    const undo = meansNull ? undefined : checkpoint(slots, cells, state)
    writer.write(value, cells, state)
    const fits = state.faults.length === faultCount
    if (fits && !writer.isNull(cells)) {
      if (scope.isCondition && isValueOf(fallback, value)) state.orNull.push(...slots)
    } else if (undo && isValueOf(fallback, value)) {
      // The default need not fit the columns. NULL reads back as it all the same.
      undo()
      setNull(cells)
    } else if (fits) {
      refuse(state, scope, 'a value that reads back', value, ALL_NULL)
    }
  }
  return { ...writer, write }
}

/** The writer's only slot, if JSON's `null` in it reads as NULL does. */
function slotOfJsonNull({ slots, isNull }: Writer): number | undefined {
  const [slot] = slots
  if (slot === undefined || slots.length > 1) return undefined
  const cells: Cell[] = []
  cells[slot] = 'null'
  return isNull(cells) ? slot : undefined
}

/** Binds `ifMissing`. */
export function bindIfMissing({ inner, value: fallback }: IfMissing, scope: Scope): Writer {
  const { faults, bind } = scope.state
  const before = faults.length
  const writer = bind(inner, scope)
  const found = faults.slice(before)
  const isMissing = found.length > 0 && found.every(({ _tag }) => _tag === 'MissingColumn')
  if (isMissing && writer.slots.length === 0) {
    faults.length = before
    return writingNothing(fallback, scope, scope.isCondition)
  }
  if (scope.destination.form === 'sql') return writer
  // In a document, a fallback that does not fit is written by leaving its keys out.
  const write: Write = (value, cells, state) => {
    const faultCount = state.faults.length
    const undo = checkpoint(writer.slots, cells, state)
    writer.write(value, cells, state)
    if (state.faults.length > faultCount && scope.path.length > 0 && isValueOf(fallback, value)) undo()
  }
  return { ...writer, write }
}
