// Reads the usual timestamps of a JSON document from its bytes. Making and parsing their text would take a
// quarter of the time of a typical document.
import type { Codes } from './codes.js'
import { clock, daysSince1970 } from '../text/time.js'

const [PLUS, MINUS, DOT, ZERO, Z] = [0x2b, 0x2d, 0x2e, 0x30, 0x5a]
/** The length of a date and a time of day, up to the seconds. */
export const TIME_LENGTH = 19

// The text is checked four characters at a time. XOR with a pattern turns each digit into its value, and each
// separator into 0. Adding the margin then sets the top bit of any byte that is larger than that.
const [YEAR, YEAR_MARGIN] = [0x30303030, 0x76767676] // 0000
const [MONTH, MONTH_MARGIN] = [0x2d30302d, 0x7f76767f] // -00-
const [DAY, DAY_MARGIN] = [0x30305430, 0x76767f76] // 00T0
const [SIXTIETH, SIXTIETH_MARGIN] = [0x303a3030, 0x767f7676] // 0:00

const strays = (four: number, margin: number): number => (four | (four + margin)) & 0x80808080
/** The number that the last two of four digits spell. */
const lastPair = (four: number): number => ((four >> 8) & 0xff) * 10 + (four & 0xff)

/**
 * The milliseconds of `2024-03-10T12:00:00`, with an optional fraction, and then `Z` or an offset such as `+01:00`.
 * Any other text gives `NaN`, and is left to `parseMoment`.
 */
export function millisAt({ bytes, view }: Codes, start: number, end: number): number {
  const zone = bytes[end - 1] === Z ? end - 1 : end - 6
  const point = start + TIME_LENGTH
  if (zone < point || (zone > point && (bytes[point] !== DOT || zone === point + 1))) return NaN
  const year = view.getInt32(start) ^ YEAR
  const month = view.getInt32(start + 4) ^ MONTH
  const day = view.getInt32(start + 8) ^ DAY
  const minute = view.getInt32(start + 12) ^ SIXTIETH
  const second = view.getInt32(start + 15) ^ SIXTIETH
  if (strays(year, YEAR_MARGIN) | strays(month, MONTH_MARGIN) | strays(day, DAY_MARGIN)) return NaN
  if (strays(minute, SIXTIETH_MARGIN) | strays(second, SIXTIETH_MARGIN)) return NaN
  let millis = 0
  for (let at = point + 1, place = 100; at < zone; at++, place = (place / 10) | 0) {
    const digit = (bytes[at] as number) ^ ZERO
    if (digit > 9) return NaN
    millis += digit * place
  }
  const days = daysSince1970(
    lastPair(year >> 16) * 100 + lastPair(year),
    lastPair(month >> 8),
    lastPair(day >> 16),
  )
  const seconds = clock((day & 0xff) * 10 + (minute >> 24), lastPair(minute), lastPair(second))
  const offset = zone === end - 1 ? 0 : offsetAt(bytes, view, zone)
  return (days * 86400 + seconds - offset) * 1000 + millis
}

function offsetAt(bytes: Uint8Array, view: DataView, at: number): number {
  const sign = bytes[at]
  const rest = view.getInt32(at + 2) ^ SIXTIETH
  if (strays(rest, SIXTIETH_MARGIN) || (sign !== PLUS && sign !== MINUS)) return NaN
  // Anything but a digit makes the hour too large.
  const seconds = clock(((bytes[at + 1] as number) ^ ZERO) * 10 + (rest >> 24), lastPair(rest), 0)
  return sign === PLUS ? seconds : 0 - seconds
}
