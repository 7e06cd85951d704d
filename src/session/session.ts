// Who may use a connection now, and what has gone wrong on it.
import { left, type Either } from 'fp-ts/lib/Either.js'
import type { Abort } from '../driver/abort.js'
import type { Driver } from '../driver/driver.js'
import { withOutcome, type QueryFailed } from '../error/errors.js'
import { aborted, ownFailure } from '../error/failure.js'

const CONFLICTS = ['40001', '40P01']

/** A pool, one connection, or one level of a transaction. */
export class Session {
  /** Why nothing may be sent now. */
  barrier: QueryFailed | undefined
  /** The first statement that failed. A transaction with one does not commit. */
  failure: QueryFailed | undefined
  /** The server gave up the transaction, here or in a nested one, and running it again may work. */
  hadConflict = false
  /** Closes each stream that is open. */
  readonly streams = new Set<(reason: QueryFailed) => Promise<unknown>>()
  readonly isPool: boolean
  private readonly pending = new Set<Promise<unknown>>()

  /** Only a transaction of rowfold's has a parent. */
  constructor(
    readonly driver: Driver,
    readonly parent?: Session,
  ) {
    this.isPool = driver.isPool && !parent
  }

  /** It is a transaction of rowfold's or of the driver's. One that was begun by hand does not show. */
  get isTransaction(): boolean {
    return this.parent !== undefined || this.driver.isTransaction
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

  /** Notes that the caller's own SQL ended the transaction. Whatever followed would run outside it. */
  breakOff(failure: QueryFailed): QueryFailed {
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
  readonly abort: Abort | undefined
  readonly maxRows: number
}

/** Why no work may start now. */
export function obstacleIn({ session: { barrier, failure }, abort }: Context): QueryFailed | undefined {
  if (barrier) return barrier
  if (abort?.isAborted) return aborted()
  // The server would say the same, unless the failed text had also ended the transaction.
  return (
    failure &&
    withOutcome(
      ownFailure('25P02', `the transaction has failed already: ${failure.message}`),
      failure.outcome,
    )
  )
}

/** Starts work unless there is an obstacle, and keeps a transaction from ending before it. */
export function runIfAllowed<E, A>(
  context: Context,
  work: () => Promise<Either<E, A>>,
): Promise<Either<E | QueryFailed, A>> {
  const obstacle = obstacleIn(context)
  return obstacle ? Promise.resolve(left(obstacle)) : context.session.track(work())
}
