// One request on a client, from its first message until the connection is ready again or gone.
import type { QueryFailed } from '../../error/errors.js'
import { queryFailed } from '../../error/failure.js'
import type { Abort } from '../abort.js'
import type { Answer, Result } from '../driver.js'
import { sendCancel } from './cancel.js'
import type { Connection } from './connection.js'

/** A cancel that overtakes its query does nothing, so it is repeated. In the end the connection is closed. */
const [CANCEL_AGAIN_MS, GIVE_UP_MS] = [250, 5000]

/** The message of pg's error for its `query_timeout`. */
export const TIMED_OUT = 'Query read timeout'

/** Collects the answer to a request, and cancels it on an abort. */
export class Request {
  readonly answer: Promise<Answer>
  readonly results: Result[] = []
  isSent = false
  isDone = false
  /** A cursor waits for its reader, so the server runs nothing that could be cancelled. */
  isPaused = false
  /** Is called once the request has ended. */
  onDone: (() => void) | undefined
  private error: QueryFailed | undefined
  private hasTimedOut = false
  private cancelling: Promise<void> | undefined
  private timer: NodeJS.Timeout | undefined
  private resolve!: (answer: Answer | Promise<Answer>) => void
  private readonly stopListening: (() => void) | undefined

  constructor(
    private readonly connection: Connection,
    abort: Abort | undefined,
  ) {
    this.answer = new Promise((resolve) => (this.resolve = resolve))
    this.stopListening = abort?.listen(() => this.cancel())
  }

  cancel(deadline = Date.now() + GIVE_UP_MS): void {
    if (this.isDone || this.isPaused || this.cancelling) return
    const { client } = this.connection
    if (Date.now() >= deadline && this.isSent) return void client.connection.stream.destroy()
    // Until it is sent, the client runs a query of the caller's own.
    this.cancelling = (this.isSent ? sendCancel(client, GIVE_UP_MS) : Promise.resolve()).then(() => {
      this.cancelling = undefined
      if (!this.isDone) this.timer = setTimeout(() => this.cancel(deadline), CANCEL_AGAIN_MS)
    })
  }

  /** Takes an error from pg. After the server's own, the connection is either ready again or ends. */
  fail(cause: Error & { readonly severity?: string; readonly constraint?: string }): void {
    const wire = this.connection.client.connection
    if (this.isDone) return
    if (cause.message === TIMED_OUT) {
      this.hasTimedOut = true
      // pg has only stopped waiting, and the statement may yet take effect.
      if (this.isSent) return this.cancel()
      this.error = queryFailed(cause, { code: 'QUERY_TIMEOUT' })
      return this.finish()
    }
    if (cause.severity === undefined) {
      this.error ??= queryFailed(cause, { code: 'CONNECTION_CLOSED' })
      this.connection.isBroken = true
      return this.finish(this.isSent)
    }
    this.error = queryFailed(cause, {
      constraint: cause.constraint,
      ...(this.hasTimedOut && { code: 'QUERY_TIMEOUT' }),
    })
    const settle = (): void => {
      wire.off('readyForQuery', settle).off('end', settle)
      this.finish(this.connection.isBroken)
    }
    wire.on('readyForQuery', settle).on('end', settle)
  }

  /** Gives the answer, once no cancel is on its way that could reach the next request. */
  finish(isLost = false): void {
    if (this.isDone) return
    this.isDone = true
    clearTimeout(this.timer)
    this.stopListening?.()
    this.onDone?.()
    const answer = {
      results: this.results,
      inTransaction: this.connection.inTransaction,
      error: this.error,
      isLost,
    }
    this.resolve(this.cancelling?.then(() => answer) ?? answer)
  }
}
