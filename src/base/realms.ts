// A driver tells dates and bytes by `instanceof`, and would send those of another realm as mere text.
import { isBytes, isDate } from './kinds.js'

/** No SQL array has more. The limit also ends the search in an array that holds itself. */
const MOST_DIMENSIONS = 6

function holds(value: unknown, dimensions: number): boolean {
  if (typeof value !== 'object') return false
  if (Array.isArray(value)) return dimensions > 0 && value.some((item) => holds(item, dimensions - 1))
  if (isDate(value)) return !(value instanceof Date)
  return isBytes(value) && !(value instanceof Uint8Array)
}

function convert(value: unknown, dimensions: number): unknown {
  if (!holds(value, dimensions)) return value
  if (Array.isArray(value)) return Array.from(value, (item) => convert(item, dimensions - 1))
  return isDate(value) ? new Date(value.getTime()) : new Uint8Array(value as Uint8Array)
}

/** Whether a value is a date or bytes of another realm, or an array with such. */
export function holdsOtherRealm(value: unknown): boolean {
  return holds(value, MOST_DIMENSIONS)
}

/** A copy with this realm's dates and bytes, if the value holds others. Any other value stays as it is. */
export function inThisRealm(value: unknown): unknown {
  return convert(value, MOST_DIMENSIONS)
}
