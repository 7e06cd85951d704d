import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import { field, fromTable, int, string, struct, table, type QueryEvent } from '../../src/index.js'
import { onPostgres, open, sql } from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'
import { liveMegabytes } from '../support/memory.js'

const n = field(int)
const Row = struct({ n, note: field(string) })
const T = table('t', Row, { key: ['n'] })
const events: QueryEvent[] = []
const db = open({ onQuery: (event) => void events.push(event) })
const taken = () =>
  events.splice(0).map(({ method, rows, error }) => [method, rows, ...(error ? [error._tag] : [])])

test.before(async () => void (await sql`create table t (n int primary key, note text)`))
test.before.each(async () => {
  await sql`truncate t`
  events.length = 0
})

test("each call gives one event, and rowfold's own statements give none", async () => {
  const rows = (...ids: number[]) => ids.map((id) => ({ n: id, note: '' }))
  const { promises } = db.withSignal(new AbortController().signal)
  await promises.insert(T, { n: 1, note: '' })
  await promises.upsert(T, { n: 1, note: '' })
  await promises.insertAll(T, rows(2, 3))
  await promises.upsertAll(T, rows(3, 4, 5))
  await promises.patch(T, { n: 9 }, { note: '' })
  await promises.update('delete from t where n > 3')
  await promises.batchUpdate("update t set note = '' where n < $1", [[2], [3]])
  await promises.queryForList('select * from t', fromTable('t')(Row))
  await promises.queryForObject('select 1', n)
  await promises.queryForOption('select 1 where false', n)
  await promises.queryForListOrElseGet('select 1', n, () => [])
  await promises.queryForObjectOrElseGet('select 1', n, () => 0)
  await collect(promises.queryForStream('select * from t', Row, { batchSize: 2 }))
  await promises.check(T)
  await promises.check('select 1', n)
  assert.deepEqual(taken(), [
    ['insert', 1],
    ['upsert', 1],
    ['insertAll', 2],
    ['upsertAll', 3],
    ['patch', 0],
    ['update', 2],
    ['batchUpdate', 3],
    ['queryForList', 3],
    ['queryForObject', 1],
    ['queryForOption', 0],
    ['queryForListOrElseGet', 1],
    ['queryForObjectOrElseGet', 1],
    ['queryForStream', 3],
    ['check', 0],
    ['check', 0],
  ])
})

test('an event has the text, the mapper or the table, the time and the error, and no value', async () => {
  const task = db.queryForList('select $1::text from pg_sleep(0.05)', ['secret'], n)
  assert.deepEqual(events, [])
  const error = leftOf(await task())
  await db.insert(T, { n: 1, note: 'secret' })()
  await db.insert(T, { n: 1, note: 'secret' })()
  const [query, insert, failed] = events
  assertHas(query, { text: 'select $1::text from pg_sleep(0.05)', mapper: n, table: undefined, error })
  assert.ok(query!.durationMs >= 49)
  assertHas(insert, { table: T, text: undefined, mapper: undefined, error: undefined })
  assertHas(failed!.error, { code: '23505' })
  assert.doesNotMatch(inspect(events, { depth: 9 }), /secret/)
})

onPostgres('a template is reported with its parameters', async () => {
  await db.update(sql`select ${'secret'}::text`)()
  assertHas(events[0], { text: 'select $1::text' })
})

test('a transaction is reported once, after its calls, however it ends', async () => {
  await db.promises.transaction(async (tx) => {
    await tx.insert(T, { n: 1, note: '' })
    await tx.transaction((inner) => inner.queryForList('select generate_series(1, 2)', n))
  })
  assert.deepEqual(taken(), [
    ['insert', 1],
    ['queryForList', 2],
    ['transaction', 2],
    ['transaction', 3],
  ])
  await db.transaction(() => async () => E.left('own'))()
  await assert.rejects(
    db.promises.transaction(() => Promise.reject(new Error('own'))),
    /own/,
  )
  await assert.rejects(
    db.promises.transaction((tx) => tx.update('nonsense')),
    { code: '42601' },
  )
  assert.deepEqual(taken(), [
    ['transaction', 0],
    ['transaction', 0],
    ['update', 0, 'QueryFailed'],
    ['transaction', 0, 'QueryFailed'],
  ])
})

test('a stream is reported once when it is left, fails, is refused or is dropped', async () => {
  const numbers = db.queryForStream('select generate_series(1, 9)', n, { batchSize: 2 })
  for await (const item of numbers) if (rightOf(item)) break
  await collect(db.queryForStream('select null::int', n))
  await collect(db.queryForStream('select 1', n, { batchSize: 0 }))
  await numbers[Symbol.asyncIterator]().next()
  while (events.length < 4) await liveMegabytes()
  assert.deepEqual(taken(), [
    ['queryForStream', 2],
    ['queryForStream', 1, 'TypeMismatch'],
    ['queryForStream', 0, 'QueryFailed'],
    ['queryForStream', 2],
  ])
})

test('what the observer throws changes nothing, and one that is no function is refused', async () => {
  for (const onQuery of [() => assert.fail('thrown'), () => Promise.reject(new Error('rejected'))])
    assert.equal(rightOf(await open({ onQuery }).queryForObject('select 1', n)()), 1)
  assertHas(leftOf(await open({ onQuery: 'log' as never }).update('select 1')()), {
    code: 'INVALID_ARGUMENT',
  })
})

test.run()
