// Some private members of postgres.js show only on a live connection. So a pool's first request waits for a harmless
// query, which checks them.
import type { QueryFailed } from '../../error/errors.js'
import { aborted, unsupportedVersion } from '../../error/failure.js'
import type { Abort } from '../abort.js'
import { unsent, type Answer } from '../driver.js'
import { endsConnection, failureOf } from './failure.js'
import { connectionOf, missingInAnswered } from './internals.js'
import type { Link } from './link.js'

/** The trial query of one instance. */
export class Trial {
  private readonly waiting: ((obstacle: QueryFailed | undefined) => void)[] = []

  constructor(private readonly link: Link) {}

  /** Requests wait for it, which a later one must not overtake. */
  get isUnderWay(): boolean {
    return this.waiting.length > 0
  }

  /** Sends a request once the trial has passed. */
  precede(send: () => Promise<Answer>, abort: Abort | undefined): Promise<Answer> {
    if (!this.isUnderWay)
      void this.run().then((obstacle) => this.waiting.splice(0).forEach((proceed) => proceed(obstacle)))
    return new Promise((resolve) => {
      const stopListening = abort?.listen(() => resolve(unsent(aborted())))
      this.waiting.push((obstacle) => {
        stopListening?.()
        if (!abort?.isAborted) resolve(obstacle ? unsent(obstacle) : send())
      })
    })
  }

  private async run(): Promise<QueryFailed | undefined> {
    // Unlike a `select`, it takes no snapshot, so a transaction's isolation can still be set after it.
    const query = this.link.sql.unsafe('show client_encoding')
    const thrown = await query.then(
      () => undefined,
      (cause: unknown) => cause,
    )
    if (thrown && (!connectionOf(query) || endsConnection(thrown))) return failureOf(thrown)
    const missing = missingInAnswered(query)
    if (missing) return unsupportedVersion('postgres.js', missing)
    // In a failed transaction it shows only some of them. The request may be the `rollback`, and goes ahead.
    if (!thrown) this.link.pool.isTried = true
    return undefined
  }
}
