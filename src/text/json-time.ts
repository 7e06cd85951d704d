// Reads the usual timestamps of a JSON document from its bytes. Making and parsing their text would take a
// quarter of the time of a typical document.
import { clock, daysSince1970 } from './time.js'

const [PLUS, MINUS, DOT, ZERO, COLON, T, Z] = [0x2b, 0x2d, 0x2e, 0x30, 0x3a, 0x54, 0x5a]
/** The length of a date and a time of day, up to the seconds. */
export const TIME_LENGTH = 19
/** What a digit counts in milliseconds, by its place after the point. */
const PLACES = [100, 10, 1]

/**
 * The milliseconds of `2024-03-10T12:00:00`, with an optional fraction, and then `Z` or an offset such as `+01:00`.
 * Any other text gives `NaN`, and is left to `parseMoment`.
 */
export function millisAt(bytes: Uint8Array, start: number, end: number): number {
  const zone = bytes[end - 1] === Z ? end - 1 : end - 6
  const point = start + TIME_LENGTH
  if (zone < point || (zone > point && (bytes[point] !== DOT || zone === point + 1))) return NaN
  let millis = 0
  for (let at = point + 1; at < zone; at++) {
    const digit = (bytes[at] as number) ^ ZERO
    if (digit > 9) return NaN
    if (at - point <= PLACES.length) millis += digit * (PLACES[at - point - 1] as number)
  }
  const sign = bytes[zone] === MINUS ? MINUS : PLUS
  const offset =
    zone === end - 1 ? 0 : clock(pairAfter(sign, bytes, zone), pairAfter(COLON, bytes, zone + 3), 0)
  const year = pairAt(bytes, start) * 100 + pairAt(bytes, start + 2)
  const days = daysSince1970(year, pairAfter(MINUS, bytes, start + 4), pairAfter(MINUS, bytes, start + 7))
  const seconds = clock(
    pairAfter(T, bytes, start + 10),
    pairAfter(COLON, bytes, start + 13),
    pairAfter(COLON, bytes, start + 16),
  )
  return (days * 86400 + seconds + (sign === MINUS ? offset : -offset)) * 1000 + millis
}

function pairAt(bytes: Uint8Array, at: number): number {
  const tens = (bytes[at] as number) ^ ZERO
  const ones = (bytes[at + 1] as number) ^ ZERO
  return tens < 10 && ones < 10 ? tens * 10 + ones : NaN
}

const pairAfter = (separator: number, bytes: Uint8Array, at: number): number =>
  bytes[at] === separator ? pairAt(bytes, at + 1) : NaN
