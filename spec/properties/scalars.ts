// Generated intervals, times and vectors, each of which the server stores as it is.
import fc from 'fast-check'
import type { Interval } from '../../src/index.js'

// Before version 15 the server takes no more hours than this, and misprints the least number of days.
const MOST = 2 ** 31 - 1
const HOUR = 3_600_000_000n

const count = fc.oneof(
  fc.constant(0),
  fc.integer({ min: -25, max: 25 }),
  fc.integer({ min: -MOST, max: MOST }),
)
const unit = fc.constantFrom(1n, 1000n, 100_000n, 1_000_000n, 60_000_000n, HOUR)
const microseconds = fc.oneof(
  fc.constant(0n),
  fc.tuple(count, unit).map(([times, each]) => BigInt(times) * each),
  fc.bigInt(BigInt(-MOST) * HOUR, BigInt(MOST) * HOUR),
)

export const intervals: fc.Arbitrary<Interval> = fc.record(
  { months: count, days: count, microseconds },
  { noNullPrototype: true },
)

/** An interval in words, which is not the form that rowfold writes. */
export function spellInterval({ months, days, microseconds }: Interval): string {
  const rest = microseconds % HOUR
  const parts = {
    months,
    days,
    hours: microseconds / HOUR,
    milliseconds: rest / 1000n,
    microseconds: rest % 1000n,
  }
  return Object.entries(parts)
    .map(([name, value]) => `${value < 0 ? '' : '+'}${value} ${name}`)
    .join(' ')
}

const second = fc.nat(86_399).map((seconds) => new Date(seconds * 1000).toISOString().slice(11, 19))
export const times = fc.oneof(
  fc.constantFrom('00:00:00', '24:00:00', '23:59:59.999999'),
  second,
  fc.tuple(second, fc.stringMatching(/^\d{0,5}[1-9]$/)).map((parts) => parts.join('.')),
)

/** Numbers that a `float4` prints as they are. */
const singles = fc
  .tuple(fc.integer({ min: -99999, max: 99999 }), fc.integer({ min: -30, max: 2 }))
  .map((parts) => Number(parts.join('e')))
export const vectors = fc.array(singles, { minLength: 1 })

/** Numbers that half precision holds exactly. */
export const halves = fc.integer({ min: -2048, max: 2048 }).map((eighths) => eighths / 8)
