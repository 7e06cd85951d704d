// One request on a client, from pg's queue until the connection is ready again or gone.
import type { QueryFailed } from '../../error/errors.js'
import { aborted, ownFailure, queryFailed } from '../../error/failure.js'
import { Trigger, type Abort } from '../abort.js'
import { unsent, type Answer, type Receiver, type Result, type Statement } from '../driver.js'
import { keepCancelling } from './cancel.js'
import type { Connection } from './connection.js'
import type { Callback, Handlers, Values, Wire } from './internals.js'
import type { Rows } from './rows.js'
import { renewAfter, type Run } from './statements.js'
import type { Field, PgError } from './types.js'

/** How long a statement may go on after rowfold itself has cancelled it. Its connection is then closed. */
const GRACE_MS = 5000
const CANCELLED = '57014'

/** A portal that is read in batches. */
export type Cursor = NonNullable<Receiver['batches']> & { readonly portal: string }

/** What to send, and what to do with the rows. */
export interface Exchange {
  /** The SQL and its values, as tracers see them. */
  readonly text: string
  readonly values?: Values | undefined
  /** Writes messages of the extended protocol, up to the sync. Without it, the text is sent as a simple query. */
  readonly write?: (wire: Wire, text: string) => void
  /** The statement to run by a name where that can be done, in place of `write`. */
  readonly named?: Statement | undefined
  readonly rows: Rows
  /** Outside a transaction a sync would end this portal, so the request then fetches all its batches. */
  readonly cursor?: Cursor
  /** The data of a `COPY`. */
  readonly data?: Uint8Array
  /** Takes over the duty of telling pg and its tracers how the statement ended. */
  readonly deferReport?: (report: (answer: Answer) => void) => void
}

/**
 * Sends an exchange. If its portal has more rows, the answer has no result. A named statement that was out of date is
 * prepared anew and sent again, unless it has failed a transaction.
 */
export function request(
  connection: Connection,
  exchange: Exchange,
  abort: Abort | undefined,
): Promise<Answer> {
  if (abort?.isAborted) return Promise.resolve(unsent(aborted()))
  if (connection.broken.isAborted) return Promise.resolve(unsent(connection.failure))
  return new Promise((resolve) => new Request(connection, exchange, abort, resolve).start())
}

class Request implements Handlers {
  /** While it is `paused`, its cursor waits for the reader or is being closed, and there is nothing to cancel. */
  private state: 'queued' | 'running' | 'paused' = 'queued'
  private readonly ended = new Trigger()
  private readonly results: Result[] = []
  private error: QueryFailed | undefined
  private run: Run | undefined
  private owesSync = false
  private hasTimedOut = false
  private timeout: NodeJS.Timeout | undefined
  private grace: NodeJS.Timeout | undefined
  private cancelling: Promise<void> | undefined
  private callback: Callback | undefined

  constructor(
    private readonly connection: Connection,
    private readonly exchange: Exchange,
    private readonly abort: Abort | undefined,
    private readonly resolve: (answer: Answer | Promise<Answer>) => void,
  ) {}

  start(): void {
    const { connection, exchange, abort, ended } = this
    exchange.rows.request = this
    ended.listen(connection.broken.listen(() => this.lose()))
    if (abort) ended.listen(abort.listen(() => this.cancel(aborted)))
    this.startTimeout()
    try {
      this.callback = connection.wire.submit(exchange.text, exchange.values, this)
    } catch (cause) {
      this.error = queryFailed(cause)
      this.finish()
    }
    // It failed while it was being written, before there was a callback to tell.
    if (ended.isAborted) this.callback?.(this.error?.cause)
  }

  onTurn(text: string): void {
    const { write, cursor, named, values = [], rows } = this.exchange
    this.send((wire) => {
      // pg cannot take a query off its queue, and waits for some answer.
      if (this.ended.isAborted) return wire.sync()
      this.state = 'running'
      if (!write) return wire.query(text)
      // A tracer's comment may be another on each call, so a text with one is not prepared.
      if (named?.text === text) this.run = this.connection.statements.write(named, values, rows)
      if (!this.run) write(wire, text)
      this.owesSync = cursor !== undefined && !this.connection.inTransaction
      if (this.owesSync) wire.flush()
      else wire.sync()
    })
  }

  onColumns(fields: readonly Field[]): void {
    this.exchange.rows.describe(fields)
  }

  onRow(cells: unknown[]): void {
    if (!this.ended.isAborted) this.exchange.rows.add(cells)
  }

