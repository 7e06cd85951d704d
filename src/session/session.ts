// Who may use a connection now, and what has gone wrong on it.
import { left, type Either } from 'fp-ts/lib/Either.js'
import type { Abort } from '../driver/abort.js'
import { withOutcome, type QueryFailed } from '../error/errors.js'
import { aborted, isStale, ownFailure } from '../error/failure.js'
import type { DriverTraits, Gateway } from './gateway.js'

/** A serialization failure, and a deadlock. */
const CONFLICTS = ['40001', '40P01']

/** A pool, one connection, or one level of a transaction. */
export class Session {
  /** The first statement that failed. A transaction with one does not commit. */
  failure: QueryFailed | undefined
  /** The server gave up the transaction, here or in a nested one, and running it again may work. */
  hadConflict = false
  /** Closes each stream that is open. */
  readonly streams = new Set<(reason: QueryFailed) => Promise<unknown>>()
  /** Its calls do not share one connection, so none of them has to wait for another. */
  readonly isPool: boolean
  private readonly pending = new Set<Promise<unknown>>()
  private barriers: readonly { readonly reason: QueryFailed }[] = []

  /** Only a transaction of rowfold's has a parent. */
  constructor(
    readonly gateway: Gateway,
    readonly parent?: Session,
    /** Its end commits nothing, since another transaction is around it. */
    readonly isSavepoint = false,
  ) {
    const { kind } = gateway.traits
    this.isPool = !parent && (kind === 'pool' || kind === 'poolOfOne')
  }

  get driver(): DriverTraits {
    return this.gateway.traits
  }

  /** Why no work may start now. Of several barriers, it is the latest. */
  get barrier(): QueryFailed | undefined {
    return this.barriers.at(-1)?.reason
  }

  /** Puts up a barrier, which refuses all new work for this reason. It gives the function that takes it down. */
  hold(reason: QueryFailed): () => void {
    const barrier = { reason }
    this.barriers = [...this.barriers, barrier]
    return () => {
      this.barriers = this.barriers.filter((other) => other !== barrier)
    }
  }

  /** It is a transaction of rowfold's or of the driver's. One that was begun by hand does not show. */
  get isTransaction(): boolean {
    return this.parent !== undefined || this.driver.kind === 'transaction'
  }

  /** Some work has not ended, or a stream is open. */
  get isBusy(): boolean {
    return this.pending.size > 0 || this.streams.size > 0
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
    const mayPass = CONFLICTS.includes(failure.code) || isStale(failure)
    if (mayPass) for (const level of this.levels()) level.hadConflict = true
    return failure
  }

  /** Notes that the caller's own SQL ended the transaction. Whatever followed would run outside it. */
  breakOff(failure: QueryFailed): QueryFailed {
    for (const level of this.levels()) {
      level.failure = failure
      level.hold(failure)
    }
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
  /** The driver may prepare the statements that are worth it. Two `Database`s on one session can differ in this. */
  readonly prepare: boolean
  /** Is there only while a call is observed. */
  readonly tally?: Tally | undefined
}

/** What an observed call has done so far. */
export interface Tally {
  text?: string
  rows: number
}

/** Notes rows that a call has read or written. */
export function countRows({ tally }: Context, rows: number): void {
  if (tally) tally.rows += rows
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
