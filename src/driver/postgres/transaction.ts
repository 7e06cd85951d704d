// Transactions through the driver's own `begin` and `savepoint`. Only in those can a cursor wait while other
// statements run, and only those show in the driver's traces.
import { aborted } from '../../error/failure.js'
import { untilAborted, whileListening } from '../abort.js'
import { savepointOn } from '../boundary.js'
import { unsent, type Answer, type Begun, type Deadline, type Driver } from '../driver.js'
import { endsConnection, failureOf } from './failure.js'
import { destroy } from './internals.js'
import { Link } from './link.js'
import type { Scope, Sql } from './types.js'

const ROLL_BACK = new Error('roll back')
const ENDED: Answer = { results: [], inTransaction: false }

/** Turns a function that takes a callback, such as `sql.begin`, into two steps: `opened`, and later `end`. */
class OpenScope {
  /** Gives the `sql` of the inside, or why there is none. */
  readonly opened: Promise<Sql | Answer>
  private readonly closed: Promise<Answer>
  private decide!: (commits: boolean) => void
  private isCommitting = false

  constructor(enter: (scope: Scope) => Promise<void> | undefined) {
    const decision = new Promise<boolean>((resolve) => (this.decide = resolve))
    let open: (inside: Sql | Answer) => void
    this.opened = new Promise((resolve) => (open = resolve))
    const running = enter(async (inside) => {
      open(inside)
      this.isCommitting = await decision
      if (!this.isCommitting) throw ROLL_BACK
    })
    this.closed = Promise.resolve(running).then(
      () => ENDED,
      (cause: unknown) => {
        if (cause === ROLL_BACK) return ENDED
        const failed = { ...unsent(failureOf(cause)), isLost: this.isCommitting && endsConnection(cause) }
        open(failed)
        return failed
      },
    )
  }

  end(commits: boolean): Promise<Answer> {
    this.decide(commits)
    return this.closed
  }
}

function closingWhenOverdue<A>(work: Promise<A>, deadline: Deadline | undefined, link: Link): Promise<A> {
  return whileListening(work, deadline?.overdue, () => destroy(link.connection))
}

/** Begins a transaction on a pool. */
export async function beginOnPool(
  { sql, pool }: Link,
  driverOf: (inside: Link) => Driver,
  mode: string,
  deadline: Deadline | undefined,
): Promise<Begun> {
  let beginning: ReturnType<Sql['begin']> | undefined
  const scope = new OpenScope((run) => (beginning = sql.begin(mode, run)))
  const opened = await untilAborted(scope.opened, deadline?.abort)
  if (!opened) {
    // Nothing can have been stored, so nothing waits for the server. If it does begin, it is rolled back.
    void beginning?.cancel()
    void scope.end(false)
    return unsent(aborted())
  }
  if ('results' in opened) return opened
  const inside = new Link(opened, pool)
  const end = (commits: boolean, deadline: Deadline | undefined): Promise<Answer> =>
    closingWhenOverdue(scope.end(commits), deadline, inside)
  return { results: [], inTransaction: true, transaction: { driver: driverOf(inside), end } }
}

/**
 * Sets a savepoint in a transaction of the driver's. The driver fails a transaction for any failed statement outside
 * a savepoint of its own. It never releases those, and thousands would exhaust the server's locks. So a plain one
 * goes around it, whose release frees both.
 */
export async function savepointInScope(
  link: Link,
  driver: Driver,
  driverOf: (inside: Link) => Driver,
  deadline: Deadline | undefined,
): Promise<Begun> {
  const saved = await savepointOn(driver, deadline)
  const around = saved.transaction
  if (!around) return saved
  const scope = new OpenScope((run) => link.sql.savepoint?.(run))
  const opened = await closingWhenOverdue(scope.opened, deadline, link)
  if ('results' in opened) return opened
  const inside = new Link(opened, link.pool)
  const end = async (commits: boolean, deadline: Deadline | undefined): Promise<Answer> => {
    const ended = await closingWhenOverdue(scope.end(commits), deadline, link)
    const released = await around.end(true, deadline)
    return ended.error ? ended : released
  }
  return { ...saved, transaction: { driver: driverOf(inside), end } }
}
