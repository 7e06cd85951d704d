import { Refusal, WRONG_KIND } from '../text/refusal.js'
import { fastMillis, formatMoment, parseMoment } from '../text/time.js'
import { columnType, type ColumnType, type Scalar } from './column-type.js'

/** A date from the server in a form that cannot be read safely, since day and month may be swapped. */
export const OTHER_DATE_STYLE = new Refusal('a date in a DateStyle other than ISO', "set DateStyle to 'ISO'")

const NOT_ISO = new Refusal('text that is not in the ISO form')
const INFINITE = new Refusal('infinity or -infinity', 'use isoTimestamp')
const BEYOND_DATE = new Refusal('a year beyond the range of a Date', 'use isoTimestamp')
const INVALID_DATE = new Refusal('an invalid Date')
const TOO_FINE = new Refusal('a time finer than a microsecond', 'use string')
const AMBIGUOUS_DAY = new Refusal('a Date, whose day depends on the driver', 'select the date as text')

const LAST_DATE = 8.64e15
const isInfinite = (text: string): boolean => text === 'infinity' || text === '-infinity'

function timeType<A>(
  scalar: Pick<Scalar<A>, 'name' | 'families'>,
  fromText: (text: string, malformed: Refusal) => A | Refusal,
  fromDate: (date: Date) => A | Refusal,
  fromTimestamptz?: (text: string) => A | Refusal,
): ColumnType<A> {
  return columnType({
    ...scalar,
    fromText: ({ type }) => {
      if (fromTimestamptz && type.name === 'timestamptz') return fromTimestamptz
      const malformed = type.family === 'custom' ? NOT_ISO : OTHER_DATE_STYLE
      return (text: string) => fromText(text, malformed)
    },
    fromValue: (value) => {
      if (value instanceof Date) return Number.isNaN(value.getTime()) ? INVALID_DATE : fromDate(value)
      if (typeof value === 'string') return fromText(value, NOT_ISO)
      // The drivers give these numbers for the server's infinities.
      if (value === Infinity || value === -Infinity) return fromText(String(value).toLowerCase(), NOT_ISO)
      return WRONG_KIND
    },
  })
}

function dateFromText(text: string, malformed: Refusal): Date | Refusal {
  const moment = parseMoment(text)
  if (!moment) return isInfinite(text) ? INFINITE : malformed
  const millis = moment.seconds * 1000 + Math.floor(moment.micros / 1000)
  return Math.abs(millis) <= LAST_DATE ? new Date(millis) : BEYOND_DATE
}

/** A `timestamptz`, or a `timestamp` or `date` taken as UTC, cut to milliseconds. */
export const timestamp: ColumnType<Date> = timeType(
  { name: 'timestamp', families: ['timestamp', 'date'] },
  dateFromText,
  (date) => date,
  (text) => {
    const millis = fastMillis(text)
    return Number.isNaN(millis) ? dateFromText(text, OTHER_DATE_STYLE) : new Date(millis)
  },
)

function isoFromText(text: string, malformed: Refusal): string | Refusal {
  const moment = parseMoment(text)
  if (!moment) return isInfinite(text) ? text : malformed
  return Number.isInteger(moment.micros) ? formatMoment(moment) : TOO_FINE
}

/** The columns of `timestamp`, as ISO text in UTC with microseconds. `infinity` and `-infinity` pass. */
export const isoTimestamp: ColumnType<string> = timeType(
  { name: 'isoTimestamp', families: ['timestamp', 'date'] },
  isoFromText,
  (date) => date.toISOString().replace('Z', '000Z'),
)

function dayFromText(text: string, malformed: Refusal): string | Refusal {
  return (/^\d{4,}-\d\d-\d\d( BC)?$/.test(text) && parseMoment(text)) || isInfinite(text) ? text : malformed
}

/** A `date` as `'YYYY-MM-DD'`, with ` BC` after it where that applies. `infinity` and `-infinity` pass. */
export const localDate: ColumnType<string> = timeType<string>(
  { name: 'localDate', families: ['date'] },
  dayFromText,
  () => AMBIGUOUS_DAY,
)
