// Aborts, lost connections and a server that restarts. An unhandled rejection would end this process.
import assert from 'node:assert/strict'
import { getEventListeners } from 'node:events'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import { test } from 'uvu'
import { field, int, type Database } from '../../src/index.js'
import { assertUsable, backendRunning, list, open, openPool, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { startRelay } from '../support/relay.js'
import { startServer } from '../support/server.js'

const n = field(int)
const db = open({ max: 1 })
const insert = (tx: Database) => tx.update('insert into t values (1)')
const stored = () => list('select n from t', n)
const kill = (pid: number) => sql`select pg_terminate_backend(${pid}, 10000)`
const killOwn = (tx: Database) =>
  pipe(
    tx.queryForObject('select pg_backend_pid()', n),
    TE.flatMapTask((pid) => async () => void (await kill(pid))),
  )
const SLOW_LIST = 'select n from generate_series(1, 20001) n, pg_sleep(n / 20001 * 60)'

test.before(async () => void (await sql`create table t (n int)`))
test.before.each(async () => void (await sql`truncate t`))
test.after.each(() => assertUsable(db))

test('an abort cancels what runs and what waits, with one listener that does not stay', async () => {
  const controller = new AbortController()
  const watched = db.withSignal(controller.signal).withSignal(new AbortController().signal)
  const running = watched.queryForList(SLOW_LIST, n)()
  await backendRunning(SLOW_LIST)
  const waiting = [...Array.from({ length: 20 }, () => insert(watched)()), watched.transaction(insert)()]
  assert.equal(getEventListeners(controller.signal, 'abort').length, 1)
  controller.abort()
  for (const result of await Promise.all([running, ...waiting, insert(watched)()])) {
    assertHas(leftOf<unknown>(result), { _tag: 'QueryFailed', code: '57014' })
  }
  assert.equal(getEventListeners(controller.signal, 'abort').length, 0)
  assert.deepEqual(await stored(), [])
})

test('an aborted transaction rolls back, though its work gives a Right', async () => {
  const controller = new AbortController()
  const work = (tx: Database) =>
    pipe(
      insert(tx),
      TE.map(() => controller.abort()),
    )
  assertHas(leftOf(await db.withSignal(controller.signal).transaction(work)()), { code: '57014' })
  assert.deepEqual(await stored(), [])
})

test('a backend killed during a list gives no partial list', async () => {
  const running = db.queryForList(SLOW_LIST, n)()
  await kill(await backendRunning(SLOW_LIST))
  assertHas(leftOf(await running), { _tag: 'QueryFailed' })
})

test('a backend killed during a stream ends it with a Left', async () => {
  const tags = []
  for await (const item of db.queryForStream('select pg_backend_pid() from generate_series(1, 100)', n, {
    batchSize: 2,
  })) {
    if (tags.push(E.isLeft(item) ? item.left._tag : 'row') === 1) await kill(rightOf(item))
  }
  assert.deepEqual(tags, ['row', 'row', 'QueryFailed'])
})

test('a backend killed during a transaction stores nothing, before or after', async () => {
  const recover = TE.orElseW(() => TE.right(0))
  const work = (tx: Database) =>
    pipe(
      insert(tx),
      TE.flatMap(() => killOwn(tx)),
      TE.flatMap(() => insert(tx)),
      recover,
    )
  const nested = (tx: Database) => pipe(tx.transaction(work), recover)
  for (const each of [work, nested]) {
    const error = leftOf(await db.transaction(each, { retries: 3 })())
    assertHas(error, { _tag: 'QueryFailed' })
    assert.doesNotMatch(error.message, /unknown/)
    const reserved = await openPool({ max: 1 }).reserve()
    assertHas(leftOf(await reserved.db.transaction(each)()), { _tag: 'QueryFailed' })
    reserved.release()
  }
  assert.deepEqual(await stored(), [])
})

test('a connection lost during commit is never retried, and its outcome is unknown', async () => {
  const relay = await startRelay()
  relay.cutAfter = (sent) => sent.includes('commit')
  const pool = openPool({ max: 1 }, relay.url)
  const conflict = (tx: Database) => tx.update("do $$ begin raise sqlstate '40001'; end $$")
  const work = (tx: Database) =>
    pipe(
      tx.transaction(conflict),
      TE.orElseW(() => insert(tx)),
    )

  assertHas(leftOf(await pool.db.transaction(work, { retries: 3 })()), {
    _tag: 'QueryFailed',
    message: /outcome is unknown/,
  })
  assert.deepEqual(await stored(), [1])
  await assertUsable(pool.db)
  const reserved = await pool.reserve()
  assertHas(leftOf(await reserved.db.transaction(work, { retries: 3 })()), {
    message: /outcome is unknown/,
  })
  assert.deepEqual(await stored(), [1, 1])
  reserved.release()
  await pool.end()
  relay.close()
})

test('a server restart fails what is under way, and the pool then works again', async () => {
  const server = await startServer()
  const pool = openPool({ connection: { search_path: 'public' } }, server.url)
  const own = pool.db
  try {
    await pool.raw('create table t (n int)')
    const items = own.queryForStream('select generate_series(1, 9)', n, { batchSize: 1 })
    const stream = items[Symbol.asyncIterator]()
    await stream.next()
    const underWay = [
      own.queryForList(SLOW_LIST, n)(),
      own.transaction((tx) =>
        pipe(
          insert(tx),
          TE.flatMap(() => tx.update(SLOW_LIST)),
        ),
      )(),
    ]
    const sleepers = own.queryForObject(
      "select count(*) from pg_stat_activity where wait_event = 'PgSleep'",
      n,
    )
    while (rightOf(await sleepers()) < 2);
    await server.stop()
    for (const result of [
      ...(await Promise.all(underWay)),
      (await stream.next()).value,
      await insert(own)(),
    ]) {
      assertHas(leftOf(result), { _tag: 'QueryFailed' })
    }
    await server.start()
    assert.deepEqual(await list('select n from t', n, own), [])
  } finally {
    await pool.end()
    await server.remove()
  }
})

test.run()
