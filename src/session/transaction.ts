import { setTimeout as sleep } from 'node:timers/promises'
import { left, type Either } from 'fp-ts/lib/Either.js'
import { script, type Body } from '../driver/driver.js'
import { withOutcome, type QueryFailed } from '../error/errors.js'
import { aborted, badArgument, badCount, badOption, ownFailure, withRemark } from '../error/failure.js'
import { send } from './send.js'
import { runIfAllowed, Session, type Context } from './session.js'

/** The options of `transaction`. */
export interface TransactionOptions {
  readonly isolation?: 'read committed' | 'repeatable read' | 'serializable'
  readonly readOnly?: boolean
  /** How often to run the outermost transaction again after the server's `40001` or `40P01`. */
  readonly retries?: number
}

type Work<E, A> = (context: Context) => Promise<Either<E, A>>
type Ended<E, A> = Either<E | QueryFailed, A>

const ISOLATIONS = [undefined, 'read committed', 'repeatable read', 'serializable']
const LONGEST_WAIT_MS = 100

// Made once: an error's stack costs more than a transaction's own bookkeeping.
const IN_USE = ownFailure(
  'TRANSACTION_BUSY',
  'a nested transaction or a batch is open on this connection; use its own tx, and run them in turn, by awaiting each or with TE.traverseSeqArray',
)
const ENDED = ownFailure('TRANSACTION_ENDED', 'this transaction has ended; use tx only inside its work')

const SAME_MODE = 'a nested transaction cannot change this, so give the outermost one the same options'
const LOST_COMMIT =
  'the connection was lost during commit, so the outcome is unknown: the transaction may have been committed'

/** Runs work in a transaction, or in a savepoint where there is one already. What the work throws is thrown. */
export function transact<E, A>(
  context: Context,
  work: Work<E, A>,
  options: TransactionOptions,
): Promise<Ended<E, A>> {
  const { isolation, readOnly, retries = 0 } = options
  const flaw = ISOLATIONS.includes(isolation)
    ? (badCount('retries', retries, 0) ?? badOption(options, ['isolation', 'readOnly', 'retries']))
    : badArgument("isolation must be 'read committed', 'repeatable read' or 'serializable'")
  if (flaw) return Promise.resolve(left(flaw))
  const access = readOnly === undefined ? '' : readOnly ? 'read only' : 'read write'
  const mode = `${isolation ? `isolation level ${isolation}` : ''} ${access}`.trim()

  return runIfAllowed(context, async () => {
    const { session, abort } = context
    // At once, before a sibling can start: savepoints side by side would undo each other's writes.
    let holdsBarrier = !session.isPool
    if (holdsBarrier) session.barrier = IN_USE
    try {
      await session.idle()
      const isNested = session.isTransaction || (await session.driver.isInTransaction(abort))
      if (typeof isNested !== 'boolean') return left(isNested)
      if (isNested && !holdsBarrier) {
        // The caller has begun a transaction by hand on a pool of one, which is then just a connection.
        if (session.barrier) return left(session.barrier)
        session.barrier = IN_USE
        holdsBarrier = true
      }
      return await withRetries(context, work, mode, isNested, isNested ? 0 : retries)
    } finally {
      if (holdsBarrier && session.barrier === IN_USE) session.barrier = undefined
    }
  })
}

async function withRetries<E, A>(
  context: Context,
  work: Work<E, A>,
  mode: string,
  isNested: boolean,
  retries: number,
): Promise<Ended<E, A>> {
  for (let retry = 0; ; retry++) {
    const { ended, mayRetry } = await runOnce(context, work, mode, isNested)
    if (!mayRetry || retry >= retries) return ended
    await sleep(Math.random() * Math.min(LONGEST_WAIT_MS, 5 * 2 ** retry))
    if (context.abort?.isAborted) return left(aborted())
  }
}

/** `ended` is settled by then. It rejects with what the work threw. */
async function runOnce<E, A>(
  context: Context,
  work: Work<E, A>,
  mode: string,
  isNested: boolean,
): Promise<{ ended: Promise<Ended<E, A>> | Ended<E, A>; mayRetry: boolean }> {
  const { session: outer, abort } = context
  let session: Session | undefined
  let working: Promise<Ended<E, A>> | undefined
  const hasSucceeded = async (): Promise<boolean> => (await working?.catch(() => undefined))?._tag === 'Right'
  const body: Body = (driver) => {
    session = new Session(driver, outer)
    working = perform({ ...context, session }, work, isNested ? mode : '')
    return hasSucceeded()
  }
  const { error, isLost } = await (isNested
    ? outer.driver.savepoint(body)
    : outer.driver.transaction(mode, abort, body))
  // A driver may give up on a lost connection while the work is still running.
  const isWorkFailed = working !== undefined && !(await hasSucceeded())
  if (error && isLost)
    return { ended: left(withOutcome(withRemark(error, LOST_COMMIT), 'unknown')), mayRetry: false }
  // A savepoint that could not be set, undone or released leaves the enclosing transaction failed.
  if (error) (isNested ? outer : session)?.fail(error)
  const ended = error && !isWorkFailed ? left(error) : (working as Promise<Ended<E, A>>)
  const mayRetry =
    (isWorkFailed || error !== undefined) && session?.hadConflict === true && !session.failure?.outcome
  return { ended, mayRetry }
}

/** Runs the work to its very end, and gives a `Left` for whatever must not be committed. */
async function perform<E, A>(context: Context, work: Work<E, A>, mode: string): Promise<Ended<E, A>> {
  const { session, abort } = context
  if (mode) await send(context, script(`set transaction ${mode}`))
  if (session.failure?.code === '25001') return left(withRemark(session.failure, SAME_MODE))
  if (session.failure) return left(session.failure)
  let result: Either<E, A>
  try {
    result = await work(context)
  } finally {
    session.barrier = ENDED
    await Promise.all([session.idle(), ...[...session.streams].map((interrupt) => interrupt(ENDED))])
  }
  if (result._tag === 'Left') return result
  const failure = session.failure ?? (abort?.isAborted ? aborted() : undefined)
  return failure ? left(failure) : result
}

/** Runs work that is all or nothing. Inside a transaction that is so already, since a failure there fails it. */
export function atomically<E, A>(context: Context, work: Work<E, A>): Promise<Ended<E, A>> {
  const run = (inside: Context): Promise<Ended<E, A>> => runIfAllowed(inside, () => work(inside))
  return context.session.isTransaction ? run(context) : transact(context, run, {})
}
