// The database that a command works on.
import type { Either } from 'fp-ts/lib/Either.js'
import postgres from 'postgres'
import type { Database } from '../database/api.js'
import { database } from '../entry/postgres.js'
import { draw } from '../error/draw.js'
import type { DbError } from '../error/errors.js'
import { CommandError } from './command.js'
import { rememberPassword } from './passwords.js'

/** The flags of each command that connects. */
export const CONNECTION_FLAGS = { url: { type: 'string' } } as const

const URL_FORM = 'postgres://user@host:5432/database, and percent-encode the signs in a password'
// A password with a bare / or ? ends the host early, and its pieces would show up as a port or a database.
const STRAY_AT_SIGN = /^[^/]*\/\/[^/?]*(\/[^?]*|[/?][^=]*)@/

/** The right side of a result. A `Left` ends the command, with `failure` before its description. */
export function orFail<A>(result: Either<DbError, A>, failure: string): A {
  if (result._tag === 'Left') throw new CommandError(`${failure}: ${draw(result.left)}`)
  return result.right
}

/** Connects to `--url` or `DATABASE_URL`, does the work, and disconnects. */
export async function withDatabase<A>(
  flags: { readonly url?: string },
  work: (db: Database) => Promise<A>,
): Promise<A> {
  const url = flags.url ?? process.env.DATABASE_URL
  if (!url) throw new CommandError('no database is named; set DATABASE_URL or pass --url')
  const sql = poolOf(url, flags.url ? '--url' : 'DATABASE_URL')
  try {
    const db = database(sql)
    orFail(await db.update('select')(), 'could not connect')
    return await work(db)
  } finally {
    await sql.end({ timeout: 1 })
  }
}

function poolOf(url: string, source: string): postgres.Sql {
  const invalid = `${source} is not a valid URL; write it as ${URL_FORM}`
  if (!/^postgres(ql)?:\/\//.test(url) || STRAY_AT_SIGN.test(url)) throw new CommandError(invalid)
  try {
    // An idle connection would keep the process waiting on a module that never finishes loading.
    const sql = postgres(url, { onnotice: () => undefined, idle_timeout: 1 })
    if (typeof sql.options.pass === 'string') rememberPassword(sql.options.pass)
    return sql
  } catch (cause) {
    throw new CommandError(`${invalid} (${(cause as Error).message})`)
  }
}
