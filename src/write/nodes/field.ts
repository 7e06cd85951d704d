// Binds a field: finds its slot, and picks the writer of its cell.
import type { Scalar, TargetColumn } from '../../column/column-type.js'
import { fitOf } from '../../column/fit.js'
import type { Family } from '../../column/sql-types.js'
import type { MappingError } from '../../error/errors.js'
import { elementsIn } from '../../text/array.js'
import { locate, recordFaults } from '../../error/place.js'
import { Refusal } from '../../error/refusal.js'
import { nameOf } from '../../tree/containers.js'
import type { CellType, Field } from '../../tree/node.js'
import type { Print } from '../containers/items.js'
import { bindContainer } from '../containers/kinds.js'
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
  const byKey = typeof propertyKey === 'string' ? prefix + propertyKey : propertyKey
  const slot = destination.slotFor(explicit ?? byKey, scope)
  if ('_tag' in slot) return faulty(scope, slot)
  if (slot.flaw) return unwritable(scope, slot.flaw)
  const { index, column, name } = slot
  const expected = nameOf(type)
  const print = printerOf(type, slot, scope)
  const isJson = destination.form !== 'sql'
  // Only where a cell holds a whole document can its `null` be something other than NULL.
  const holdsJson = !isJson && holdsDocument(type, slot)
  const isColumnAtTop = column !== undefined && scope.path.length === 1 && !scope.outerColumn

  const cellOf: Print = (value, state) => {
    if (value === null && !holdsJson) return NULL_VALUE
    // The mapper inside `json` may have a default that stands for `undefined`.
    if (value === undefined && !(holdsJson && type._tag === 'json'))
      return isColumnAtTop ? ABSENT_AT_TOP : ABSENT
    const cell = print(value, state)
    return isJson && cell === 'null' ? NULL_VALUE : cell
  }
  const write: Write = (value, cells, state) => {
    const cell = cellOf(value, state)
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

function holdsDocument(type: CellType, { column }: Slot): boolean {
  if (type._tag === 'json') return true
  if (column?.type.family !== 'json') return false
  return type._tag !== 'scalar' || type.scalar.usesParser === true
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
  const cast = castToCheck(scalar, element ?? column)
  if (!fit && cast === undefined) return toText
  return (value, state) => {
    const text = toText(value)
    if (typeof text !== 'string') return text
    const refusal = fit?.(text)
    if (refusal || cast === undefined) return refusal ?? text
    // The server answers later, when the state has moved on to other values.
    const place = { ...state, containers: [...state.containers], indexes: [...state.indexes] }
    const fault = (): MappingError => locate(refusalAt(scope, name, scalar.name, value, RENDERED)[0]!, place)
    for (const each of element ? elementsIn(text, element.delimiter) : [text])
      state.checks.push({ cast, text: each, fault })
    return text
  }
}

/** `fitOf` does not know how the server spells these. */
const SPELT_BY_SERVER: readonly Family[] = [
  'time',
  'interval',
  'vector',
  'range',
  'multirange',
  'composite',
  'other',
  'custom',
]

/** The type to cast a text to, where only the server can say whether it would be stored as it is. */
function castToCheck(scalar: Scalar<unknown>, { type, cast }: TargetColumn): string | undefined {
  const { family } = type
  const isUnparsed = SPELT_BY_SERVER.includes(family) || scalar.families?.includes(family) === false
  const needsCheck = scalar.readsRendering?.(type) ?? isUnparsed
  return needsCheck ? cast : undefined
}
