// The spec file's own schema, and pools that end with its tests. Nothing connects before the first query.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import postgres from 'postgres'
import { test } from 'uvu'
import { field, int, type Database, type Mapper } from '../../src/index.js'
import { DRIVER, drivers, type PoolOptions } from './drivers.js'
import { leftOf, rightOf } from './either.js'

export const url = process.env.DATABASE_URL ?? assert.fail('run the specs with npm test')
export const schema = process.env.SPEC_SCHEMA!
const endings: (() => Promise<unknown>)[] = []

/** A pool of postgres.js, whichever driver is being tested. */
export function connect(options: postgres.Options<Record<string, postgres.PostgresType>> = {}) {
  const connection = { search_path: schema, ...options.connection }
  const pool = postgres(url, { max: 4, onnotice: false, ...options, connection })
  endings.push(() => pool.end({ timeout: 1 }))
  return pool
}

/** A pool of the driver that is being tested. */
export function openPool(options: PoolOptions = {}, at = url) {
  const connection = { search_path: schema, ...options.connection }
  const pool = drivers[DRIVER](at, { max: 4, ...options, connection })
  endings.push(pool.end)
  return pool
}

export const open = (options?: PoolOptions) => openPool(options).db

/** Declares a test of something that only postgres.js has. */
export const onPostgres: (title: string, run: () => Promise<void>) => void =
  DRIVER === 'postgres' ? test : () => undefined

/** For setting up and for looking at the server past rowfold. */
export const sql = connect()
export const db = open()
test.after(async () => void (await Promise.all(endings.map((end) => end()))))

/** The server's major version. */
export async function serverVersion(): Promise<number> {
  const [server] = await sql`select current_setting('server_version_num')::int / 10000 as version`
  return server!.version
}

// Each query runs twice, since the driver takes another way once a statement is prepared.
async function twice<A>(query: string, mapper: Mapper<A>, on: Database) {
  const task = on.queryForList(query, mapper)
  const [first, second] = [await task(), await task()]
  assert.deepEqual(second, first)
  return first
}

/** The values of a query. */
export const list = async <A>(query: string, mapper: Mapper<A>, on = db) =>
  rightOf(await twice(query, mapper, on))

/** The only value of a query. */
export async function one<A>(query: string, mapper: Mapper<A>, on = db) {
  const values = await list(query, mapper, on)
  assert.equal(values.length, 1)
  return values[0] as A
}

export async function assertUsable(on: Database) {
  assert.equal(rightOf(await on.queryForObject('select 41 + 1', field(int))()), 42)
}

/** The error of a query, after which the database must still work. */
export async function fault(query: string, mapper: Mapper<unknown>, on = db) {
  const error = leftOf(await twice(query, mapper, on))
  await assertUsable(on)
  return error
}

/** Waits for a backend of this database to be running a query that holds the text, and gives its id. */
export async function backendRunning(text: string): Promise<number> {
  for (;;) {
    const [row] = await sql`
      select pid from pg_stat_activity
      where datname = current_database() and state = 'active' and pid <> pg_backend_pid() and strpos(query, ${text}) > 0`
    if (row) return row.pid
    await sleep(5)
  }
}
