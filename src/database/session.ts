// Who may use a connection now, and what has gone wrong on it.
import type { Readable } from 'node:stream'
import { left, type Either } from 'fp-ts/lib/Either.js'
import type { QueryFailed } from '../error/errors.js'
import type { Driver, DriverQuery, DriverResult } from './driver.js'
import { aborted, copyUnsupported, queryFailed, refusal } from './failure.js'

const CONFLICTS = ['40001', '40P01']
const ENDINGS: (string | null)[] = ['COMMIT', 'ROLLBACK', 'PREPARE TRANSACTION']

/** A pool, a reserved connection, or one level of a transaction. */
export class Session {
  /** Why nothing may be sent now. */
  barrier: QueryFailed | undefined
  /** The first statement that failed. A transaction with one does not commit. */
  failure: QueryFailed | undefined
  /** The server gave up the transaction, here or in a nested one, and running it again may work. */
  hadConflict = false
  /** Closes each stream that is open. */
  readonly streams = new Set<(reason: QueryFailed) => Promise<void>>()
  readonly isPool: boolean
  private readonly pending = new Set<Promise<unknown>>()

  /** Only a transaction of rowfold's has a parent. */
  constructor(
    readonly sql: Driver,
    readonly parent?: Session,
  ) {
    this.isPool = sql.reserve !== undefined
  }

  /** It is a transaction of rowfold's or of the driver's. One that was begun by hand does not show. */
  get isTransaction(): boolean {
    return this.parent !== undefined || this.sql.savepoint !== undefined
  }

  /** Has `idle` wait for the work. */
  track<A>(work: Promise<A>): Promise<A> {
    if (this.isPool) return work
    const forget = (): boolean => this.pending.delete(work)
    this.pending.add(work)
    work.then(forget, forget)
    return work
  }

  /** Waits for the work that has been started so far. */
  async idle(): Promise<void> {
    await Promise.allSettled(this.pending)
  }

  /** Notes that a statement failed. */
  fail(failure: QueryFailed): QueryFailed {
    if (!this.parent) return failure
    this.failure ??= failure
    if (CONFLICTS.includes(failure.code)) for (const level of this.levels()) level.hadConflict = true
    return failure
  }

  /** Notes that the caller's own SQL ended the transaction. What follows would be outside it. */
  breakOff(): QueryFailed {
    const message =
      'a statement ended the transaction by itself; give a Right to commit, or a Left to roll back'
    const failure = refusal('TRANSACTION_ENDED', message)
    for (const level of this.levels()) level.failure = level.barrier = failure
    return failure
  }

  private levels(): Session[] {
    return this.parent ? [this, ...this.parent.levels()] : []
  }
}

/** What a `Database` works with. */
export interface Context {
  readonly session: Session
  readonly signal: AbortSignal | undefined
  readonly maxRows: number
}

/** Why no work may start now. */
export function obstacleIn({ session, signal }: Context): QueryFailed | undefined {
  if (session.barrier) return session.barrier
  if (signal?.aborted) return aborted()
  // The server would say the same, unless the failed text had also ended the transaction.
  return session.failure && refusal('25P02', `the transaction has failed already: ${session.failure.message}`)
}

/** Starts work unless the session is barred, and keeps a transaction from ending before it. */
export function admit<E, A>(
  context: Context,
  work: () => Promise<Either<E, A>>,
): Promise<Either<E | QueryFailed, A>> {
  const obstacle = obstacleIn(context)
  return obstacle ? Promise.resolve(left(obstacle)) : context.session.track(work())
}

/** Sends a query, and has `conclude` make the outcome of its statements' results. */
export function send<E, A>(
  { session, signal }: Context,
  start: (sql: Driver) => DriverQuery,
  conclude: (results: readonly DriverResult[]) => Either<E, A>,
  describe: (cause: unknown) => QueryFailed = queryFailed,
): Promise<Either<E | QueryFailed, A>> {
  const fail = (cause: unknown): Either<QueryFailed, never> => left(session.fail(describe(cause)))
  const answer = (given: unknown): Either<E | QueryFailed, A> => {
    if (isCopyStream(given)) {
      given.destroy().once('error', () => undefined)
      return left(session.fail(copyUnsupported()))
    }
    const results = (Array.isArray(given) && !('command' in given) ? given : [given]) as DriverResult[]
    const endsTransaction = session.parent && results.some(({ command }) => ENDINGS.includes(command))
    return endsTransaction ? left(session.breakOff()) : conclude(results)
  }
  try {
    return start(session.sql).signal(signal).then(answer, fail)
  } catch (cause) {
    return Promise.resolve(fail(cause))
  }
}

const isCopyStream = (given: unknown): given is Readable => 'destroy' in (given as object)
