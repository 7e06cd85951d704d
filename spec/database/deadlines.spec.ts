// Every step ends soon after an abort, and says truly what it stored.
import assert from 'node:assert/strict'
import { getEventListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import * as E from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { test } from 'uvu'
import { field, int, struct, table, type Database } from '../../src/index.js'
import { assertUsable, backendRunning, db, list, open, openPool, sql } from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'
import { liveMegabytes } from '../support/memory.js'
import { startRelay } from '../support/relay.js'

const n = field(int)
const T = table('t', struct({ n }))
const stored = () => list('select n from t order by n', n)
const insert = (value: number) => (tx: Database) => tx.update(`insert into t values (${value})`)

test.before(async () => void (await sql`create table t (n int)`))
test.before.each(async () => void (await sql`truncate t`))

interface Freeze {
  /** The link freezes at the first message that holds this text, which reaches the server only if it `passes`. */
  readonly at: string
  readonly passes?: boolean
  readonly call: (db: Database, value: number) => TaskEither<unknown, unknown>
  readonly outcome?: 'unknown'
  readonly isStored?: boolean
}

const inTransaction: Freeze['call'] = (on, value) => on.transaction(insert(value))
const nested: Freeze['call'] = (on, value) => on.transaction((tx) => tx.transaction(insert(value)))
const FREEZES: Freeze[] = [
  { at: 'begin', call: inTransaction },
  { at: 'insert', passes: true, call: inTransaction },
  { at: 'commit', call: inTransaction, outcome: 'unknown' },
  { at: 'commit', passes: true, call: inTransaction, outcome: 'unknown', isStored: true },
  { at: 'savepoint', call: nested },
  { at: 'release', call: nested },
  { at: 'insert', passes: true, call: (on, value) => insert(value)(on), outcome: 'unknown', isStored: true },
  { at: 'insert', call: (on, value) => on.batchUpdate('insert into t values ($1)', [[value]]) },
  { at: 'copy', call: (on, value) => on.insertAll(T, [{ n: value }]) },
  { at: '777\n', call: (on) => on.insertAll(T, [{ n: 777 }]) },
  { at: 'select 1 as n', call: (on) => on.check('select 1 as n', n) },
  {
    at: 'generate_series',
    call: (on) => async () => (await collect(on.queryForStream('select generate_series(1, 3)', n)))[0]!,
    outcome: 'unknown',
  },
]

async function abortOnFrozenLink({ at, passes, call, outcome }: Freeze, value: number, isReserved: boolean) {
  const relay = await startRelay()
  const pool = openPool({ max: 2 }, relay.url)
  const reserved = isReserved ? await pool.reserve() : undefined
  const controller = new AbortController()
  relay[passes ? 'freezeAfter' : 'freezeBefore'] = (sent) => {
    if (sent.includes(at)) setTimeout(() => controller.abort(), 100)
    return sent.includes(at)
  }
  const result = await call((reserved ?? pool).db.withSignal(controller.signal), value)()
  assertHas({ ...(leftOf(result) as object), at }, { code: '57014', outcome })
  reserved?.release()
  await assertUsable(pool.db)
  relay.close()
}

// All at once, since each takes five seconds. Without its deadline, a step would hang for good.
test('a step on a frozen link ends after an abort, with a true outcome', async () => {
  const runs = [false, true].flatMap((isReserved) => FREEZES.map((freeze) => ({ freeze, isReserved })))
  await Promise.all(runs.map(({ freeze, isReserved }, value) => abortOnFrozenLink(freeze, value, isReserved)))
  assert.deepEqual(
    await stored(),
    runs.flatMap(({ freeze }, value) => (freeze.isStored ? value : [])),
  )
})

test('a rollback on a frozen link ends too, and the error of the work is kept', async () => {
  const relay = await startRelay()
  const controller = new AbortController()
  relay.freezeBefore = (sent) => sent.includes('rollback')
  const work = (tx: Database) => async () => {
    await insert(1)(tx)()
    controller.abort()
    return E.left('own')
  }
  const { db: frozen } = openPool({}, relay.url)
  assert.equal(leftOf(await frozen.withSignal(controller.signal).transaction(work)()), 'own')
  relay.close()
  assert.deepEqual(await stored(), [])
})

test("an abort ends a transaction's first write, and any other, that waits for a locked table", async () => {
  const writes: ((tx: Database) => TaskEither<unknown, unknown>)[] = [
    (tx) => tx.insert(T, { n: 1 }),
    (tx) => tx.insertAll(T, [{ n: 1 }]),
    (tx) => tx.batchUpdate('insert into t values ($1)', [[1]]),
    (tx) => tx.check('select * from t', n),
  ]
  await sql.begin(async (holder) => {
    await holder`lock table t`
    for (const prepare of [true, false])
      for (const write of writes) {
        const on = open({ prepare, max: 1 })
        const ended = await on.withSignal(AbortSignal.timeout(150)).transaction(write)()
        assertHas(leftOf(ended), { code: '57014', outcome: undefined })
        await assertUsable(on)
      }
  })
  assert.deepEqual(await stored(), [])
})

test('an abort ends a COPY that waits for a lock on a row', async () => {
  await sql`create table unique_n (n int primary key)`
  const Unique = table('unique_n', struct({ n }))
  await sql.begin(async (holder) => {
    await holder`insert into unique_n values (1)`
    const controller = new AbortController()
    const loading = db.withSignal(controller.signal).insertAll(Unique, [{ n: 1 }])()
    await backendRunning('copy "unique_n"')
    await sleep(50)
    controller.abort()
    assertHas(leftOf(await loading), { code: '57014', message: /user request/ })
  })
})

test('an abort ends a bulk write whose source is slow to close', async () => {
  const source = {
    [Symbol.asyncIterator]: () => ({
      next: async () => ({ done: false, value: { n: 'bad' as never } }),
      return: () => new Promise<never>(() => undefined),
    }),
  }
  const ended = await db.withSignal(AbortSignal.timeout(200)).insertAll(T, source)()
  assertHas(leftOf(ended), { _tag: 'TypeMismatch', row: 0 })
})

test('a nested transaction that is aborted leaves the enclosing one usable', async () => {
  const ended = await db.promises.transaction(async (tx) => {
    const slow = tx
      .withSignal(AbortSignal.timeout(50))
      .transaction((inner) => inner.update('select pg_sleep(9)'))
    await assert.rejects(slow, { code: '57014' })
    return tx.update('insert into t values (1)')
  })
  assert.deepEqual([ended, await stored()], [1, [1]])
})

test("a combined signal may first be used inside its source's abort listener", async () => {
  const controller = new AbortController()
  const combined = AbortSignal.any([controller.signal])
  const ended = new Promise<E.Either<unknown, unknown>>((resolve) =>
    controller.signal.addEventListener('abort', () =>
      resolve(db.withSignal(combined).transaction(insert(1))()),
    ),
  )
  controller.abort()
  assertHas(leftOf(await ended), { code: '57014' })
  assert.deepEqual(await stored(), [])
})

test('overlapping calls under one signal keep nothing, on a connection that is never idle', async () => {
  const reserved = await openPool().reserve()
  const { signal } = new AbortController()
  const on = reserved.db.withSignal(signal)
  const call = async () => rightOf(await on.queryForObject('select $1::int', [1], n)())
  const sizes: number[] = []
  let isMeasured = false
  let calls = 0
  const callers = Array.from({ length: 8 }, async () => {
    for (; !isMeasured; calls++) await call()
  })
  for (const count of [1000, 7000]) {
    while (calls < count) await sleep(20)
    sizes.push(await liveMegabytes())
  }
  isMeasured = true
  await Promise.all(callers)
  reserved.release()
  assert.ok(sizes[1]! - sizes[0]! < 2, `kept ${sizes.join(' and then ')} MB`)
  assert.equal(getEventListeners(signal, 'abort').length, 0)
})

test.run()
