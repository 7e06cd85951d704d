// Reads short numbers in about half the time of `Number` and `BigInt`, which call into V8's runtime.
import { digitsAt } from './digits.js'

/** A double holds every whole number of this many digits. */
export const SAFE_DIGITS = 15
const POWERS_OF_TEN = Array.from({ length: SAFE_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`))
/** More than the relative error of two roundings. */
const SLACK = 2 ** -51
const MINUS = 0x2d
const DOT = 0x2e
const ZERO = 0x30

/** The value of `-123`, where the text has at most 15 characters. Anything else gives `NaN`. */
export function fastWhole(text: string): number {
  if (text.length > SAFE_DIGITS) return NaN
  return text.charCodeAt(0) === MINUS ? 0 - digitsAt(text, 1, text.length) : digitsAt(text, 0, text.length)
}

/**
 * What `Number` gives for `-12` or `-12.5`, with at most 15 digits on each side. Anything else gives `NaN`,
 * and so does a value too near the middle between two doubles to be sure of.
 */
export function fastDouble(text: string): number {
  const start = text.charCodeAt(0) === MINUS ? 1 : 0
  const sign = start === 0 ? 1 : -1
  let dot = start
  let whole = 0
  for (; dot < text.length; dot++) {
    const digit = text.charCodeAt(dot) - ZERO
    if (digit < 0 || digit > 9) break
    whole = whole * 10 + digit
  }
  if (dot === start || dot - start > SAFE_DIGITS) return NaN
  if (dot === text.length) return sign * whole
  if (text.charCodeAt(dot) !== DOT) return NaN
  return sign * nearestDouble(whole, digitsAt(text, dot + 1, text.length), text.length - dot - 1)
}

/** The double for an exact whole part and a fraction of this many places, or `NaN` where that is not sure. */
export function nearestDouble(whole: number, fraction: number, places: number): number {
  if (places > SAFE_DIGITS) return NaN
  const scale = POWERS_OF_TEN[places] as number
  const scaled = whole * scale + fraction
  // Both sides are exact, so that the division is the only rounding.
  if (scaled <= Number.MAX_SAFE_INTEGER) return scaled / scale
  // The true value lies between these two sums. Where they round alike, it rounds that way too.
  const below = whole + (fraction / scale) * (1 - SLACK)
  const above = whole + (fraction / scale) * (1 + SLACK)
  return below === above ? below : NaN
}

const int64 = BigInt64Array.of(1n)
const halves = new Int32Array(int64.buffer)
/** Which half is the low one depends on the machine's byte order. */
const LOW = halves.indexOf(1)

/** `BigInt` of a safe integer. */
export function bigIntOf(whole: number): bigint {
  halves[LOW] = whole
  halves[1 - LOW] = Math.floor(whole / 2 ** 32)
  return int64[0] as bigint
}
