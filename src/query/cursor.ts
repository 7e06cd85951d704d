// Runs a stream's statement. The driver hands over batches and waits, and this turns that into asking for them.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import type { Statement } from '../driver/driver.js'
import { withOutcome, type DbError, type Outcome, type QueryFailed } from '../error/errors.js'
import { aborted, isStale, ownFailure } from '../error/failure.js'
import type { PlanCache } from '../read/plans.js'
import { factsOf } from '../session/sql-facts.js'
import { Layouts } from './layouts.js'
import { ResultReader } from './reader.js'
import { endOf, readHeld } from './rows.js'
import { send } from '../session/send.js'
import { countRows, type Context } from '../session/session.js'
import { transact } from '../session/transaction.js'

/** Some values of a stream. The last batch comes with the connection free. */
export interface Batch<A> {
  readonly values: readonly A[]
  readonly isLast: boolean
  readonly error?: DbError | undefined
}

const BUSY = ownFailure(
  'CONNECTION_BUSY',
  'a stream is open on this connection; finish it first, or use a transaction of the pool',
)

const UNSTEADY = ownFailure(
  '0A000',
  "the query's columns kept changing while the stream was opened; run it again",
)

const CANNOT_CONFIRM = ownFailure(
  '0A000',
  'a stream of composites asks the catalog between its batches, which postgres.js allows only in a transaction of its own; stream on the pool or in its transaction, or use queryForList',
)

/** An open cursor. It fetches a batch only when it is asked for one. */
export class Cursor<A> {
  /** It writes, and runs in a transaction of its own, so that an abort or a fault undoes the write. */
  private readonly isGuarded: boolean
  /** It is guarded, or has to ask the catalog between two batches, which only a transaction allows. */
  private readonly hasOwnTransaction: boolean
  private readonly done: Promise<Batch<A>>
  private outcome: Outcome | undefined
  private interruption: QueryFailed | undefined
  private isClosing = false
  private last: Batch<A> | undefined
  private deliver: ((batch: Batch<A>) => void) | undefined
  private release = (): void => undefined
  /** Lets other work onto the connection again. */
  private releaseBarrier: (() => void) | undefined
  private resume: ((goesOn: boolean) => void) | undefined

  constructor(
    private readonly context: Context,
    private readonly statement: Statement,
    private readonly plans: PlanCache,
    private readonly batchSize: number,
  ) {
    this.isGuarded = !context.session.isTransaction && factsOf(statement.text).writesRows
    this.hasOwnTransaction = this.isGuarded || (!context.session.isTransaction && plans.uses.parts)
    this.done = this.run()
  }

  /** The stream was aborted, or its transaction ended. No more values may be given out. */
  get isInterrupted(): boolean {
    return this.interruption !== undefined || this.context.abort?.isAborted === true
  }

  /** The next batch. */
  async next(): Promise<Batch<A>> {
    const { session } = this.context
    // A fetch from inside a nested transaction would be undone with that.
    if (!this.last && !this.hasOwnTransaction && session.barrier !== BUSY)
      this.interruption ??= session.barrier
    if (!this.isInterrupted) {
      const waiting = new Promise<Batch<A>>((deliver) => (this.deliver = deliver))
      this.resume?.(true)
      const batch = this.last ?? (await session.track(waiting))
      if (!this.isInterrupted) return batch
    }
    await this.stop()
    return { values: [], isLast: true, error: withOutcome(this.interruption ?? aborted(), this.outcome) }
  }

  /** Closes it early. It gives the error if what the values reported as written has not been stored. */
  async close(): Promise<DbError | undefined> {
    const { error } = await this.stop()
    if (this.isInterrupted || this.context.session.isTransaction) return undefined
    return this.isGuarded || (error?._tag === 'QueryFailed' && !error.outcome) ? error : undefined
  }

  // The connection counts as in use until the reader is through, even if the last rows have arrived.
  private async stop(): Promise<Batch<A>> {
    this.isClosing = true
    this.resume?.(false)
    const last = this.last ?? (await this.done)
    this.release()
    return last
  }

