import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import { database, field, int, keyedBy, many, string, struct, type Database } from '../../src/index.js'
import { assertUsable, backendRunning, list, one, onPostgres, open, openPool, sql } from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'

const n = field(int)
const pool = openPool({ max: 1 })
const { db } = pool
const upTo = (count: number) => `select generate_series(1, ${count}) as n`
const outline = (items: E.Either<{ _tag: string; code?: string }, unknown>[]) =>
  items.map(
    E.matchW(
      (error) => error.code ?? error._tag,
      (value) => value,
    ),
  )

test.after.each(() => assertUsable(db))

test('a stream gives every row, each time it is iterated', async () => {
  for (const count of [0, 1, 2, 4, 5]) {
    const stream = db.queryForStream('select generate_series(1, $1::int)', [count], n, { batchSize: 2 })
    const expected = Array.from({ length: count }, (_, at) => at + 1)
    assert.deepEqual([outline(await collect(stream)), outline(await collect(stream))], [expected, expected])
  }
})

test('it fetches no more than is asked for', async () => {
  await sql`create sequence fetched`
  for await (const item of db.queryForStream("select nextval('fetched') from generate_series(1, 1000)", n, {
    batchSize: 10,
  })) {
    if (rightOf(item) === 15) break
  }
  assert.equal(await one('select last_value from fetched', n), 20)
})

test('a Left is the last item, and comes with the connection free', async () => {
  for (const [query, mapper, batchSize, expected] of [
    ['select nullif(generate_series(1, 9), 4)', n, 2, [1, 2, 3, 'TypeMismatch']],
    ['select 6 / (3 - generate_series(1, 9))', n, 2, [3, 6, '22012']],
    [upTo(9), field(string), 2, ['TypeMismatch']],
    [upTo(0), field(string), 2, ['TypeMismatch']],
    [upTo(0), field(string), 2, ['TypeMismatch']],
    ['selec', n, 2, ['42601']],
    [upTo(1), n, 0, ['INVALID_ARGUMENT']],
  ] as const) {
    const items = []
    for await (const item of db.queryForStream<unknown>(query, mapper, { batchSize })) {
      items.push(item)
      if (E.isLeft(item)) await assertUsable(db)
    }
    assert.deepEqual(outline(items), expected)
  }
})

test('neighbours fold across batches, and a parent that was cut short is not given out', async () => {
  const Parent = keyedBy('id')(struct({ id: n, n: many(n) }))
  const stream = (query: string) => collect(db.queryForStream(query, Parent, { batchSize: 2 })).then(outline)
  assert.deepEqual(await stream('select * from unnest(array[1, 1, 1, 2, 1]) with ordinality t(id, n)'), [
    { id: 1, n: [1, 2, 3] },
    { id: 2, n: [4] },
    { id: 1, n: [5] },
  ])
  assert.deepEqual(await stream('select n / 2 as id, n + 0 / (3 - n) as n from generate_series(1, 9) n'), [
    { id: 0, n: [1] },
    '22012',
  ])
})

test('a throw in the loop frees the connection', async () => {
  await assert.rejects(async () => {
    for await (const item of db.queryForStream(upTo(100_000), n)) assert.fail(`boom ${item._tag}`)
  }, /boom/)
})

test('an abort frees the connection, though the reader has stopped asking', async () => {
  const controller = new AbortController()
  const items = db.withSignal(controller.signal).queryForStream(upTo(100_000), n)[Symbol.asyncIterator]()
  assert.deepEqual((await items.next()).value, E.right(1))
  controller.abort()
  await assertUsable(db)
  assertHas(leftOf((await items.next()).value), { code: '57014' })
  assert.equal((await items.next()).done, true)
})

test('an abort ends a fetch that is under way', async () => {
  const controller = new AbortController()
  const items = collect(db.withSignal(controller.signal).queryForStream('select 1 from pg_sleep(61)', n))
  await backendRunning('pg_sleep(61)')
  controller.abort()
  assert.deepEqual(outline(await items), ['57014'])
  assert.deepEqual(outline(await collect(db.withSignal(controller.signal).queryForStream(upTo(1), n))), [
    '57014',
  ])
})

test('inside a transaction the loop may query, and nest transactions', async () => {
  await sql`create table copies (n int)`
  rightOf(
    await db.transaction((tx) => async () => {
      for await (const item of tx.queryForStream(upTo(5), n, { batchSize: 2 })) {
        rightOf(await tx.update('insert into copies values ($1)', [rightOf(item)])())
        assertHas(leftOf(await tx.transaction((inner) => inner.update('delete from copies; select 1/0'))()), {
          code: '22012',
        })
      }
      return E.right(0)
    })(),
  )
  assert.deepEqual(await list('select n from copies', n), [1, 2, 3, 4, 5])
})

test('a stream in a transaction ends when its connection is lost between two batches', async () => {
  const ended = await db.transaction((tx) => async () => {
    let last
    for await (last of tx.queryForStream('select pg_backend_pid() from generate_series(1, 9)', n, {
      batchSize: 1,
    }))
      if (last._tag === 'Right') await sql`select pg_terminate_backend(${last.right}, 10000)`
    assertHas(leftOf(await tx.update('select 1')()), { _tag: 'QueryFailed' })
    return last!
  })()
  assertHas(leftOf(ended), { _tag: 'QueryFailed', outcome: undefined })
})

test('a stream that is abandoned does not keep its transaction from ending', async () => {
  const items = rightOf(
    await db.transaction((tx) => async () => {
      const items = tx.queryForStream(upTo(100), n, { batchSize: 2 })[Symbol.asyncIterator]()
      await items.next()
      return E.right(items)
    })(),
  )
  assertHas(leftOf((await items.next()).value), { code: 'TRANSACTION_ENDED' })
})

test('a stream of the enclosing tx fetches nothing inside a nested transaction', async () => {
  const item = await db.transaction((tx) => async () => {
    const items = tx.queryForStream(upTo(100), n, { batchSize: 1 })[Symbol.asyncIterator]()
    await items.next()
    return tx.transaction(() => async () => (await items.next()).value)()
  })()
  assertHas(leftOf(item), { code: 'TRANSACTION_BUSY' })
})

const readThree = (on: Database) => collect(on.queryForStream(upTo(3), n, { batchSize: 2 })).then(outline)

onPostgres("streams work in the driver's transaction, and from a template", async () => {
  assert.deepEqual(await sql.begin((tx) => readThree(database(tx))), [1, 2, 3])
  assert.deepEqual(
    outline(await collect(db.queryForStream(sql`select generate_series(1, ${2}::int)`, n))),
    [1, 2],
  )
})

test('streams work with prepare off and on a reserved connection', async () => {
  assert.deepEqual(await readThree(open({ prepare: false })), [1, 2, 3])
  const reserved = await pool.reserve()
  assert.deepEqual(await readThree(reserved.db), [1, 2, 3])
  for await (const item of reserved.db.queryForStream(upTo(3), n, { batchSize: 2 })) {
    assertHas(leftOf(await reserved.db.update(`select ${rightOf(item)}`)()), { code: 'CONNECTION_BUSY' })
  }
  await assertUsable(reserved.db)
  reserved.release()
})

test('a fault in a folded value ends the stream there', async () => {
  const items = db.queryForStream(
    'select generate_series(1, 4) as id, nullif(generate_series(1, 4), 2) as n',
    keyedBy('id')(struct({ id: n, n })),
  )
  assert.deepEqual(outline(await collect(items)), [{ id: 1, n: 1 }, 'TypeMismatch'])
})

test.run()
