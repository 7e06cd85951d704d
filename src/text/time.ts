// Dates and times as the server writes them in the ISO DateStyle and in JSON, and as ISO 8601.
// The parser reads character codes: a regular expression here slows a whole query by a tenth or more.
import { digitsAt } from './digits.js'

/** An instant, over a wider range than a Date's. */
export interface Moment {
  /** Whole seconds since 1970 in UTC. */
  readonly seconds: number
  /** Not a whole number where the text goes beyond microseconds. */
  readonly micros: number
}

const DAY = 86400
/** The calendar repeats every 400 years, which have this many days. */
const CYCLE_DAYS = 146097
const DAYS_FROM_MARCH_OF_YEAR_0_TO_1970 = 719468
const MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
const MOST_YEAR_DIGITS = 7

const SPACE = 0x20
const PLUS = 0x2b
const MINUS = 0x2d
const DOT = 0x2e
const ZERO = 0x30
const COLON = 0x3a
const T = 0x54
const Z = 0x5a

/** Reads a date, with or without a time. With no offset it is in UTC. */
export function parseMoment(text: string): Moment | undefined {
  const isBC = text.endsWith(' BC')
  const end = isBC ? text.length - 3 : text.length
  const yearEnd = text.indexOf('-', 4)
  const days = daysSince1970(
    yearOf(text, yearEnd, isBC),
    pairAfter(MINUS, text, yearEnd),
    pairAfter(MINUS, text, yearEnd + 3),
  )

  let at = yearEnd + 6
  let seconds = 0
  let micros = 0
  if (at < end) {
    const hasSeconds = text.charCodeAt(at + 6) === COLON
    const hour = pairAfter(text.charCodeAt(at) === T ? T : SPACE, text, at)
    seconds = clock(hour, pairAfter(COLON, text, at + 3), hasSeconds ? pairAfter(COLON, text, at + 6) : 0)
    at += hasSeconds ? 9 : 6
    if (hasSeconds && at < end && text.charCodeAt(at) === DOT) {
      at++
      const start = at
      while (at < end && digitAt(text, at) < 10) at++
      micros = microsAt(text, start, at)
    }
    seconds -= offsetAt(text, at, end)
  }
  seconds += days * DAY
  return Number.isNaN(seconds + micros) ? undefined : { seconds, micros }
}

/**
 * The milliseconds of what the server writes for nearly every `timestamptz`: a year of four digits, and an
 * offset of whole hours. Any other form gives `NaN`. It trusts the text, and so needs half the time.
 */
export function fastMillis(text: string): number {
  // The positions are those of `2024-03-10 12:00:00.123+01`.
  const zone = text.length - 3
  const sign = text.charCodeAt(zone)
  const isUsual = text.charCodeAt(4) === MINUS && zone >= 19 && (sign === PLUS || sign === MINUS)
  if (!isUsual) return NaN
  const year = pairAt(text, 0) * 100 + pairAt(text, 2)
  const days = daysSince1970(year, pairAt(text, 5), pairAt(text, 8))
  const offsetHours = sign === PLUS ? pairAt(text, zone + 1) : -pairAt(text, zone + 1)
  const hours = pairAt(text, 11) - offsetHours
  const seconds = days * DAY + hours * 3600 + pairAt(text, 14) * 60 + pairAt(text, 17)
  let millis = 0
  for (let at = 20; at < 23; at++) millis = millis * 10 + (at < zone ? digitAt(text, at) : 0)
  return seconds * 1000 + millis
}

/** A digit's value. Any other character gives 10 or more. */
const digitAt = (text: string, at: number): number => text.charCodeAt(at) ^ ZERO

const pairAt = (text: string, at: number): number => digitAt(text, at) * 10 + digitAt(text, at + 1)

/** Writes a moment as `toISOString` would, but with six fraction digits and for any year. */
export function formatMoment({ seconds, micros }: Moment): string {
  // A Date cannot hold every year, so the moment is moved by whole cycles to near 1970.
  const cycles = Math.floor(seconds / (CYCLE_DAYS * DAY))
  const shifted = new Date((seconds - cycles * CYCLE_DAYS * DAY) * 1000)
  const year = shifted.getUTCFullYear() + cycles * 400
  const sign = year < 0 ? '-' : year > 9999 ? '+' : ''
  const yearText = sign + String(Math.abs(year)).padStart(sign ? 6 : 4, '0')
  const monthToPoint = shifted.toISOString().slice(4, 20)
  return `${yearText}${monthToPoint}${String(micros).padStart(6, '0')}Z`
}

