// A pool of one lets the caller begin a transaction by hand, and may then close its connection, as when that is idle
// or old. The statements that follow would run on a new connection, and be committed one by one. So the driver
// refuses them, until it is told that the caller has left that transaction.
import type { Answer, Driver } from '../driver/driver.js'
import { beginsTransaction } from './outcome.js'
import type { Boundary } from './sql-facts.js'

/** Follows the transaction that the caller began on a pool of one. */
export class ManualTransaction {
  /** Its `begin` came through rowfold, so its end can be expected there too. */
  private sawBegin = false

  constructor(private readonly driver: Driver) {}

  /** Sends a request. `boundary` is what its first statement does. */
  async follow<A extends Answer>(boundary: Boundary | undefined, send: () => Promise<A>): Promise<A> {
    const answer = await send()
    if (answer.error?.code !== 'TRANSACTION_LOST') {
      this.note(boundary, answer)
      return answer
    }
    if (boundary) {
      this.forget()
      return boundary === 'commit' ? answer : this.follow(boundary, send)
    }
    // A `rollback` that goes past rowfold cannot be seen. It takes a turn of the event loop, though.
    if (!this.sawBegin) setImmediate(() => this.sawBegin || this.forget())
    return answer
  }

  private note(boundary: Boundary | undefined, { results, inTransaction, isLost, error }: Answer): void {
    const wasEnding = boundary === 'commit' || boundary === 'rollback'
    if (isLost && wasEnding) this.forget()
    else if (inTransaction) this.sawBegin ||= results.some(beginsTransaction)
    // A request that failed may not have been sent, and then shows nothing of the connection.
    else if (!error || wasEnding) this.sawBegin = false
  }

  private forget(): void {
    this.sawBegin = false
    this.driver.forgetLostTransaction?.()
  }
}
