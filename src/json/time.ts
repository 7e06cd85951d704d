// Reads the usual timestamps of a JSON document from its bytes, which saves making and parsing their text.
import { clock, daysSince1970 } from '../text/time.js'
import { TOP_BITS, type Codes } from './codes.js'

const PLUS = 0x2b
const MINUS = 0x2d
const DOT = 0x2e
const ZERO = 0x30
const Z = 0x5a
/** The length of a date and a time of day, up to the seconds. */
export const TIME_LENGTH = '2024-03-10T12:00:00'.length
const OFFSET_LENGTH = '+01:00'.length

// The text is checked four characters at a time. XOR with a pattern, in which 0 stands for any digit, turns each
// digit into its value and each separator into 0. A margin has 0x76 for a digit and 0x7f for a separator, so that
// adding it sets the top bit of any byte that is larger than it should be.
const YEAR = 0x30303030 // 0000
const YEAR_MARGIN = 0x76767676
const MONTH = 0x2d30302d // -00-
const MONTH_MARGIN = 0x7f76767f
const DAY = 0x30305430 // 00T0, which ends with the first digit of the hour
const DAY_MARGIN = 0x76767f76
const CLOCK = 0x303a3030 // 0:00, which starts with the last digit of the part before
const CLOCK_MARGIN = 0x767f7676

const fits = (four: number, margin: number): boolean => ((four | (four + margin)) & TOP_BITS) === 0
const firstDigit = (four: number): number => four >> 24
const lastDigit = (four: number): number => four & 0xff
const lastPair = (four: number): number => lastDigit(four >> 8) * 10 + lastDigit(four)
const middlePair = (four: number): number => lastPair(four >> 8)
const firstPair = (four: number): number => lastPair(four >> 16)

/**
 * The milliseconds of `2024-03-10T12:00:00`, with an optional fraction, and then `Z` or an offset such as `+01:00`.
 * Any other text gives `NaN`, and is left to `parseMoment`.
 */
export function millisAt(codes: Codes, start: number, end: number): number {
  const { bytes, view } = codes
  const isUtc = bytes[end - 1] === Z
  const zoneStart = isUtc ? end - 1 : end - OFFSET_LENGTH
  const secondsEnd = start + TIME_LENGTH
  if (zoneStart < secondsEnd) return NaN

  const year = view.getInt32(start) ^ YEAR
  const month = view.getInt32(start + 4) ^ MONTH
  const day = view.getInt32(start + 8) ^ DAY
  const minute = view.getInt32(start + 12) ^ CLOCK
  const second = view.getInt32(start + 15) ^ CLOCK
  if (!fits(year, YEAR_MARGIN) || !fits(month, MONTH_MARGIN) || !fits(day, DAY_MARGIN)) return NaN
  if (!fits(minute, CLOCK_MARGIN) || !fits(second, CLOCK_MARGIN)) return NaN

  const days = daysSince1970(firstPair(year) * 100 + lastPair(year), middlePair(month), firstPair(day))
  const hour = lastDigit(day) * 10 + firstDigit(minute)
  const offset = isUtc ? 0 : offsetAt(codes, zoneStart)
  const seconds = days * 86400 + clock(hour, lastPair(minute), lastPair(second)) - offset
  return seconds * 1000 + fractionMillis(bytes, secondsEnd, zoneStart)
}

// Each part below gives NaN for what is malformed, and NaN spreads to the result.

function digitAt(bytes: Uint8Array, at: number): number {
  const digit = (bytes[at] as number) - ZERO
  return digit >= 0 && digit <= 9 ? digit : NaN
}

/** The whole milliseconds in a fraction such as `.123456`, or 0 if there is none. */
function fractionMillis(bytes: Uint8Array, start: number, end: number): number {
  if (start === end) return 0
  if (bytes[start] !== DOT || end === start + 1) return NaN
  let millis = 0
  let place = 100
  for (let at = start + 1; at < end; at++) {
    millis += digitAt(bytes, at) * place
    place = (place / 10) | 0
  }
  return millis
}

/** The seconds of an offset such as `+01:00`. */
function offsetAt({ bytes, view }: Codes, at: number): number {
  const sign = bytes[at]
  const rest = view.getInt32(at + 2) ^ CLOCK
  if (!fits(rest, CLOCK_MARGIN) || (sign !== PLUS && sign !== MINUS)) return NaN
  const hour = digitAt(bytes, at + 1) * 10 + firstDigit(rest)
  const seconds = clock(hour, lastPair(rest), 0)
  return sign === PLUS ? seconds : 0 - seconds
}
