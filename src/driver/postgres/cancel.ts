// Cancels queries, and remembers which others a cancel could hit.
import type { Query } from './types.js'

/** The queries that were pipelined behind one that rowfold cancelled. The cancel may reach one of them instead. */
export const bystanders = new WeakSet<Query>()

/** Cancels a query that others may be pipelined behind. */
export function cancelRunaway(query: Query): void {
  for (const { query: other } of query.connection?.sent ?? [])
    if (other && other !== query) bystanders.add(other)
  cancel(query)
}

/** Asks the server to cancel a query. If that fails, the query's own answer tells. */
export function cancel(query: Query): void {
  query.cancel().catch(() => undefined)
}
