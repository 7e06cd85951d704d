import { setTimeout as sleep } from 'node:timers/promises'
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import type { QueryFailed } from '../error/errors.js'
import { isInTransaction, nested, outermost, type Boundary } from './boundary.js'
import type { Driver } from './driver.js'
import { aborted, badArgument, badCount, badOption, queryFailed, refusal } from './failure.js'
import { admit, send, Session, type Context } from './session.js'

/** The options of `transaction`. */
export interface TransactionOptions {
  readonly isolation?: 'read committed' | 'repeatable read' | 'serializable'
  readonly readOnly?: boolean
  /** How often to run the outermost transaction again after the server's `40001` or `40P01`. */
  readonly retries?: number
}

type Work<E, A> = (context: Context) => Promise<Either<E, A>>
type Outcome<E, A> = Either<E | QueryFailed, A>

const ISOLATIONS = [undefined, 'read committed', 'repeatable read', 'serializable']
const LONGEST_WAIT_MS = 100
const ROLL_BACK = new Error('roll back')

// Made once: an error's stack costs more than a transaction's own bookkeeping.
const IN_USE = refusal(
  'TRANSACTION_BUSY',
  'a nested transaction or a batch is open on this connection; use its own tx, and run them in turn, as TE.traverseSeqArray does',
)
const ENDED = refusal('TRANSACTION_ENDED', 'this transaction has ended; use tx only inside its work')

/** Runs work in a transaction, or in a savepoint where there is one already. What the work throws is thrown. */
export function transact<E, A>(
  context: Context,
  work: Work<E, A>,
  options: TransactionOptions,
): Promise<Outcome<E, A>> {
  const { isolation, readOnly, retries = 0 } = options
  const flaw = ISOLATIONS.includes(isolation)
    ? (badCount('retries', retries, 0) ?? badOption(options, ['isolation', 'readOnly', 'retries']))
    : badArgument("isolation must be 'read committed', 'repeatable read' or 'serializable'")
  if (flaw) return Promise.resolve(left(flaw))
  const access = readOnly === undefined ? '' : readOnly ? 'read only' : 'read write'
  const mode = `${isolation ? `isolation level ${isolation}` : ''} ${access}`.trim()

  return admit(context, async () => {
    const { session } = context
    // At once, before a sibling can start: savepoints side by side would undo each other's writes.
    if (!session.isPool) session.barrier = IN_USE
    try {
      await session.idle()
      return await withRetries(context, work, mode, retries)
    } finally {
      if (session.barrier === IN_USE) session.barrier = undefined
    }
  })
}

async function withRetries<E, A>(
  context: Context,
  work: Work<E, A>,
  mode: string,
  retries: number,
): Promise<Outcome<E, A>> {
  let isNested: boolean
  try {
    isNested = await isInTransaction(context.session)
  } catch (cause) {
    return left(queryFailed(cause))
  }
  for (let retry = 0; ; retry++) {
    const { outcome, mayRetry } = await runOnce(context, isNested ? nested : outermost, work, mode)
    if (isNested || !mayRetry || retry >= retries) return outcome
    await sleep(Math.random() * Math.min(LONGEST_WAIT_MS, 5 * 2 ** retry))
    if (context.signal?.aborted) return left(aborted())
  }
}

async function runOnce<E, A>(
  context: Context,
  boundary: Boundary,
  work: Work<E, A>,
  mode: string,
): Promise<{ outcome: Outcome<E, A>; mayRetry: boolean }> {
  let session: Session | undefined
  let working: Promise<Outcome<E, A>> | undefined
  let isCommitting = false
  const body = async (sql: Driver): Promise<void> => {
    session = new Session(sql, context.session)
    working = perform({ ...context, session }, work, boundary === nested ? mode : '')
    if ((await working)._tag === 'Left') throw ROLL_BACK
    isCommitting = boundary === outermost
  }
  try {
    await boundary(context, mode, body)
    return { outcome: await (working as Promise<Outcome<E, A>>), mayRetry: false }
  } catch (cause) {
    const isUnknown = isCommitting && !isAnswer(cause)
    // The driver gives up on a lost connection at once, while the work may still be running.
    const outcome = await working
    if (isUnknown) return { outcome: left(queryFailed(cause, UNKNOWN_OUTCOME)), mayRetry: false }
    const failure = queryFailed(cause)
    // A savepoint that could not be set, undone or released leaves the enclosing transaction failed.
    if (cause !== ROLL_BACK) (boundary === nested ? context.session : session)?.fail(failure)
    return {
      outcome: outcome?._tag === 'Left' ? outcome : left(failure),
      mayRetry: session?.hadConflict ?? false,
    }
  }
}

const UNKNOWN_OUTCOME =
  'the connection was lost during commit, so the outcome is unknown: the transaction may have been committed'

// The server's FATAL can follow a commit that went through. Only its ERROR says that none did.
function isAnswer(cause: unknown): boolean {
  const { severity, code } = Object(cause) as { severity?: string; code?: string }
  return severity === 'ERROR' || code === 'TRANSACTION_ROLLED_BACK'
}

/** Runs the work to its very end, and gives a `Left` for whatever must not be committed. */
async function perform<E, A>(context: Context, work: Work<E, A>, mode: string): Promise<Outcome<E, A>> {
  const { session, signal } = context
  if (mode) await send(context, (sql) => sql.unsafe(`set transaction ${mode}`), right)
  if (session.failure) return left(session.failure)
  let outcome: Either<E, A>
  try {
    outcome = await work(context)
  } finally {
    session.barrier = ENDED
    await Promise.all([session.idle(), ...[...session.streams].map((interrupt) => interrupt(ENDED))])
  }
  if (outcome._tag === 'Left') return outcome
  const failure = session.failure ?? (signal?.aborted ? aborted() : undefined)
  return failure ? left(failure) : outcome
}
