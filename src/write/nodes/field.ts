// Binds a field: finds its slot, and picks the writer of its cell.
import type { Scalar } from '../../column/column-type.js'
import { fitOf } from '../../column/fit.js'
import type { MappingError } from '../../error/errors.js'
import { elementsIn } from '../../text/array.js'
import { locate, recordFaults } from '../../error/place.js'
import { Refusal } from '../../error/refusal.js'
import type { CellType, Field } from '../../tree/node.js'
import { bindContainer, type Print } from '../containers.js'
import { faulty, refusalAt, unwritable } from '../faults.js'
import type { Scope, Slot, Write, Writer } from '../writer.js'

const NULL_VALUE = new Refusal(undefined, 'pass a value, or make the mapper nullable')
const ABSENT = new Refusal(undefined, 'pass a value')
const ABSENT_AT_TOP = new Refusal(undefined, 'pass a value, or list the property in optional or generated')
const RENDERED = new Refusal(
  'text that the server does not take, or would store in another form',
  'write it as the server prints it, or use unknown',
)

/** Binds `field`. */
export function bindField({ type }: Field, scope: Scope): Writer {
  const { destination, explicit, propertyKey, prefix } = scope
  const slot = destination.slotFor(
    explicit ?? (typeof propertyKey === 'string' ? prefix + propertyKey : propertyKey),
    scope,
  )
  if ('_tag' in slot) return faulty(scope, slot)
  if (slot.flaw) return unwritable(scope, slot.flaw)
  const { index, column, name } = slot
  const expected = type._tag === 'scalar' ? type.scalar.name : type._tag
  const print = printerOf(type, slot, scope)
  const isJson = destination.form !== 'sql'
  // Only where a cell holds a whole document can its `null` be something other than NULL.
  const holdsJson =
    !isJson &&
    (type._tag === 'json' ||
      (column?.type.family === 'json' && !(type._tag === 'scalar' && !type.scalar.usesParser)))
  const absent = column && scope.path.length === 1 && !scope.outerColumn ? ABSENT_AT_TOP : ABSENT

  const write: Write = (value, cells, state) => {
    const isNothing = value === undefined || value === null
    let cell =
      !isNothing || (holdsJson && (value === null || type._tag === 'json'))
        ? print(value, state)
        : value === null
          ? NULL_VALUE
          : absent
    if (isJson && cell === 'null') cell = NULL_VALUE
    if (cell instanceof Refusal) recordFaults(state, refusalAt(scope, name, expected, value, cell))
    else cells[index] = cell
  }
  const nullText = holdsJson && type._tag !== 'scalar' ? 'null' : null
  return {
    write,
    slots: [index],
    isNull: (cells) => cells[index] === null || cells[index] === nullText,
    isDeep: type._tag !== 'scalar',
  }
}

function printerOf(type: CellType, slot: Slot, scope: Scope): Print {
  const { form } = scope.destination
  if (type._tag !== 'scalar') return bindContainer(type, slot, scope)
  const { scalar } = type
  return form === 'sql'
    ? scalarPrinter(scalar, slot, scope)
    : (value) => scalar.toJson(value, form === 'jsonb')
}

function scalarPrinter(scalar: Scalar<unknown>, { column, name }: Slot, scope: Scope): Print {
  const toText = scalar.toText(column)
  if (!column) return toText
  const fit = fitOf(column, scalar.mayRound)
  // A validator gets an array's elements one by one.
  const element = scalar.usesParser ? column.element : undefined
  const target = element ?? column
  const { family } = target.type
  const isForeign = family === 'other' || family === 'custom' || scalar.families?.includes(family) === false
  const cast = (scalar.readsRendering?.(target.type) ?? isForeign) ? target.cast : undefined
  if (!fit && cast === undefined) return toText
  return (value, state) => {
    const text = toText(value)
    if (typeof text !== 'string') return text
    const refusal = fit?.(text)
    if (refusal || cast === undefined) return refusal ?? text
    const place = { ...state, containers: [...state.containers], indexes: [...state.indexes] }
    const fault = (): MappingError => locate(refusalAt(scope, name, scalar.name, value, RENDERED)[0]!, place)
    for (const each of element ? elementsIn(text, element.delimiter) : [text])
      state.checks.push({ cast, text: each, fault })
    return text
  }
}
