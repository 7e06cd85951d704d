// What the workloads of a service share: pools of 8 connections, and 32 callers that use them at once.
import { drizzle as drizzleOnPg } from 'drizzle-orm/node-postgres'
import { drizzle } from 'drizzle-orm/postgres-js'
import { Kysely, PostgresDialect } from 'kysely'
import pg from 'pg'
import postgres, { type Row } from 'postgres'
import * as rowfold from 'rowfold'
import { database as onPg } from 'rowfold/pg'
import { compare, type Options, type Timing } from './measure.js'
import { BASELINE, url } from './setup.js'

const [CALLERS, CONNECTIONS, SLICES] = [32, 8, 3]
/** The calls of one turn. Their ids run from 1 to this. */
export const CALLS = 320

export const sql = postgres(url, { max: CONNECTIONS })
export const pool = new pg.Pool({ connectionString: url, max: CONNECTIONS, idleTimeoutMillis: 0 })
export const kysely = new Kysely<Record<string, Row>>({ dialect: new PostgresDialect({ pool }) })
// Drizzle replaces the parsers of the postgres.js pool that it is given.
const drizzlesOwn = postgres(url, { max: CONNECTIONS })
const drizzles = { postgres: drizzle(drizzlesOwn), pg: drizzleOnPg(pool) }

export const closePools = () => Promise.all([sql.end(), drizzlesOwn.end(), pool.end()])

export type Drizzle = (typeof drizzles)['postgres']
type Call = (id: number) => Promise<unknown>

/** One kind of call, as each contender makes it. */
export interface Work extends Pick<Options, 'reset'> {
  readonly byHandOnPostgres: Call
  readonly byHandOnPg: Call
  /** The forms of the call, by their names. */
  readonly rowfold: Record<string, (db: rowfold.Database) => Call>
  readonly kysely?: Call
  readonly drizzle?: (db: Drizzle) => Call
}

/** Each caller takes the next id as soon as its call has ended. */
const byManyCallers = (call: Call) => async () => {
  const given = new Array<unknown>(CALLS)
  let next = 0
  const caller = async () => {
    for (let at = next++; at < CALLS; at = next++) given[at] = await call(at + 1)
  }
  await Promise.all(Array.from({ length: CALLERS }, caller))
  return given
}

/** Times a kind of call on each driver. */
export async function serve(title: string, work: Work): Promise<Record<'postgres' | 'pg', Timing[]>> {
  const forms = (db: rowfold.Database, suffix = '') =>
    Object.fromEntries(Object.entries(work.rowfold).map(([name, callOn]) => [name + suffix, callOn(db)]))
  const race = (driver: string, calls: Record<string, Call | undefined>) => {
    const contenders = Object.entries(calls).flatMap(([name, call]) =>
      call ? [[name, byManyCallers(call)]] : [],
    )
    return compare(`${title}, on ${driver}`, Object.fromEntries(contenders), {
      slices: SLICES,
      reset: work.reset,
    })
  }
  return {
    postgres: await race('postgres.js', {
      [BASELINE]: work.byHandOnPostgres,
      ...forms(rowfold.database(sql)),
      Drizzle: work.drizzle?.(drizzles.postgres),
    }),
    pg: await race('node-postgres', {
      [BASELINE]: work.byHandOnPg,
      ...forms(onPg(pool)),
      ...forms(onPg(pool, { prepare: true }), ', with prepare'),
      Kysely: work.kysely,
      Drizzle: work.drizzle?.(drizzles.pg as unknown as Drizzle),
    }),
  }
}
