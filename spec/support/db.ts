// A schema of its own for the spec file that imports this, and pools that end with its tests.
import assert from 'node:assert/strict'
import { randomBytes } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import postgres from 'postgres'
import { test } from 'uvu'
import { database, field, int, type Database, type Mapper } from '../../src/index.js'
import { leftOf, rightOf } from './either.js'

export const url = process.env.DATABASE_URL ?? assert.fail('run the specs with npm test')
const schema = `spec_${randomBytes(6).toString('hex')}`
const pools: postgres.Sql[] = []

export function connect(options: postgres.Options<Record<string, postgres.PostgresType>> = {}) {
  const connection = { search_path: schema, ...options.connection }
  const pool = postgres(url, { max: 4, onnotice: false, ...options, connection })
  pools.push(pool)
  return pool
}

export const sql = connect()
export const db = database(sql)
await sql`create schema ${sql(schema)}`
test.after(async () => void (await Promise.all(pools.map((pool) => pool.end({ timeout: 1 })))))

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
