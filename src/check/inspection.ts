// What the checks of all subjects share: one transaction that is rolled back, and what has been looked up in it.
import { left, type Left } from 'fp-ts/lib/Either.js'
import { KnownTypes } from '../catalog/known-types.js'
import type { ResultColumn } from '../driver/driver.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import { describe } from '../session/send.js'
import type { Context } from '../session/session.js'
import { transact } from '../session/transaction.js'
import { Analyser } from './analysis/analyser.js'
import type { Problem } from './finding.js'

/** One run of `verify`. */
export interface Inspection {
  readonly context: Context
  readonly analyser: Analyser
  readonly types: KnownTypes
}

/** A new run, inside a transaction. */
export function inspectionIn(context: Context): Inspection {
  return { context, analyser: new Analyser(context), types: new KnownTypes() }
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

interface Description {
  readonly columns: readonly ResultColumn[]
  readonly parameterTypes: readonly number[]
}

/** Has the server describe one statement. A refusal leaves the transaction sound. */
export function describeAlone({ context }: Inspection, text: string): Promise<Description | QueryFailed> {
  return undone(context, async (inside) => {
    const answer = await describe(inside, { text, values: [], isReused: false })
    const { error, results, parameterTypes = [] } = answer
    return error ?? { columns: results[0]?.columns ?? [], parameterTypes }
  })
}
