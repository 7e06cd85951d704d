// Turns the driver's cursor, which calls back, into one that is asked. The driver's own iterator hides a
// failure that comes after the loop was left, and an abandoned one keeps a transaction from ending.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import type { QueryFailed } from '../error/errors.js'
import type { Row } from '../mapper/binding.js'
import { closeSignal, onTheWire, type DriverColumn, type DriverResult } from './driver.js'
import { aborted, refusal } from './failure.js'
import { send, type Context } from './session.js'
import type { Statement } from './statement.js'

type Answer = Either<QueryFailed, readonly DriverResult[]>

/** An open cursor. It fetches a batch only when it is asked for one. */
export class Cursor {
  /** Filled before the first batch. */
  readonly columns: DriverColumn[] = []
  /** Why it was closed before its end, unless its reader did that. */
  interruption: QueryFailed | undefined
  private readonly done: Promise<void>
  private readonly busy: QueryFailed | undefined
  private outcome: Answer | undefined
  private isClosing = false
  private deliver: ((step: Row[] | Answer) => void) | undefined
  private resume: ((answer?: unknown) => void) | undefined

  constructor(
    private readonly context: Context,
    statement: Statement,
    batchSize: number,
  ) {
    const { session, signal } = context
    const interrupt = (reason: QueryFailed): Promise<void> => {
      this.interruption ??= reason
      return this.close()
    }
    const abort = (): void => void interrupt(aborted())
    signal?.addEventListener('abort', abort)
    session.streams.add(interrupt)
    // Outside the driver's own transactions a cursor has its connection to itself, and a query would wait forever.
    if (!session.isPool && !session.sql.savepoint) {
      session.barrier = this.busy = refusal(
        'CONNECTION_BUSY',
        'a stream is open on this reserved connection; finish it first, or use a transaction of the pool',
      )
    }

    this.done = send(
      context,
      (sql) => onTheWire(statement(sql), this.columns).cursor(batchSize, (rows) => this.hold(rows)),
      right,
    ).then((outcome) => {
      signal?.removeEventListener('abort', abort)
      session.streams.delete(interrupt)
      if (session.barrier === this.busy) session.barrier = undefined
      this.outcome = outcome
      this.deliver?.(outcome)
    })
  }

  /** The next batch, or how the query ended. */
  async next(): Promise<Row[] | Answer> {
    const { session } = this.context
    const barrier = session.barrier === this.busy ? undefined : session.barrier
    if (this.interruption ?? barrier) return left(this.interruption ?? (barrier as QueryFailed))
    const step = await (this.outcome ??
      session.track(
        new Promise<Row[] | Answer>((deliver) => {
          this.deliver = deliver
          this.resume?.()
        }),
      ))
    return this.interruption ? left(this.interruption) : step
  }

  /** Resolves once the connection is free. */
  close(): Promise<void> {
    this.isClosing = true
    this.resume?.(closeSignal())
    return this.done
  }

  private hold(rows: Row[]): unknown {
    if (this.isClosing) return closeSignal()
    return new Promise((resume) => {
      this.resume = resume
      this.deliver?.(rows)
    })
  }
}
