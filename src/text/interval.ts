// Intervals as the server writes them in each IntervalStyle.

/** The three parts that the server keeps apart, since neither a month nor a day has a fixed length. */
export interface Interval {
  readonly months: number
  readonly days: number
  readonly microseconds: bigint
}

/** A second, in microseconds. */
export const SECOND = 1_000_000n
/** A minute, in microseconds. */
export const MINUTE = 60n * SECOND
/** An hour, in microseconds. */
export const HOUR = 60n * MINUTE

// Every repetition is bounded, so that no text takes long to refuse.
const DIGITS = '\\d{1,10}'
const FRACTION = '(?:\\.\\d{1,6})?'
const CLOCK = `(?<hours>${DIGITS}):(?<minutes>[0-5]\\d):(?<seconds>[0-5]\\d${FRACTION})`
const SIGNED_CLOCK = `(?<clockSign>[+-])?${CLOCK}`
const YEAR_MONTH = `(?<monthSign>[+-])?(?<years>${DIGITS})-(?<months>1[01]|\\d)`

/** A part that may be left out: a signed number, and then its unit. */
function part(name: string, unit: string): string {
  return `(?:(?<${name}>[+-]?${DIGITS}${name === 'seconds' ? FRACTION : ''})${unit})?`
}

/** A unit in words, with the space before the next part. */
const word = (unit: string): string => ` ${unit}s?(?: (?!$)|$)`

const DATE_IN_WORDS = part('years', word('year')) + part('months', word('mon')) + part('days', word('day'))
const TIME_IN_WORDS =
  part('hours', word('hour')) + part('minutes', word('min')) + part('seconds', word('sec'))
const ISO_DATE = part('years', 'Y') + part('months', 'M') + part('days', 'D')
const ISO_TIME = part('hours', 'H') + part('minutes', 'M') + part('seconds', 'S')

/** A text that has two of these forms means the same in both, so the style need not be known. */
const FORMS = [
  // postgres: `-1 years -2 mons +3 days -04:05:06.5`
  `(?!$)${DATE_IN_WORDS}(?:${SIGNED_CLOCK})?`,
  // iso_8601: `P-1Y-2M3DT-4H-5M-6.5S`
  `P(?!$)${ISO_DATE}(?:T(?!$)${ISO_TIME})?`,
  // postgres_verbose: `@ 1 year 2 mons -3 days 4 hours 5 mins 6.5 secs ago`
  `@ (?=-?\\d)${DATE_IN_WORDS}${TIME_IN_WORDS}(?<negated>ago)?`,
  // sql_standard: `-1-2 +3 -4:05:06.5`, or `-1-2`, or `-3 4:05:06.5` with one sign for all
  `${YEAR_MONTH}(?: (?<days>[+-]${DIGITS}) ${SIGNED_CLOCK})?`,
  `(?<negated>-)?(?<days>${DIGITS}) ${CLOCK}`,
  // Zero, in the last two styles
  '(?:@ )?0',
].map((form) => new RegExp(`^${form}$`))

/** Reads a finite interval in any IntervalStyle. Its parts may be beyond the server's range. */
export function parseInterval(text: string): Interval | undefined {
  for (const form of FORMS) {
    const match = form.exec(text)
    if (match) return intervalOf(match.groups ?? {})
  }
  return undefined
}

function intervalOf(groups: Partial<Record<string, string>>): Interval {
  const { years = '0', months = '0', days = '0', hours = '0', minutes = '0', seconds = '0' } = groups
  const isNegated = groups.negated !== undefined
  const allMonths = Number(years) * 12 + Number(months)
  const time = BigInt(hours) * HOUR + BigInt(minutes) * MINUTE + microsecondsIn(seconds)
  return {
    months: signed(allMonths, isNegated || groups.monthSign === '-'),
    days: signed(Number(days), isNegated),
    microseconds: isNegated || groups.clockSign === '-' ? -time : time,
  }
}

/** Adding to 0 gives no negative zero. */
const signed = (count: number, isNegated: boolean): number => 0 + (isNegated ? -count : count)

function microsecondsIn(seconds: string): bigint {
  const [whole = '', fraction = ''] = seconds.split('.')
  return BigInt(whole + fraction.padEnd(6, '0'))
}

/** Writes an interval as the style iso_8601 does. Each number has its own sign, so every style reads it alike. */
export function printInterval({ months, days, microseconds }: Interval): string {
  const date = counted(Math.trunc(months / 12), 'Y') + counted(months % 12, 'M') + counted(days, 'D')
  if (microseconds === 0n) return date ? `P${date}` : 'PT0S'
  const hours = counted(Number(microseconds / HOUR), 'H')
  const minutes = counted(Number((microseconds % HOUR) / MINUTE), 'M')
  // A double prints these eight digits exactly, and with no exponent.
  const seconds = counted(Number(microseconds % MINUTE) / 1e6, 'S')
  return `P${date}T${hours}${minutes}${seconds}`
}

const counted = (count: number, unit: string): string => (count === 0 ? '' : `${count}${unit}`)
