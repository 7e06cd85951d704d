// One face for each driver's pool, so that the same specs run on all of them.
import pg from 'pg'
import postgres from 'postgres'
import { database, type Database, type QueryEvent } from '../../src/index.js'
import { database as pgDatabase } from '../../src/pg.js'

export interface PoolOptions {
  readonly max?: number
  readonly prepare?: boolean
  /** Settings of the server. */
  readonly connection?: Record<string, string>
  readonly maxRows?: number
  readonly onQuery?: (event: QueryEvent) => void
  /** The pool closes a connection that has been idle for this long, or that is this old. */
  readonly idleSeconds?: number
  readonly lifeSeconds?: number
}

export interface Client {
  readonly db: Database
  /** Sends text past rowfold. */
  readonly raw: (text: string) => Promise<unknown>
}

export interface Pool extends Client {
  readonly reserve: () => Promise<Client & { readonly release: () => void }>
  readonly end: () => Promise<unknown>
}

function postgresPool(
  url: string,
  { maxRows, onQuery, idleSeconds, lifeSeconds, ...options }: PoolOptions,
): Pool {
  const pool = postgres(url, {
    onnotice: false,
    idle_timeout: idleSeconds,
    max_lifetime: lifeSeconds,
    ...options,
  })
  const clientOf = (sql: postgres.ISql): Client => ({
    db: database(sql, { maxRows, onQuery }),
    raw: async (text) => sql.unsafe(text),
  })
  return {
    ...clientOf(pool),
    reserve: () =>
      pool.reserve().then((reserved) => ({ ...clientOf(reserved), release: () => reserved.release() })),
    end: () => pool.end({ timeout: 1 }),
  }
}

/** The options of a pg client with these settings of the server. */
export function pgOptions(url: string, settings: Record<string, string> = {}) {
  const options = Object.entries(settings).map(
    ([name, value]) => `-c ${name}=${value.replaceAll(' ', '\\ ')}`,
  )
  return { connectionString: url, options: options.join(' ') }
}

function pgPool(
  url: string,
  { maxRows, onQuery, prepare = true, max, connection, idleSeconds = 10, lifeSeconds }: PoolOptions,
): Pool {
  const options = { maxRows, onQuery, prepare: prepare && process.env.SPEC_PREPARE !== undefined }
  const limits = { max, idleTimeoutMillis: idleSeconds * 1000, maxLifetimeSeconds: lifeSeconds }
  // pg reports the end of an idle client here, and that is the application's to handle.
  const pool = new pg.Pool({ ...pgOptions(url, connection), ...limits }).on('error', () => undefined)
  // Unlike `pool.query`, this keeps a client whose query has failed.
  const raw = async (text: string) => {
    const client = await pool.connect()
    return client.query(text).finally(() => client.release())
  }
  const reserve = async () => {
    const client = await pool.connect()
    return {
      db: pgDatabase(client, options),
      raw: (text: string) => client.query(text),
      release: () => client.release(),
    }
  }
  return {
    db: pgDatabase(pool, options),
    raw,
    reserve,
    end: async () => pool.ending || pool.end(),
  }
}

export const drivers = { postgres: postgresPool, pg: pgPool }

/** The driver that this process tests. */
export const DRIVER = (process.env.SPEC_DRIVER ?? 'postgres') as keyof typeof drivers
