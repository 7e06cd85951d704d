// Borrows a client from a pool of node-postgres.
import type { QueryFailed } from '../../error/errors.js'
import { POOL_IS_BUSY, aborted, queryFailed } from '../../error/failure.js'
import type { Abort } from '../abort.js'
import { checkClient } from './check.js'
import { connectionOf, type Connection } from './connection.js'
import type { Client, PgError, Pool } from './types.js'

/** A client's connection, which has been entered. The borrower must `leave` it and release the client. */
export function borrow(pool: Pool, abort: Abort | undefined): Promise<Connection | QueryFailed> {
  return new Promise((resolve) => {
    const stopListening = abort?.listen(() => resolve(aborted()))
    const settle = (outcome: Connection | QueryFailed): void => {
      stopListening?.()
      resolve(outcome)
    }
    // A promise would come too late for an error that is in the same packet as the server's greeting.
    try {
      pool.connect((error, client) => settle(error ? notLent(pool, error) : accept(pool, client, abort)))
    } catch (cause) {
      settle(queryFailed(cause))
    }
  })
}

function accept(pool: Pool, client: Client, abort: Abort | undefined): Connection | QueryFailed {
  // pg cannot withdraw a request for a client, so after an abort the client goes back as soon as it comes.
  const refusal = abort?.isAborted ? aborted() : checkClient(client)
  if (refusal) {
    client.release?.(false)
    return refusal
  }
  const connection = connectionOf(client)
  if (typeof pool.options.stream === 'function') connection.socketFactory = pool.options.stream
  connection.enter()
  return connection
}

/** The pool's own errors have no code, and differ only in their text. */
function notLent({ ending, options }: Pool, cause: PgError): QueryFailed {
  if (cause.code !== undefined) return queryFailed(cause)
  if (ending) return queryFailed(cause, { code: 'CONNECTION_ENDED' })
  if (cause.message === 'timeout exceeded when trying to connect') {
    const message = `${POOL_IS_BUSY} within its connectionTimeoutMillis; its max is ${options.max}`
    return queryFailed(cause, { code: 'CONNECT_TIMEOUT', message })
  }
  if (/timeout/.test(cause.message)) return queryFailed(cause, { code: 'CONNECT_TIMEOUT' })
  return queryFailed(cause, /terminated/.test(cause.message) ? { code: 'CONNECTION_CLOSED' } : {})
}
