// A pool of one lets the caller begin a transaction by hand, and may then close its connection, as when that is idle
// or old. The statements that follow would run on a new connection, and be committed one by one.
import { unsent, type Answer } from '../driver/driver.js'
import { transactionLost } from '../error/failure.js'
import { beginsTransaction } from './outcome.js'
import type { Boundary } from './sql-facts.js'

/** Follows the transaction that the caller began on a pool of one, and refuses the rest of one that is lost. */
export class ManualTransaction {
  private state: 'none' | 'open' | 'lost' = 'none'
  /** Its `begin` came through rowfold, so its end can be expected there too. */
  private sawBegin = false

  /** Sends a request, unless it belongs to a lost transaction. `boundary` is what its first statement does. */
  async guard<A extends Answer>(boundary: Boundary | undefined, send: () => Promise<A>): Promise<A | Answer> {
    if (this.state === 'lost') {
      if (boundary) this.forget()
      if (!boundary || boundary === 'commit') return unsent(transactionLost())
    }
    const answer = await send()
    if (answer.error?.code !== 'TRANSACTION_LOST') {
      this.follow(boundary, answer)
      return answer
    }
    if (this.state === 'open') this.lose()
    return this.guard(boundary, send)
  }

  private follow(boundary: Boundary | undefined, { results, inTransaction, isLost, error }: Answer): void {
    const wasEnding = boundary === 'commit' || boundary === 'rollback'
    if (isLost && wasEnding) return this.forget()
    // A request that failed may not have been sent, and then shows nothing of the connection.
    if (this.state === 'lost' || (error && !inTransaction)) return
    if (!inTransaction) return this.forget()
    this.state = 'open'
    this.sawBegin ||= results.some(beginsTransaction)
  }

  private lose(): void {
    this.state = 'lost'
    // A `rollback` that goes past rowfold cannot be seen. It takes a turn of the event loop, though.
    if (!this.sawBegin) setImmediate(() => this.state === 'lost' && this.forget())
  }

  private forget(): void {
    this.state = 'none'
    this.sawBegin = false
  }
}
