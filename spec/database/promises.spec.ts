import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import { field, int, RowfoldError, struct, table, toError, type PromiseDatabase } from '../../src/index.js'
import { db, list, sql } from '../support/db.js'
import { collect, leftOf } from '../support/either.js'

const n = field(int)
const T = table('t', struct({ n }), { key: ['n'] })
const { promises } = db
const stored = () => list('select n from t order by n', n)
const CONFLICT = "do $$ begin raise sqlstate '40001'; end $$"

test.before(async () => void (await sql`create table t (n int constraint once primary key)`))
test.before.each(async () => void (await sql`truncate t`))

test('it has every method, and each gives the plain value', async () => {
  assert.deepEqual([...Object.keys(promises), 'promises'].sort(), Object.keys(db).sort())
  assert.deepEqual(await promises.insert(T, { n: 1 }), { n: 1 })
  assert.deepEqual(
    [await promises.queryForOption('table t', n), await promises.queryForOption('table t limit 0', n)],
    [1, undefined],
  )
  assert.deepEqual(
    [await promises.patch(T, { n: 1 }, { n: 2 }), await promises.patch(T, { n: 1 }, {})],
    [{ n: 2 }, undefined],
  )
  assert.deepEqual(await collect(promises.queryForStream('table t', n)), [2])
})

test('a Left is a RowfoldError, in a stream too', async () => {
  await promises.insert(T, { n: 1 })
  const error = await promises.insert(T, { n: 1 }).then(assert.fail, (thrown: RowfoldError) => thrown)
  assert.ok(error instanceof RowfoldError)
  assert.deepEqual(
    { ...error },
    { name: 'RowfoldError', _tag: 'QueryFailed', code: '23505', constraint: 'once' },
  )
  assert.equal(error.cause._tag, 'QueryFailed')
  await assert.rejects(promises.queryForObject('insert into t values (2), (3) returning n', n), {
    outcome: 'committed',
  })
  await assert.rejects(collect(promises.queryForStream('select null::int', n)), { _tag: 'TypeMismatch' })
  await assert.rejects(promises.withSignal(AbortSignal.abort()).update('select'), { code: '57014' })
  assert.ok(toError(leftOf(await db.update('nonsense')())) instanceof RowfoldError)
})

test('a transaction commits when its work resolves, and rethrows when it rejects', async () => {
  const mine = new Error('mine')
  const failing = (value: number) => async (tx: PromiseDatabase) => {
    await tx.insert(T, { n: value })
    throw mine
  }
  await assert.rejects(promises.transaction(failing(9)), (thrown) => thrown === mine)
  await promises.transaction(async (tx) => {
    await tx.insert(T, { n: 1 })
    await tx.transaction(failing(2)).catch(() => tx.insert(T, { n: 3 }))
  })
  await assert.rejects(
    promises.transaction((tx) => tx.insert(T, { n: 1 }).catch(() => 'swallowed')),
    { code: '23505' },
  )
  await assert.rejects(
    promises.transaction((() => db.insert(T, { n: 4 })) as never),
    /must be an async function/,
  )
  assert.deepEqual(await stored(), [1, 3])
})

test('retries work where the conflict is thrown, and only there', async () => {
  let runs = 0
  const flaky = (tx: PromiseDatabase) => tx.update(++runs % 3 === 0 ? 'select 1' : CONFLICT)
  await promises.transaction(flaky, { retries: 2 })
  assert.deepEqual(
    await db.transaction((tx) => () => flaky(tx.promises).then(E.right), { retries: 2 })(),
    E.right(0),
  )
  await assert.rejects(promises.transaction(flaky, { retries: 1 }), { code: '40001' })
  await assert.rejects(
    promises.transaction(async () => assert.fail(`run ${++runs}`), { retries: 5 }),
    /run 9/,
  )
})

test.run()
