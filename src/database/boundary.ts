// Begins and ends a transaction on each kind of connection. A body that throws is rolled back.
import type { Body, Driver, DriverResult } from './driver.js'
import type { Context, Session } from './session.js'

/** Runs a body between the statements that begin and end a transaction. */
export type Boundary = (context: Context, mode: string, body: Body) => Promise<void>

// Each level can take the same name: the server always means the innermost.
const SAVE = 'savepoint rowfold'
const RELEASE = 'release savepoint rowfold'

/** Whether a transaction that began on this session would be inside another. */
export async function isInTransaction({ sql, isPool, isTransaction }: Session): Promise<boolean> {
  if (isPool) return false
  if (isTransaction) return true
  // The caller may have sent `begin` on a reserved connection. The two times differ only after that.
  const [row] = (await sql
    .unsafe('select 1 where transaction_timestamp() <> statement_timestamp()')
    .values()) as unknown[]
  return row !== undefined
}

/** `begin` and `commit`. */
export const outermost: Boundary = async ({ session: { sql, isPool }, signal }, mode, body) => {
  if (isPool) return sql.begin(mode, body).signal(signal)
  await sql.unsafe(`begin ${mode}`)
  await undoingWith('rollback', sql, body)
  const { command } = (await sql.unsafe('commit')) as DriverResult
  if (command === 'COMMIT') return
  const error = new Error('the server rolled the transaction back, since a statement in it had failed')
  throw Object.assign(error, { code: 'TRANSACTION_ROLLED_BACK' })
}

/** A savepoint. */
export const nested: Boundary = async ({ session: { sql } }, _mode, body) => {
  await sql.unsafe(SAVE)
  try {
    // The driver fails a transaction for any failed statement outside a savepoint of its own. It never
    // releases those, and thousands would exhaust the server's locks; releasing the one around it does.
    await (sql.savepoint ? sql.savepoint(body) : undoingWith('rollback to savepoint rowfold', sql, body))
  } finally {
    await sql.unsafe(RELEASE)
  }
}

async function undoingWith(rollback: string, sql: Driver, body: Body): Promise<void> {
  try {
    await body(sql)
  } catch (cause) {
    await sql.unsafe(rollback)
    throw cause
  }
}
