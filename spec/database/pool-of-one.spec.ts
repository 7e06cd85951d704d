// A pool of one connection, on which the caller may begin a transaction by hand.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { test } from 'uvu'
import { field, int, string, struct, table, type Database } from '../../src/index.js'
import { assertUsable, list, openPool, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const n = field(int)
const T = table('t', struct({ n }))
const stored = () => list('select n from t order by n', n)
const LOST = { code: 'TRANSACTION_LOST', outcome: undefined }

test.before(async () => void (await sql`create table t (n int); create table texts (text text)`.simple()))
test.before.each(async () => void (await sql`truncate t`))

const pidOf = (db: Database) => db.promises.queryForObject('select pg_backend_pid()', n)

async function untilGone(pid: number) {
  while ((await sql`select from pg_stat_activity where pid = ${pid}`).length > 0) await sleep(20)
  await sleep(20)
}

const LOSSES = {
  idle: { options: { idleSeconds: 0.3 }, kills: false },
  old: { options: { lifeSeconds: 1 }, kills: false },
  killed: { options: {}, kills: true },
}

for (const [title, { options, kills }] of Object.entries(LOSSES)) {
  async function loseTransaction(isRaw: boolean) {
    const pool = openPool({ max: 1, ...options })
    await (isRaw ? pool.raw('begin') : pool.db.promises.update('begin'))
    rightOf(await pool.db.insert(T, { n: 1 })())
    const pid = await pidOf(pool.db)
    if (kills) await sql`select pg_terminate_backend(${pid})`
    await untilGone(pid)
    return pool
  }

  test(`the rest of a transaction is refused once its connection is ${title}`, async () => {
    const { db } = await loseTransaction(false)
    const rest = [
      db.insert(T, { n: 2 }),
      db.update('insert into t values (3)'),
      db.insertAll(T, [{ n: 4 }]),
      db.batchUpdate('insert into t values ($1)', [[5]]),
      db.transaction((tx) => tx.insert(T, { n: 6 })),
      db.update('rollback to savepoint earlier'),
      db.update('commit'),
    ]
    for (const task of rest) {
      assertHas(leftOf<unknown>(await task()), LOST)
      await sleep(1)
    }
    assert.deepEqual(await stored(), [])
    rightOf(await db.insert(T, { n: 7 })())
    assert.deepEqual(await stored(), [7])
  })

  test(`the same holds for a begin that went past rowfold, once the connection is ${title}`, async () => {
    const { db, raw } = await loseTransaction(true)
    for (const result of await Promise.all([2, 3].map((value) => db.insert(T, { n: value })())))
      assertHas(leftOf(result), LOST)
    await raw('rollback')
    await assertUsable(db)
    assert.deepEqual(await stored(), [])
  })
}

test('a rollback or a new begin ends a lost transaction, and one that has ended is not missed', async () => {
  const { db, raw } = openPool({ max: 1, idleSeconds: 0.1 })
  const waitUntilClosed = async () => untilGone(await pidOf(db))
  await db.promises.update('begin')
  await waitUntilClosed()
  await db.promises.update('rollback')
  await db.promises.update('begin')
  await waitUntilClosed()
  await db.promises.update('begin; insert into t values (1)')
  const pid = await pidOf(db)
  await raw('commit')
  await untilGone(pid)
  await db.promises.insert(T, { n: 2 })
  assert.deepEqual(await stored(), [1, 2])
})

test('a connection that grows old in the middle of a busy transaction stores all of it or none', async () => {
  const { db } = openPool({ max: 1, lifeSeconds: 0.5 })
  await db.promises.update('begin')
  let result
  do result = await db.update('insert into t values (1)')()
  while (result._tag === 'Right')
  assertHas(result.left, LOST)
  assertHas(leftOf(await db.update('commit')()), LOST)
  assert.deepEqual(await stored(), [])
})

test('other callers wait for a bulk load of large rows', async () => {
  const { db, raw } = openPool({ max: 1 })
  const Texts = table('texts', struct({ text: field(string) }))
  let isLoading = true
  const rows = Array.from({ length: 4 }, () => ({ text: 'x'.repeat(8e6) }))
  const loading = db.promises.insertAll(Texts, rows).finally(() => (isLoading = false))
  const others: Promise<unknown>[] = []
  while (isLoading) {
    others.push(Promise.allSettled([assertUsable(db), raw('select 1')]))
    await sleep(2)
  }
  assert.equal(await loading, 4)
  const statuses = (await Promise.all(others)).flat() as PromiseSettledResult<unknown>[]
  assert.deepEqual(
    statuses.filter(({ status }) => status === 'rejected'),
    [],
  )
})

test.run()
