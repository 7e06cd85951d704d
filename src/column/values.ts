// The values that stand in for cells in plain objects and JSON documents.
import { kindOf } from '../base/kinds.js'
import { parseDecimal } from '../text/digits.js'
import { JsonContainer } from '../json/json.js'
import { JsonNumber } from '../json/tokens.js'
import { Refusal } from '../error/refusal.js'

/** `kindOf`, for a cell that may be a part of a JSON document. */
export function kindOfCell(cell: unknown): string {
  if (cell instanceof JsonContainer) return cell.isArray ? 'array' : 'object'
  return cell instanceof JsonNumber ? 'number' : kindOf(cell)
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
