// How the values of plain objects and JSON documents are told apart and shown.
import { Buffer } from 'node:buffer'
import { isDeepStrictEqual } from 'node:util'
import { parseDecimal } from '../text/digits.js'
import { JsonContainer } from '../json/json.js'
import { JsonNumber } from '../json/tokens.js'
import { Refusal } from '../error/refusal.js'

/** A value's kind, for an error: `'string'`, `'array'`, `'Date'`, `'NULL'` and the like. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return 'NULL'
  if (value instanceof JsonContainer) return value.isArray ? 'array' : 'object'
  if (value instanceof JsonNumber) return 'number'
  if (Array.isArray(value)) return 'array'
  if (value instanceof Date) return 'Date'
  return value instanceof Uint8Array ? 'Uint8Array' : typeof value
}

/** A kind with its article, as in "an array". */
export function aKind(kind: string): string {
  return kind === 'NULL' ? kind : `${/^[aeiou]/.test(kind) ? 'an' : 'a'} ${kind}`
}

/** Names a wrong argument for a message, as in "a number" or "nothing". */
export function describeArgument(value: unknown): string {
  return value === undefined ? 'nothing' : aKind(kindOf(value))
}

/** Whether a value is a part of a JSON document that still has its text. */
export function isJsonText(value: unknown): value is JsonNumber | JsonContainer {
  return value instanceof JsonNumber || value instanceof JsonContainer
}

/** A part of a JSON document as `JSON.parse` gives it. Any other value stays as it is. */
export function plainValueOf(value: unknown): unknown {
  return isJsonText(value) ? JSON.parse(value.text) : value
}

/** The refusal of a JavaScript number that may have been rounded before rowfold saw it. */
export const MAY_BE_ROUNDED = new Refusal(
  'a number that may have lost digits',
  'pass it as a bigint or a string',
)

/** A decimal of this many digits survives the way through a double. */
const SAFE_DIGITS = 15

/** The digits of a number, unless it may be the rounded form of a longer one. */
export function digitsOf(value: number): string | Refusal {
  const text = String(value)
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return text
  const isShort = !Number.isInteger(value) && (parseDecimal(text)?.digits.length ?? 0) <= SAFE_DIGITS
  return isShort ? text : MAY_BE_ROUNDED
}

/** Whether a value is an object of no class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** Whether two values hold the same data. A property that is `undefined` counts as absent. */
export function areEqual(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object') return a === b || Object.is(a, b)
  if (a instanceof Uint8Array && b instanceof Uint8Array) return Buffer.compare(a, b) === 0
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => areEqual(item, b[index]))
  if (!isPlainObject(a) || !isPlainObject(b)) return isDeepStrictEqual(a, b)
  const own = (object: Record<string, unknown>, key: string): unknown =>
    Object.hasOwn(object, key) ? object[key] : undefined
  return Object.keys({ ...a, ...b }).every((key) => areEqual(own(a, key), own(b, key)))
}
