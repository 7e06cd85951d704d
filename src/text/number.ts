// Short ways to a number's value. Each gives `NaN` where the general way is needed.
import { digitsAt } from './digits.js'

/** A double holds every whole number of this many digits. */
export const SAFE_DIGITS = 15
const POWERS_OF_TEN = Array.from({ length: SAFE_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`))
/** More than the relative error of two roundings. */
const SLACK = 2 ** -51
const MINUS = 0x2d

/** The value of `-123`, where the text has at most 15 characters. Anything else gives `NaN`. */
export function fastWhole(text: string): number {
  if (text.length > SAFE_DIGITS) return NaN
  if (text.charCodeAt(0) !== MINUS) return digitsAt(text, 0, text.length)
  // Subtracting from 0 gives no negative zero.
  return 0 - digitsAt(text, 1, text.length)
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
