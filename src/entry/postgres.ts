import type { Database } from '../database/api.js'
import { openDatabase, type DatabaseOptions } from '../database/open.js'
import type { Driver } from '../driver/driver.js'
import { postgresDriver } from '../driver/postgres/driver.js'
import type { PostgresInstance } from '../driver/postgres/types.js'
import type { QueryFailed } from '../error/errors.js'
import { ownFailure } from '../error/failure.js'

/**
 * Wraps a postgres.js pool, transaction or reserved connection, which it never changes or ends.
 *
 * @example
 * const db = database(postgres(process.env.DATABASE_URL))
 * const users = await db.queryForList('select * from users', User)()
 */
export function database(sql: PostgresInstance, options?: DatabaseOptions): Database {
  return openDatabase(sql, driverOf(sql), options)
}

function driverOf(sql: unknown): Driver | QueryFailed {
  if (sql instanceof Promise)
    return ownFailure('UNSUPPORTED_DRIVER', 'database got a promise; await the connection first')
  const message =
    "database takes an instance of postgres.js 4.3 or later, as in database(postgres(url)); for node-postgres, import it from 'rowfold/pg'"
  return postgresDriver(sql) ?? ownFailure('UNSUPPORTED_DRIVER', message)
}
