// Parses and prints the text of a range, as in `[1,5)`, and of a multirange, as in `{[1,5),[7,)}`.
import { Refusal } from '../error/refusal.js'
import { MOST_ELEMENTS, TOO_MANY_ELEMENTS } from './array.js'
import { MemberScanner, printMember } from './members.js'

/** The values between two bounds, or none at all. A side that has no bound is `null`, which differs from `infinity`. */
export type Range<A> =
  | 'empty'
  | {
      readonly lower: A | null
      readonly upper: A | null
      readonly includesLower: boolean
      readonly includesUpper: boolean
    }

/** A range that is not `'empty'`. */
export type Span<A> = Exclude<Range<A>, 'empty'>

const ENDS = ',)]'
const SPECIAL = /["\\()[\],\t-\r ]/
const NOT_A_RANGE = new Refusal('text that is not a range')
const NOT_A_MULTIRANGE = new Refusal('text that is not a multirange')

function scanSpan(scanner: MemberScanner): Span<string> | undefined {
  const includesLower = scanner.take('[')
  if (!includesLower && !scanner.take('(')) return undefined
  const lower = scanner.member()
  if (lower === undefined || !scanner.take(',')) return undefined
  const upper = scanner.member()
  const includesUpper = scanner.take(']')
  if (upper === undefined || (!includesUpper && !scanner.take(')'))) return undefined
  return { lower, upper, includesLower, includesUpper }
}

/** A range with the text of its bounds. */
export function parseRange(text: string): Range<string> | Refusal {
  if (text === 'empty') return 'empty'
  const scanner = new MemberScanner(text, ENDS)
  const span = scanSpan(scanner)
  return span && scanner.isAtEnd ? span : NOT_A_RANGE
}

/** The ranges of a multirange, with the text of their bounds. */
export function parseMultirange(text: string): Span<string>[] | Refusal {
  const spans: Span<string>[] = []
  if (text === '{}') return spans
  const scanner = new MemberScanner(text, ENDS)
  if (!scanner.take('{')) return NOT_A_MULTIRANGE
  do {
    if (spans.length === MOST_ELEMENTS) return TOO_MANY_ELEMENTS
    const span = scanSpan(scanner)
    if (!span) return NOT_A_MULTIRANGE
    spans.push(span)
  } while (scanner.take(','))
  return scanner.take('}') && scanner.isAtEnd ? spans : NOT_A_MULTIRANGE
}

/** Writes a range as the server does, for which a side with no bound includes none. */
export function printRange(range: Range<string>): string {
  if (range === 'empty') return range
  const { lower, upper, includesLower, includesUpper } = range
  const opening = includesLower && lower !== null ? '[' : '('
  const closing = includesUpper && upper !== null ? ']' : ')'
  return `${opening}${printMember(lower, SPECIAL)},${printMember(upper, SPECIAL)}${closing}`
}
