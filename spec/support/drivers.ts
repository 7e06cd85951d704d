// One face for each driver's pool, so that the same specs run on all of them.
import postgres from 'postgres'
import { database, type Database } from '../../src/index.js'

export interface PoolOptions {
  readonly max?: number
  readonly prepare?: boolean
  /** Settings of the server. */
  readonly connection?: Record<string, string>
  readonly maxRows?: number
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

function postgresPool(url: string, { maxRows, ...options }: PoolOptions): Pool {
  const pool = postgres(url, { onnotice: false, ...options })
  const clientOf = (sql: postgres.ISql): Client => ({
    db: database(sql, { maxRows }),
    raw: async (text) => sql.unsafe(text),
  })
  return {
    ...clientOf(pool),
    reserve: () =>
      pool.reserve().then((reserved) => ({ ...clientOf(reserved), release: () => reserved.release() })),
    end: () => pool.end({ timeout: 1 }),
  }
}

export const drivers = { postgres: postgresPool }

/** The driver that this process tests. */
export const DRIVER = (process.env.SPEC_DRIVER ?? 'postgres') as keyof typeof drivers
