// What the specs of tables share: an empty schema for each test, and short ways to look at it.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { inspect } from 'node:util'
import { field, int, string, type Database } from '../../src/index.js'
import { openPool, schema, sql } from '../support/db.js'
import type { Pool, PoolOptions } from '../support/drivers.js'
import { assertHas } from '../support/either.js'

export const [n, text] = [field(int), field(string)]

/** A built-in role that may do nothing to a table until it is granted. */
export const GUEST = 'pg_monitor'

const pools: Pool[] = []

/** A pool that has described no table yet, and ends when the schema is next emptied. */
export function newPool(options?: PoolOptions, url?: string): Pool {
  pools.push(openPool(options, url))
  return pools.at(-1)!
}

/** Empties the schema, runs the statements, and gives a new pool's database. */
export async function given(statements: string, options?: PoolOptions): Promise<Database> {
  await Promise.all(pools.splice(0).map((pool) => pool.end()))
  await run(`
    drop schema ${schema} cascade; create schema ${schema}; grant usage on schema ${schema} to ${GUEST};
    ${statements}`)
  return newPool(options).db
}

export const asGuest: PoolOptions = { connection: { role: GUEST } }

/** Sends statements past rowfold. */
export const run = async (statements: string) => void (await sql.unsafe(statements).simple())

/** The rows of a query as arrays, past rowfold. */
export const rowsOf = async (query: string): Promise<unknown[][]> => [...(await sql.unsafe(query).values())]

/** The statements that make a row trigger, as in `trigger('before insert on t', 'return null')`. */
export function trigger(when: string, body: string): string {
  const name = when.replaceAll(' ', '_')
  return `
    create function ${name}() returns trigger language plpgsql as $$ begin ${body}; end $$;
    create trigger ${name} ${when} for each row execute function ${name}();`
}

/** Asserts that a call of `promises` fails with an error that has these properties. */
export async function refused(call: Promise<unknown>, expected: Record<string, unknown>): Promise<void> {
  const error = await call.then(
    (value) => assert.fail(`expected an error, got ${inspect(value)}`),
    (thrown: Error) => thrown.cause,
  )
  assertHas(error, expected)
}

/** Starts a call while another transaction has run these statements, and commits that once the call waits for it. */
export async function racing<A>(statements: string, call: () => Promise<A>): Promise<A> {
  const { result } = await sql.begin(async (other) => {
    await other.unsafe(statements).simple()
    const result = call()
    result.catch(() => undefined)
    const waiting = 'select from pg_locks where not granted and pg_backend_pid() = any(pg_blocking_pids(pid))'
    for (let tries = 0; (await other.unsafe(waiting)).length === 0; tries++) {
      assert.ok(tries < 2000, 'the call never waited for the other transaction')
      await sleep(5)
    }
    return { result }
  })
  return result
}
