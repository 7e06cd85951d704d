import type { Database } from '../database/api.js'
import { openDatabase, type DatabaseOptions } from '../database/open.js'
import type { Driver } from '../driver/driver.js'
import { pgDriver } from '../driver/pg/pool-driver.js'
import type { PgInstance } from '../driver/pg/types.js'
import type { QueryFailed } from '../error/errors.js'
import { ownFailure } from '../error/failure.js'

interface PgOptions extends DatabaseOptions {
  /** Runs queries as named statements, which the server parses once. It is off by default, because of PgBouncer. */
  readonly prepare?: boolean
}

/**
 * Wraps a `Pool`, a pool's client or a `Client` of node-postgres. It never ends it, and leaves its parsers alone.
 *
 * @example
 * const db = database(new pg.Pool({ connectionString: process.env.DATABASE_URL }))
 */
export function database(client: PgInstance, options?: PgOptions): Database {
  return openDatabase(client, driverOf(client), options, true)
}

function driverOf(client: unknown): Driver | QueryFailed {
  if (client instanceof Promise)
    return ownFailure('UNSUPPORTED_DRIVER', 'database got a promise; await the client first')
  const message =
    "database from 'rowfold/pg' takes a Pool or a Client of pg 8; for postgres.js, import it from 'rowfold'"
  return pgDriver(client) ?? ownFailure('UNSUPPORTED_DRIVER', message)
}
