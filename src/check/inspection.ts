// What the checks of all subjects share: one transaction that is rolled back, and what has been looked up in it.
import { left, type Left } from 'fp-ts/lib/Either.js'
import type { KnownTypes } from '../catalog/known-types.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import type { Context } from '../session/session.js'
import { transact } from '../session/transaction.js'
import type { Analyser } from './analysis/analyser.js'
import type { Problem } from './finding.js'

/** One run of `verify`. */
export interface Inspection {
  readonly context: Context
  readonly analyser: Analyser
  readonly types: KnownTypes
}

/** A subject's problems, or why the check could not be made. */
export type Outcome = Problem[] | DbError

/** Runs work in a transaction or a savepoint, and rolls that back. A statement that fails in it thus does no harm. */
export async function undone<A>(
  context: Context,
  work: (inside: Context) => Promise<A>,
): Promise<A | QueryFailed> {
  const ended = await transact(context, async (inside) => left({ result: await work(inside) }), {})
  const { left: reason } = ended as Left<{ result: A } | QueryFailed>
  return 'result' in reason ? reason.result : reason
}
