// Ranges as values of JavaScript, and the order of their bounds.
import { kindOf } from '../base/kinds.js'
import { Issues, Refusal, type Issue } from '../error/refusal.js'
import { parseDecimal, type Decimal } from '../text/digits.js'
import type { Span } from '../text/range.js'
import { parseMoment } from '../text/time.js'
import type { Family } from './sql-types.js'

const NO_SPAN = new Refusal(undefined, 'pass { lower, upper, includesLower, includesUpper }')

/** A copy of a value's four properties, if it has those of a range. Its bounds are not looked at. */
export function spanOf(value: unknown): Span<unknown> | Refusal {
  if (kindOf(value) !== 'object') return NO_SPAN
  const { lower, upper, includesLower, includesUpper } = value as Span<unknown>
  const issues: Issue[] = []
  for (const [name, bound] of Object.entries({ lower, upper }))
    if (bound === undefined)
      issues.push({ path: [name], expected: 'a bound', value: bound, advice: 'pass null for no bound' })
  for (const [name, flag] of Object.entries({ includesLower, includesUpper }))
    if (typeof flag !== 'boolean') issues.push({ path: [name], expected: 'a boolean', value: flag })
  return issues.length > 0 ? new Issues(issues) : { lower, upper, includesLower, includesUpper }
}

/** Is above 0 where the first of two texts stands for the greater value, and `NaN` where that is not known. */
export type Order = (a: string, b: string) => number

/** Where the values that are not finite stand. The server puts NaN last. */
const RANKS = new Map([
  ['-infinity', -1],
  ['infinity', 1],
  ['nan', 2],
])

function orderBy<A>(parse: (text: string) => A | undefined, compare: (a: A, b: A) => number): Order {
  const rankOf = (text: string): number => RANKS.get(text.toLowerCase()) ?? 0
  return (a, b) => {
    if (rankOf(a) !== 0 || rankOf(b) !== 0) return rankOf(a) - rankOf(b)
    const [first, second] = [parse(a), parse(b)]
    return first === undefined || second === undefined ? NaN : compare(first, second)
  }
}

const signOf = ({ sign, digits }: Decimal): number => (digits === '' ? 0 : sign === '-' ? -1 : 1)

function compareDecimals(a: Decimal, b: Decimal): number {
  if (signOf(a) !== signOf(b)) return signOf(a) - signOf(b)
  const byMagnitude = a.digits.length + a.exponent - (b.digits.length + b.exponent)
  const byDigits = Number(a.digits > b.digits) - Number(a.digits < b.digits)
  return signOf(a) * (byMagnitude || byDigits)
}

const OF_NUMBERS = orderBy(parseDecimal, compareDecimals)
const OF_MOMENTS = orderBy(parseMoment, (a, b) => a.seconds - b.seconds || a.micros - b.micros)

/** The order of each family that rowfold can compare. That of text is a matter of the server's collation. */
export const ORDERS: Partial<Record<Family, Order>> = {
  integer: OF_NUMBERS,
  numeric: OF_NUMBERS,
  float: OF_NUMBERS,
  date: OF_MOMENTS,
  timestamp: OF_MOMENTS,
}
