import { canonicalNumber, parseDecimal, toBigInt } from '../text/digits.js'
import { JsonNumber } from '../json/tokens.js'
import { Refusal, WRONG_KIND } from '../error/refusal.js'
import { columnType, identity, type ColumnType } from './column-type.js'
import type { Family } from './sql-types.js'
import { digitsOf } from './values.js'

const FAMILIES = ['integer', 'numeric', 'float'] as const
const NUMBER = /^(?:-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|NaN|-?Infinity)$/
const DOUBLE_DIGITS = 17
const INT8_LIMIT = 2 ** 63

const NOT_A_NUMBER = new Refusal('text that is not a number')
const TOO_LARGE = new Refusal('a number too large for a double', 'use decimal')
const INEXACT = new Refusal('a whole number that a double cannot hold exactly', 'use long or decimal')

function doubleFromText(text: string): number | Refusal {
  if (!NUMBER.test(text)) return NOT_A_NUMBER
  const value = Number(text)
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value
  const decimal = parseDecimal(text)
  if (!decimal) return value
  if (!Number.isFinite(value)) return TOO_LARGE
  return decimal.exponent < 0 || toBigInt(decimal) === BigInt(value) ? value : INEXACT
}

// JSON does not say which numbers were floats. The server writes a float in the fewest digits that
// identify it, so a large whole number passes where the double gives those same digits back.
// Plain digits within the range of `int8` are far more likely a key, and must be exact.
function doubleFromJson(text: string): number | Refusal {
  const strict = doubleFromText(text)
  if (strict !== INEXACT) return strict
  const value = Number(text)
  if (Math.abs(value) <= INT8_LIMIT && !/e/i.test(text)) return INEXACT
  const length = Math.min(parseDecimal(text)?.digits.length ?? 1, DOUBLE_DIGITS)
  const renderings = [value.toExponential(), value.toExponential(length - 1)].map(canonicalNumber)
  return renderings.includes(canonicalNumber(text)) ? value : INEXACT
}

function doubleFromValue(value: unknown): number | Refusal {
  if (typeof value === 'number') return value
  if (typeof value === 'string' || typeof value === 'bigint') return doubleFromText(String(value))
  if (!(value instanceof JsonNumber)) return WRONG_KIND
  return Number.isNaN(value.double) ? doubleFromJson(value.text) : value.double
}

// The shortest digits of a large whole double are not its value, and only a float would read them as that.
function exactDigits(value: unknown): string | Refusal {
  if (typeof value !== 'number') return WRONG_KIND
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? String(BigInt(value)) : String(value)
}

function floatDigits(value: unknown): string | Refusal {
  if (typeof value !== 'number') return WRONG_KIND
  return Object.is(value, -0) ? '-0' : String(value)
}

// JSON has no NaN and no infinities. The server writes them as strings too.
const NOT_FINITE = /NaN|Infinity/

function asJsonNumber(text: string | Refusal): string | Refusal {
  return typeof text === 'string' && NOT_FINITE.test(text) ? `"${text}"` : text
}

// `doubleFromJson` takes plain digits within the range of `int8` as they stand. Zero needs its sign.
function doubleToJson(value: unknown): string | Refusal {
  const mustBeExact = typeof value === 'number' && value !== 0 && Math.abs(value) <= INT8_LIMIT
  return asJsonNumber(mustBeExact ? exactDigits(value) : floatDigits(value))
}

const FROM_TEXT: Partial<Record<Family, (text: string) => number | Refusal>> = {
  float: Number,
  // Where the type is not known, an exponent shows a float: the server writes none for any other number.
  custom: (text) => (text.includes('e') ? doubleFromJson(text) : doubleFromText(text)),
}

function floating(name: string): ColumnType<number> {
  return columnType({
    name,
    zero: 0,
    families: FAMILIES,
    fromText: ({ type }) => FROM_TEXT[type.family] ?? doubleFromText,
    readsDecoded: true,
    fromValue: doubleFromValue,
    toText: (column) => (column?.type.family === 'float' ? floatDigits : exactDigits),
    toJson: doubleToJson,
    mayRound: true,
  })
}

/** Any number column as the nearest double. A whole number that would be rounded is refused. */
export const double: ColumnType<number> = floating('double')

/** Reads as `double` does: JavaScript has no smaller float. */
export const float: ColumnType<number> = floating('float')

function decimalFromValue(value: unknown): string | Refusal {
  if (typeof value === 'string') return NUMBER.test(value) ? value : NOT_A_NUMBER
  if (typeof value === 'bigint') return String(value)
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : digitsOf(value)
  return value instanceof JsonNumber ? value.text : WRONG_KIND
}

/** The forms of a number that the server keeps. */
export const PLAIN = /^(?:(?!-[0.]*$)-?(?:0|[1-9]\d*)(?:\.\d+)?|NaN|-?Infinity)$/
/** The refusal of any other. */
export const NOT_PLAIN = new Refusal(
  'a number in a form that the server would change',
  'write plain digits, as in 1000.50',
)
const NO_STRING = new Refusal(undefined, "pass the digits as a string, as in '19.99'")

/** `keepsForm` says that the destination keeps an exponent and the sign of zero, or may do so. */
function decimalToText(value: unknown, keepsForm: boolean): string | Refusal {
  if (typeof value !== 'string') return NO_STRING
  if (PLAIN.test(value)) return value
  if (!NUMBER.test(value)) return NOT_A_NUMBER
  const hasLeadingZero = /^-?0\d/.test(value)
  return keepsForm && !hasLeadingZero ? value : NOT_PLAIN
}

/** Any number column as text, digit for digit. */
export const decimal: ColumnType<string> = columnType({
  name: 'decimal',
  families: FAMILIES,
  fromText: ({ type }) => (type.family === 'custom' ? decimalFromValue : identity),
  fromValue: decimalFromValue,
  toText: (column) => (value) => decimalToText(value, !column || column.type.family === 'float'),
  toJson: (value, isJsonb) => asJsonNumber(decimalToText(value, !isJsonb)),
  readsRendering: ({ family }) => family === 'float' || family === 'custom',
})