  onComplete(tag: string): void {
    const { rows } = this.exchange
    // A tag ends in its count, if it has one. `INSERT` has another number before that.
    const [, command = '', count = '0'] = /^(.*?)(?: \d+)??(?: (\d+))?$/.exec(tag) ?? []
    this.results.push({ command, count: Number(count), columns: rows.columns })
    rows.describe([])
    this.sync()
  }

  onSuspended(): void {
    if (this.owesSync && this.exchange.cursor) void this.fetchMore(this.exchange.cursor)
  }

  onCopyIn(): void {
    this.send((wire) => wire.copy(this.exchange.data))
  }

  onError(cause: PgError): void {
    if (this.ended.isAborted) return
    if (this.state === 'queued') {
      this.error = queryFailed(cause, { code: 'CONNECTION_CLOSED' })
      return this.finish()
    }
    if (cause.severity === undefined) return this.connection.close(cause)
    const code = this.hasTimedOut && cause.code === CANCELLED ? 'QUERY_TIMEOUT' : undefined
    this.error = queryFailed(cause, { code, constraint: cause.constraint })
    // After the server's error, the connection is either ready again or ends.
    this.connection.wire.onceReady(() => this.finish())
    this.sync()
  }

  onReady(): void {
    this.finish()
  }

  /** Cancels the statement for a reason of rowfold's own, for which the caller has set no deadline. */
  giveUp(): void {
    if (this.ended.isAborted) return
    const close = (): void => this.connection.close(new Error('the server did not answer a cancel in time'))
    this.grace ??= setTimeout(close, GRACE_MS)
    this.cancel(timedOut)
  }

  /** A request that is still queued is never sent, and fails for this reason. */
  private cancel(reason: () => QueryFailed): void {
    if (this.state === 'running')
      this.cancelling ??= keepCancelling(this.connection, this.ended, () => this.state === 'running')
    if (this.state !== 'queued') return
    this.error = reason()
    this.finish()
  }

  private startTimeout(): void {
    const { timeoutMs } = this.connection.wire
    if (timeoutMs === 0) return
    this.timeout = setTimeout(() => {
      this.hasTimedOut = true
      this.giveUp()
    }, timeoutMs)
  }

  private async fetchMore({ portal, size, pause }: Cursor): Promise<void> {
    // The reader's time does not count as the query's.
    clearTimeout(this.timeout)
    clearTimeout(this.grace)
    this.grace = undefined
    this.state = 'paused'
    const goesOn = await pause()
    if (this.ended.isAborted || !this.owesSync) return
    this.startTimeout()
    if (!goesOn || this.abort?.isAborted) return this.sync()
    this.state = 'running'
    this.send((wire) => {
      wire.execute(portal, size)
      wire.flush()
    })
  }

  private sync(): void {
    if (this.owesSync) this.send((wire) => wire.sync())
    this.owesSync = false
  }

  /** A write that throws may have left half a request on the wire, so that ends the connection. */
  private send(write: (wire: Wire) => void): void {
    const { wire } = this.connection
    try {
      wire.together(() => write(wire))
    } catch (cause) {
      this.connection.close(cause)
    }
  }

  private lose(): void {
    this.error ??= this.hasTimedOut ? timedOut() : this.connection.failure
    this.finish(this.state !== 'queued')
  }

  private finish(isLost = false): void {
    const { connection, exchange, results, error, ended } = this
    if (ended.isAborted) return
    ended.abort()
    clearTimeout(this.timeout)
    clearTimeout(this.grace)
    const answer = { results, inTransaction: connection.inTransaction, error, isLost }
    this.resolve(this.outcomeOf(answer))
    if (exchange.deferReport && !error) exchange.deferReport((last) => this.report(last))
    else this.report(answer)
  }

  private outcomeOf(answer: Answer): Answer | Promise<Answer> {
    const { connection, exchange, abort, run, error, cancelling } = this
    if (answer.isLost) return answer
    const wasOutOfDate = run && error && renewAfter(run, error)
    if (cancelling) return cancelling.then(() => answer)
    return wasOutOfDate && !answer.inTransaction ? request(connection, exchange, abort) : answer
  }

  private report({ results, error }: Answer): void {
    const { command = '', count = 0 } = results.at(-1) ?? {}
    this.callback?.(error?.cause, { command, rowCount: count, rows: [], fields: [] })
  }
}

function timedOut(): QueryFailed {
  return ownFailure('QUERY_TIMEOUT', "the query did not end within pg's query_timeout")
}
