import { kindOf } from '../base/kinds.js'
import { Issues, Refusal, WRONG_KIND, type Issue } from '../error/refusal.js'
import { HOUR, MINUTE, parseInterval, printInterval, SECOND, type Interval } from '../text/interval.js'
import { asJsonString, columnType, type ColumnType, type TargetColumn } from './column-type.js'

const MOST = { months: 2 ** 31 - 1, days: 2 ** 31 - 1, microseconds: 2n ** 63n - 1n }
const LEAST = { months: -(2 ** 31), days: -(2 ** 31), microseconds: -(2n ** 63n) }
const PARTS = ['months', 'days', 'microseconds'] as const

const MALFORMED = new Refusal('text that is not an interval as the server writes it')
const OUT_OF_RANGE = new Refusal("an interval outside the server's range")
const INFINITE = new Refusal('an infinite interval', 'use string')
const NO_INTERVAL = new Refusal(undefined, 'pass { months, days, microseconds }')
const OTHER_PARTS = new Refusal(
  'an object with more than months, days and microseconds',
  'count the rest into these three',
)

function isInRange(part: keyof Interval, value: unknown): boolean {
  const isWhole = part === 'microseconds' ? typeof value === 'bigint' : Number.isInteger(value)
  return isWhole && (value as number) >= LEAST[part] && (value as number) <= MOST[part]
}

function fromText(text: string): Interval | Refusal {
  const parsed = parseInterval(text)
  if (!parsed) return text === 'infinity' || text === '-infinity' ? INFINITE : MALFORMED
  return PARTS.every((part) => isInRange(part, parsed[part])) ? parsed : OUT_OF_RANGE
}

/** A copy of a value that should be an `Interval`. */
function checked(value: unknown): Interval | Refusal {
  if (kindOf(value) !== 'object') return NO_INTERVAL
  const { months, days, microseconds, ...others } = value as Interval
  if (Object.values(others).some((other) => other !== undefined)) return OTHER_PARTS
  const copy = { months, days, microseconds }
  const issues = PARTS.filter((part) => !isInRange(part, copy[part])).map((part): Issue => {
    const expected = part === 'microseconds' ? 'a bigint within 64 bits' : 'a whole number within 32 bits'
    return { path: [part], expected, value: copy[part] }
  })
  return issues.length > 0 ? new Issues(issues) : copy
}

/** What node-postgres makes of an interval. It leaves out the parts that are zero. */
type PgInterval = Partial<
  Record<'years' | 'months' | 'days' | 'hours' | 'minutes' | 'seconds' | 'milliseconds', number>
>

function fromPg(value: PgInterval): Interval | Refusal {
  const { years = 0, months = 0, days = 0, hours = 0, minutes = 0, seconds = 0, milliseconds = 0 } = value
  // The milliseconds have a fraction of up to three digits.
  const rest = Math.round(milliseconds * 1000)
  if (![years, hours, minutes, seconds, rest].every(Number.isSafeInteger)) return WRONG_KIND
  const microseconds =
    BigInt(hours) * HOUR + BigInt(minutes) * MINUTE + BigInt(seconds) * SECOND + BigInt(rest)
  return checked({ months: years * 12 + months, days, microseconds })
}

function fromValue(value: unknown): Interval | Refusal {
  if (typeof value === 'string') return fromText(value)
  if (kindOf(value) !== 'object') return WRONG_KIND
  const isOfPg = (value as object).constructor?.name === 'PostgresInterval'
  return isOfPg ? fromPg(value as PgInterval) : checked(value)
}

/** The bit of each field in the upper half of `atttypmod`. The lower half is the precision. */
const FIELD_BITS = { month: 1 << 1, day: 1 << 3, hour: 1 << 10, minute: 1 << 11, second: 1 << 12 }

/** Whether a column keeps an interval as it is. The server drops what is below the column's finest field. */
function isKept({ months, days, microseconds }: Interval, modifier: number): boolean {
  const has = (field: keyof typeof FIELD_BITS): boolean => ((modifier >> 16) & FIELD_BITS[field]) !== 0
  if (has('second')) return survivesRounding(microseconds, Math.min(modifier & 0xffff, 6))
  if (has('minute')) return microseconds % MINUTE === 0n
  if (has('hour')) return microseconds % HOUR === 0n
  if (microseconds !== 0n) return false
  if (has('day')) return true
  return days === 0 && (has('month') || months % 12 === 0)
}

function survivesRounding(microseconds: bigint, precision: number): boolean {
  const step = 10n ** BigInt(6 - precision)
  // The server first moves half a step away from zero, which must not overflow.
  const moved = microseconds + (microseconds < 0n ? -step : step) / 2n
  return microseconds % step === 0n && isInRange('microseconds', moved)
}

const AS_INFINITY = new Refusal(
  'an interval with each part at its limit, which the server takes for infinity',
)
const TOO_FINE = new Refusal(
  "an interval that the column's fields or precision would change",
  'round it first, or make the column a plain interval',
)

function toText(value: unknown, column?: TargetColumn): string | Refusal {
  const parts = checked(value)
  if (parts instanceof Refusal) return parts
  const isAt = (limit: Interval): boolean => PARTS.every((part) => parts[part] === limit[part])
  if (isAt(MOST) || isAt(LEAST)) return AS_INFINITY
  const isRestricted = column?.type.family === 'interval' && column.modifier >= 0
  return isRestricted && !isKept(parts, column.modifier) ? TOO_FINE : printInterval(parts)
}

/** An `interval` as the server's months, days and microseconds, in any IntervalStyle. An infinite one is refused. */
export const interval: ColumnType<Interval> = columnType({
  name: 'interval',
  families: ['interval'],
  fromText: () => fromText,
  fromValue,
  fromJson: (value) => (typeof value === 'string' ? fromText(value) : WRONG_KIND),
  toText: (column) => (value) => toText(value, column),
  toJson: (value) => asJsonString(toText(value)),
  readsRendering: ({ family }) => family !== 'interval',
})
