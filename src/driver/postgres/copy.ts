// Sends the data of a `COPY`.
import { finished } from 'node:stream/promises'
import type { Answer, Deadline } from '../driver.js'
import { within } from './cancel.js'
import { keepActive } from './internals.js'
import type { Link } from './link.js'
import type { CopyStream } from './types.js'

/** Runs `copy … from stdin`. It must have the connection to itself. */
export async function copyOn(
  link: Link,
  text: string,
  data: Uint8Array,
  deadline: Deadline | undefined,
): Promise<Answer> {
  const query = link.sql.unsafe(text)
  // `writable` makes the pool refuse the queries that wait for a connection. The stream comes without it too,
  // and only a connection that other callers can reach needs that protection.
  const opening = link.isPool ? query.writable() : (query as Promise<CopyStream>)
  try {
    const stream = await within(deadline, query, opening)
    keepActive(query)
    await within(deadline, query, finished(stream.end(data)))
    return { results: [link.pool.resultOf(stream)], inTransaction: true }
  } catch (cause) {
    return { ...link.failure(query, cause), results: [], inTransaction: true }
  }
}