/** What `toISOString` gives for a valid Date, in a fifth of the time where the year has four digits. */
export function formatDate(date: Date): string {
  const year = date.getUTCFullYear()
  if (year < 0 || year > 9999) return date.toISOString()
  const [month, day] = [date.getUTCMonth() + 1, date.getUTCDate()]
  const ofDay = date.getTime() - daysSince1970(year, month, day) * DAY * 1000
  const [hour, minute, second] = [ofDay / 3_600_000, (ofDay / 60_000) % 60, (ofDay / 1000) % 60]
  // prettier-ignore
  return String.fromCharCode(
    ones(year / 1000), ones(year / 100), ones(year / 10), ones(year), MINUS,
    ones(month / 10), ones(month), MINUS, ones(day / 10), ones(day), T,
    ones(hour / 10), ones(hour), COLON, ones(minute / 10), ones(minute), COLON, ones(second / 10), ones(second), DOT,
    ones(ofDay / 100), ones(ofDay / 10), ones(ofDay), Z,
  )
}

/** The character code of the last digit before a number's point. */
const ones = (value: number): number => ZERO + ((value | 0) % 10)

/** Rewrites ISO 8601 text for the server, which takes no sign before a year, and counts years BC from 1. */
export function serverForm(iso: string): string {
  const yearEnd = iso.indexOf('-', 1)
  if (yearEnd < 0 || (yearEnd === 4 && !iso.startsWith('0000'))) return iso
  const year = Number(iso.slice(0, yearEnd))
  const isBC = year <= 0
  const yearText = String(isBC ? 1 - year : year).padStart(4, '0')
  return `${yearText}${iso.slice(yearEnd)}${isBC ? ' BC' : ''}`
}

// Each part below gives NaN for what is malformed or out of range, and NaN spreads to the result.

function pairAfter(separator: number, text: string, at: number): number {
  const tens = digitAt(text, at + 1)
  const ones = digitAt(text, at + 2)
  return text.charCodeAt(at) === separator && tens < 10 && ones < 10 ? tens * 10 + ones : NaN
}

function yearOf(text: string, end: number, isBC: boolean): number {
  const sign = text.charCodeAt(0)
  const start = sign === MINUS || sign === PLUS ? 1 : 0
  if (end - start < 4 || end - start > MOST_YEAR_DIGITS) return NaN
  const year = digitsAt(text, start, end)
  if (isBC) return start === 0 && year > 0 ? 1 - year : NaN
  return sign === MINUS ? -year : year
}

/** The days from 1970 to a date. */
export function daysSince1970(year: number, month: number, day: number): number {
  const hasLeapDay = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0)
  const monthLength = (MONTH_DAYS[month - 1] ?? 0) + (hasLeapDay ? 1 : 0)
  if (!(day >= 1 && day <= monthLength)) return NaN
  // Years that start in March have their leap day last, and months that follow one pattern.
  const years = month > 2 ? year : year - 1
  const monthsSinceMarch = month > 2 ? month - 3 : month + 9
  // `| 0` and `>> 2` divide in whole numbers, which is faster than `Math.floor`.
  const daysBeforeMonth = ((153 * monthsSinceMarch + 2) / 5) | 0
  const centuries = Math.floor(years / 100)
  const leapDays = (years >> 2) - centuries + (centuries >> 2)
  return years * 365 + leapDays + daysBeforeMonth + day - 1 - DAYS_FROM_MARCH_OF_YEAR_0_TO_1970
}

/** The seconds from midnight to a time of day. */
export function clock(hour: number, minute: number, second: number): number {
  return hour < 24 && minute < 60 && second < 60 ? hour * 3600 + minute * 60 + second : NaN
}

function microsAt(text: string, start: number, end: number): number {
  let micros = digitsAt(text, start, Math.min(end, start + 6))
  for (let digits = end - start; digits < 6; digits++) micros *= 10
  // The half only marks that digits were left over; see `Moment.micros`.
  const hasFinerDigits = end > start + 6 && digitsAt(text, start + 6, end) > 0
  return hasFinerDigits ? micros + 0.5 : micros
}

function offsetAt(text: string, at: number, end: number): number {
  const length = end - at
  if (length === 0 || (length === 1 && text.charCodeAt(at) === Z)) return 0
  // The forms are `+01`, `+01:30` and `+01:30:15`.
  if (length !== 3 && length !== 6 && length !== 9) return NaN
  const isWest = text.charCodeAt(at) === MINUS
  const minute = length > 3 ? pairAfter(COLON, text, at + 3) : 0
  const second = length > 6 ? pairAfter(COLON, text, at + 6) : 0
  const offset = clock(pairAfter(isWest ? MINUS : PLUS, text, at), minute, second)
  return isWest ? -offset : offset
}
