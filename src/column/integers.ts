import { parseDecimal, toBigInt } from '../text/digits.js'
import { JsonNumber } from '../json/tokens.js'
import { fastWhole } from '../text/number.js'
import { Refusal, WRONG_KIND } from '../error/refusal.js'
import { columnType, type ColumnType } from './column-type.js'
import { MAY_BE_ROUNDED } from './values.js'

// As many digits as `numeric` holds. JSON can ask for far more in a few bytes, as in 1e999999999.
const MOST_DIGITS = 131072

const NOT_FINITE = new Refusal('a value that is not a finite number')
const FRACTION = new Refusal('a fraction', 'round it in SQL, or use double or decimal')
const TOO_LONG = new Refusal(`a number of more than ${MOST_DIGITS} digits`, 'use decimal')

function wholeFromText(text: string): number | bigint | Refusal {
  const fast = fastWhole(text)
  if (!Number.isNaN(fast)) return fast
  const decimal = parseDecimal(text)
  if (!decimal) return NOT_FINITE
  if (decimal.exponent < 0) return FRACTION
  return decimal.digits.length + decimal.exponent > MOST_DIGITS ? TOO_LONG : toBigInt(decimal)
}

function wholeFromValue(value: unknown): number | bigint | Refusal {
  if (typeof value === 'number') {
    if (Number.isSafeInteger(value)) return value
    if (Number.isInteger(value)) return MAY_BE_ROUNDED
    return Number.isFinite(value) ? FRACTION : NOT_FINITE
  }
  if (typeof value === 'string') return wholeFromText(value)
  if (typeof value === 'bigint') return value
  return value instanceof JsonNumber ? wholeFromText(value.text) : WRONG_KIND
}

function bounded(name: string, min: number, max: number, wider: string): ColumnType<number> {
  const outOfRange = new Refusal(`a number outside ${min} to ${max}`, `use ${wider}`)
  const fit = (whole: number | bigint | Refusal): number | Refusal => {
    if (typeof whole === 'object') return whole
    return whole >= min && whole <= max ? Number(whole) : outOfRange
  }
  const toText = (value: unknown): string | Refusal => {
    const whole = typeof value === 'number' ? fit(wholeFromValue(value)) : WRONG_KIND
    return typeof whole === 'number' ? String(whole) : whole
  }
  return columnType({
    name,
    zero: 0,
    families: ['integer', 'numeric'],
    fromText: () => (text) => fit(wholeFromText(text)),
    readsDecoded: true,
    fromValue: (value) =>
      typeof value === 'number' && value >= min && value <= max && Number.isInteger(value)
        ? value
        : fit(wholeFromValue(value)),
    toText: () => toText,
    toJson: toText,
  })
}

/** A whole number of 8 bits, from an integer or `numeric` column. */
export const byte: ColumnType<number> = bounded('byte', -(2 ** 7), 2 ** 7 - 1, 'short or int')

/** A whole number of 16 bits, from an integer or `numeric` column. */
export const short: ColumnType<number> = bounded('short', -(2 ** 15), 2 ** 15 - 1, 'int')

/** A whole number of 32 bits, from an integer or `numeric` column. `count(*)` fits. */
export const int: ColumnType<number> = bounded('int', -(2 ** 31), 2 ** 31 - 1, 'safeInt or long')

/** A whole number within ±(2^53−1), from an integer or `numeric` column. */
export const safeInt: ColumnType<number> = bounded('safeInt', 1 - 2 ** 53, 2 ** 53 - 1, 'long')

function longFromValue(value: unknown): bigint | Refusal {
  const whole = wholeFromValue(value)
  return typeof whole === 'number' ? BigInt(whole) : whole
}

const NO_BIGINT = new Refusal(undefined, 'pass a bigint, as in 1n')

function longToText(value: unknown): string | Refusal {
  if (typeof value !== 'bigint') return NO_BIGINT
  const text = String(value)
  return text.length > MOST_DIGITS ? TOO_LONG : text
}

/** A whole number of any size, from an integer or `numeric` column. */
export const long: ColumnType<bigint> = columnType({
  name: 'long',
  zero: 0n,
  families: ['integer', 'numeric'],
  fromText: ({ type }) => (type.family === 'integer' ? BigInt : longFromValue),
  readsDecoded: true,
  fromValue: (value) => (typeof value === 'bigint' ? value : longFromValue(value)),
  toText: () => longToText,
  toJson: longToText,
})
