// Cancels queries. The server cancels whatever a connection is running, which may by then be the next query.
import type { Deadline } from '../driver.js'
import { connectionOf, destroy, type Connection } from './internals.js'
import type { Query } from './types.js'

let cancelCount = 0
/** The number of the latest cancel on each connection. */
const latestCancels = new WeakMap<Connection, number>()
const cancelled = new WeakSet<Query>()

/** Asks the server to cancel a query. If that fails, the query's own answer tells. */
export function cancel(query: Query): void {
  const connection = connectionOf(query)
  if (connection) latestCancels.set(connection, ++cancelCount)
  cancelled.add(query)
  query.cancel().catch(() => undefined)
}

/** How many cancels there have been. */
export function cancelsSoFar(): number {
  return cancelCount
}

/** Whether another query on this one's connection has been cancelled since there were this many cancels. */
export function isBystander(query: Query, cancelsBefore: number): boolean {
  const connection = connectionOf(query)
  const latest = (connection && latestCancels.get(connection)) ?? 0
  return latest > cancelsBefore && !cancelled.has(query)
}

/** Waits for a query's work. It cancels the query on an abort, and closes its connection once it is overdue. */
export function within<A>(deadline: Deadline | undefined, query: Query, work: Promise<A>): Promise<A> {
  if (!deadline) return work
  const stopCancelling = deadline.abort?.listen(() => cancel(query))
  const stopClosing = deadline.overdue.listen(() => destroy(connectionOf(query)))
  return work.finally(() => {
    stopCancelling?.()
    stopClosing()
  })
}
