import { setTimeout as sleep } from 'node:timers/promises'
import { isRight, left, type Either } from 'fp-ts/lib/Either.js'
import { untilAborted } from '../driver/abort.js'
import { script } from '../driver/driver.js'
import { withOutcome, type QueryFailed } from '../error/errors.js'
import { aborted, badArgument, badCount, badOption, ownFailure, withRemark } from '../error/failure.js'
import type { Level } from './gateway.js'
import { send } from './send.js'
import { runIfAllowed, Session, type Context } from './session.js'

/** The options of `transaction`. */
export interface TransactionOptions {
  readonly isolation?: 'read committed' | 'repeatable read' | 'serializable'
  readonly readOnly?: boolean
  /** How often to run the outermost transaction again after a serialization failure, a deadlock or a migration. */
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

  return runIfAllowed(context, () => withConnection(context, work, mode, retries))
}

/** Keeps other work off a single connection for as long as the transaction lasts. */
async function withConnection<E, A>(
  context: Context,
  work: Work<E, A>,
  mode: string,
  retries: number,
): Promise<Ended<E, A>> {
  const { session, abort } = context
  // At once, before a sibling can start: savepoints side by side would undo each other's writes.
  let release = session.isPool ? undefined : session.hold(IN_USE)
  try {
    if (!session.isPool) await untilAborted(session.idle(), abort)
    if (abort?.isAborted) return left(aborted())
    const isNested = session.isTransaction || (await session.gateway.isInTransaction(abort))
    if (typeof isNested !== 'boolean') return left(isNested)
    if (isNested && session.isPool) {
      // The caller has begun a transaction by hand on a pool of one, which is then just a connection.
      if (session.barrier) return left(session.barrier)
      release = session.hold(IN_USE)
    }
    return await (isNested ? inSavepoint(context, work, mode) : withRetries(context, work, mode, retries))
  } finally {
    release?.()
  }
}

async function inSavepoint<E, A>(context: Context, work: Work<E, A>, mode: string): Promise<Ended<E, A>> {
  const { session: outer, abort } = context
  // A savepoint that could not be set, undone or released leaves the enclosing transaction failed.
  const level = await outer.gateway.savepoint(abort)
  if ('_tag' in level) return left(outer.fail(level))
  const { working, hasSucceeded } = await attempt(context, level, work, mode)
  const { error } = await level.end(hasSucceeded, abort)
  if (error) outer.fail(error)
  return error && hasSucceeded ? left(error) : working
}

async function withRetries<E, A>(
  context: Context,
  work: Work<E, A>,
  mode: string,
  retries: number,
): Promise<Ended<E, A>> {
  const { session: outer, abort } = context
  for (let retry = 0; ; retry++) {
    const level = await outer.gateway.begin(mode, abort)
    if ('_tag' in level) return left(level)
    const { session, working, hasSucceeded } = await attempt(context, level, work, mode)
    const { error, isLost } = await level.end(hasSucceeded, abort)
    if (hasSucceeded && !error) return working
    if (hasSucceeded && error && isLost) return left(withOutcome(withRemark(error, LOST_COMMIT), 'unknown'))

    if (error) session.fail(error)
    const mayRetry = retry < retries && session.hadConflict && !session.failure?.outcome
    if (!mayRetry) return hasSucceeded && error ? left(error) : working
    await sleep(Math.random() * Math.min(LONGEST_WAIT_MS, 5 * 2 ** retry))
  }
}

/** One run of the work. `working` is settled, and rejects with what the work threw. */
interface Attempt<E, A> {
  readonly session: Session
  readonly working: Promise<Ended<E, A>>
  readonly hasSucceeded: boolean
}

async function attempt<E, A>(
  context: Context,
  { gateway, isSavepoint }: Level,
  work: Work<E, A>,
  mode: string,
): Promise<Attempt<E, A>> {
  const session = new Session(gateway, context.session, isSavepoint)
  const working = perform({ ...context, session }, work, isSavepoint ? mode : '')
  const hasSucceeded = await working.then(isRight, () => false)
  return { session, working, hasSucceeded }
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
    session.hold(ENDED)
    if (session.isBusy)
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
