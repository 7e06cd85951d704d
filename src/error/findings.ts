// Puts a refusal into words, for reading and for writing.
import type { Path } from './errors.js'
import type { Details } from './place.js'
import { Flaw, Issues, Thrown, type Issue, type Refusal } from './refusal.js'

/** A fault that has no place yet. Its path starts at the refused value. */
export interface Finding {
  readonly path: Path
  readonly details: Details
}

/** The value that was refused, and how a message speaks of it. */
export interface Refused {
  /** Starts a message, as in `column "id"`. */
  readonly subject: string
  readonly expected: string
  readonly value: unknown
  /** Describes the value, or a part of it. `predicate` follows the subject, as in "holds a fraction". */
  readonly describe: (part: unknown) => { predicate: string; actual: string; value: unknown }
}

/** The fault of a function of the caller's. `what` starts the message, as in "the converter threw on". */
export function thrownDetails(what: string, subject: string, cause: unknown): Details {
  return { _tag: 'ConversionFailed', message: `${what} ${subject}; see the error's cause`, cause }
}

/** All that a refusal says is wrong with a value. */
export function findingsOf(refusal: Refusal, refused: Refused): Finding[] {
  const { subject, expected, value } = refused
  if (refusal instanceof Flaw)
    return [{ path: [], details: { _tag: 'InvalidMapper', message: refusal.message } }]
  if (refusal instanceof Thrown)
    return [{ path: [], details: thrownDetails(refusal.what, subject, refusal.cause) }]
  if (refusal instanceof Issues) return refusal.issues.map((issue) => mismatchOf(issue, refused))
  return [mismatchOf({ path: [], expected, value, advice: refusal.advice }, refused)]
}

function mismatchOf(issue: Issue, { subject, describe }: Refused): Finding {
  const { path, expected, advice, cause } = issue
  const { predicate, actual, value } = describe(issue.value)
  const message = `${subject} ${predicate}, expected ${expected}${advice ? `; ${advice}` : ''}`
  return {
    path,
    details: {
      _tag: 'TypeMismatch',
      message,
      expected,
      actual,
      value,
      ...(cause !== undefined && { cause }),
    },
  }
}
