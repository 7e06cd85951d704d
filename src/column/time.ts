import { isDate } from '../base/kinds.js'
import { Refusal, WRONG_KIND } from '../error/refusal.js'
import { fastMillis, formatDate, formatMoment, parseMoment, serverForm } from '../text/time.js'
import {
  asJsonString,
  columnType,
  identity,
  writingText,
  type ColumnType,
  type Scalar,
} from './column-type.js'

/** A date from the server in a form that cannot be read safely, since day and month may be swapped. */
export const OTHER_DATE_STYLE = new Refusal('a date in a DateStyle other than ISO', "set DateStyle to 'ISO'")

const NOT_ISO = new Refusal('text that is not in the ISO form')
const INFINITE = new Refusal('infinity or -infinity', 'use isoTimestamp')
const BEYOND_DATE = new Refusal('a year beyond the range of a Date', 'use isoTimestamp')
const INVALID_DATE = new Refusal('an invalid Date')
const TOO_FINE = new Refusal('a time finer than a microsecond', 'use string')
const AMBIGUOUS_DAY = new Refusal('a Date, whose day depends on the driver', 'select the date as text')
const OTHER_FORM = new Refusal(
  'ISO text that would read back in another form',
  'write it in UTC with a Z, as toISOString does, or use timestamp',
)
const NOT_A_DAY = new Refusal('text that is not a day in the form YYYY-MM-DD', 'a date has no time of day')

const LAST_DATE = 8.64e15
const isInfinite = (text: string): boolean => text === 'infinity' || text === '-infinity'

/** The readers of a type that parses a date's text. */
function readingTime<A>(
  fromText: (text: string, malformed: Refusal) => A | Refusal,
  fromDate: (date: Date) => A | Refusal,
): Pick<Scalar<A>, 'fromText' | 'fromValue'> {
  return {
    fromText: ({ type }) => {
      const malformed = type.family === 'custom' ? NOT_ISO : OTHER_DATE_STYLE
      return (text) => fromText(text, malformed)
    },
    fromValue: (value) => {
      if (isDate(value)) return Number.isNaN(value.getTime()) ? INVALID_DATE : fromDate(value)
      if (typeof value === 'string') return fromText(value, NOT_ISO)
      // Drivers give these numbers for the server's infinities.
      if (value === Infinity || value === -Infinity) return fromText(String(value).toLowerCase(), NOT_ISO)
      return WRONG_KIND
    },
  }
}

/** `isStored` is false for a parameter, which is not read back. */
function writingIso(
  isoOf: (value: unknown, isStored: boolean) => string | Refusal,
): Pick<Scalar<unknown>, 'toText' | 'toJson'> {
  return {
    toText: (column) => (value) => {
      const iso = isoOf(value, column !== undefined)
      return typeof iso === 'string' ? serverForm(iso) : iso
    },
    toJson: (value) => asJsonString(isoOf(value, true)),
  }
}

function isoOfDate(value: unknown): string | Refusal {
  if (!isDate(value)) return WRONG_KIND
  return Number.isNaN(value.getTime()) ? INVALID_DATE : formatDate(value)
}

function dateFromText(text: string, malformed: Refusal): Date | Refusal {
  const moment = parseMoment(text)
  if (!moment) return isInfinite(text) ? INFINITE : malformed
  const millis = moment.seconds * 1000 + Math.floor(moment.micros / 1000)
  return Math.abs(millis) <= LAST_DATE ? new Date(millis) : BEYOND_DATE
}

const anyDate = readingTime(dateFromText, identity)

function dateFromTimestamptz(text: string): Date | Refusal {
  const millis = fastMillis(text)
  return Number.isNaN(millis) ? dateFromText(text, OTHER_DATE_STYLE) : new Date(millis)
}

/** A `timestamptz`, or a `timestamp` or `date` taken as UTC, cut to milliseconds. */
export const timestamp: ColumnType<Date> = columnType({
  name: 'timestamp',
  families: ['timestamp', 'date'],
  fromText: (column) => (column.type.name === 'timestamptz' ? dateFromTimestamptz : anyDate.fromText(column)),
  fromValue: anyDate.fromValue,
  takesDate: true,
  ...writingIso(isoOfDate),
})

function isoFromText(text: string, malformed: Refusal): string | Refusal {
  const moment = parseMoment(text)
  if (!moment) return isInfinite(text) ? text : malformed
  return Number.isInteger(moment.micros) ? formatMoment(moment) : TOO_FINE
}

/** The text of `toISOString` is the one other form that is stored. It reads back with three more zeros. */
function withSixDigits(iso: string): string {
  return iso.replace(/(?<=\.\d{3})Z$/, '000Z')
}

function canonicalIso(value: unknown, isStored: boolean): string | Refusal {
  const iso = typeof value === 'string' ? isoFromText(value, NOT_ISO) : WRONG_KIND
  const isKept = typeof iso !== 'string' || iso === withSixDigits(value as string)
  return isStored && !isKept ? OTHER_FORM : iso
}

/** The columns of `timestamp`, as ISO text in UTC with microseconds. `infinity` and `-infinity` pass. */
export const isoTimestamp: ColumnType<string> = columnType({
  name: 'isoTimestamp',
  families: ['timestamp', 'date'],
  ...readingTime(isoFromText, (date) => date.toISOString().replace('Z', '000Z')),
  ...writingIso(canonicalIso),
})

function dayFromText(text: string, malformed: Refusal): string | Refusal {
  const isDay = /^\d{4,}-\d\d-\d\d( BC)?$/.test(text) && Boolean(parseMoment(text))
  return isDay || isInfinite(text) ? text : malformed
}

/** A `date` as `'YYYY-MM-DD'`, with ` BC` after it where that applies. `infinity` and `-infinity` pass. */
export const localDate: ColumnType<string> = columnType({
  name: 'localDate',
  families: ['date'],
  ...readingTime<string>(dayFromText, () => AMBIGUOUS_DAY),
  // The server has no year 0, and would drop a leading zero from a year of five digits.
  ...writingText((text) => (/^(?:0\d{4}|0000)/.test(text) ? NOT_A_DAY : dayFromText(text, NOT_A_DAY))),
})