  private async run(): Promise<Batch<A>> {
    const { session, abort } = this.context
    const interrupt = (reason: QueryFailed): Promise<unknown> => {
      this.interruption ??= reason
      return this.stop()
    }
    const stopListening = abort?.listen(() => void interrupt(aborted()))
    session.streams.add(interrupt)
    // Another query would wait for this connection forever.
    if (!this.hasOwnTransaction && !session.isPool && !session.driver.canInterleave)
      this.releaseBarrier = session.hold(BUSY)
    this.release = () => {
      stopListening?.()
      session.streams.delete(interrupt)
      this.releaseBarrier?.()
    }

    this.last = await (this.hasOwnTransaction ? this.readInTransaction() : this.read(this.context))
    this.deliver?.(this.last)
    return this.last
  }

  private async readInTransaction(mayRetry = true): Promise<Batch<A>> {
    let values: readonly A[] = []
    let wasSavepoint = false
    const work = async (inside: Context): Promise<Either<DbError, void>> => {
      wasSavepoint = inside.session.isSavepoint
      const last = await this.read(inside)
      values = last.values
      return last.error ? left(last.error) : right(undefined)
    }
    const ended = await transact(this.context, work, {})
    if (ended._tag === 'Right') {
      this.outcome = this.isGuarded && !wasSavepoint ? 'committed' : undefined
      return { values, isLast: true }
    }
    const error = ended.left
    if (mayRetry && error._tag === 'QueryFailed' && isStale(error)) return this.readInTransaction(false)
    this.outcome = error.outcome
    return { values: this.isGuarded ? [] : values, isLast: true, error }
  }

  private async read(
    context: Context,
    layouts = new Layouts(context, this.statement, this.plans.uses, true),
    mayRestart = true,
  ): Promise<Batch<A>> {
    const looked = layouts.needsLookUp() ? await layouts.lookUp() : undefined
    if (looked && '_tag' in looked) return { values: [], isLast: true, error: looked }
    const { mustConfirm } = layouts
    if (mustConfirm && !context.session.driver.canInterleave)
      return { values: [], isLast: true, error: CANNOT_CONFIRM }
    let unconfirmed: QueryFailed | undefined
    let isCut = false
    const pause = async (): Promise<boolean> => {
      // Only the server's first answer may show that the caller has begun a transaction by hand.
      if (context.session.driver.canInterleave) this.releaseBarrier?.()
      const goesOn = (): boolean => !this.isClosing && !reader.error && !reader.held
      if (mustConfirm && goesOn()) unconfirmed = await layouts.confirm()
      if (goesOn() && !unconfirmed) {
        this.deliver?.({ values: reader.collector.take(), isLast: false })
        if (await new Promise((resume) => (this.resume = resume))) return true
      }
      isCut = true
      return false
    }
    const batches = { size: this.batchSize, pause }
    const reader = new ResultReader<A>(this.plans, {
      maxRows: Infinity,
      foldsOnlyNeighbours: true,
      batches,
      layoutOf: layouts.layoutOf,
    })
    const sent = await send(context, this.statement, reader)
    this.outcome = sent.outcome
    let error = endOf(reader, sent)
    if (mustConfirm && !sent.error && !reader.held && !this.isClosing) unconfirmed ??= await layouts.confirm()
    if (unconfirmed) return { values: [], isLast: true, error: withOutcome(unconfirmed, sent.outcome) }
    if (!error && reader.held && !this.isClosing) {
      error = await readHeld(reader, layouts)
      // The cursor had to be closed, to free the connection for the catalog. No value has been given out.
      if (isCut && !error)
        return mayRestart ? this.read(context, layouts, false) : { values: [], isLast: true, error: UNSTEADY }
    }
    // After an early end, a parent that was still gathering rows may lack some, so it is not read.
    if (!error && !isCut) reader.finish()
    error ??= reader.error
    countRows(context, reader.collector.rowCount)
    const values = error && error === sent.error ? [] : reader.collector.take()
    return { values, isLast: true, error: error && withOutcome(error, sent.outcome) }
  }
}
