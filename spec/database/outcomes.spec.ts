// The rule: a Left with no outcome changed nothing, and a Right was stored.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import { test } from 'uvu'
import { draw, field, int, many, string, struct, type Database, type DbError } from '../../src/index.js'
import { assertUsable, db, open, openPool, sql } from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'
import { startRelay } from '../support/relay.js'

const n = field(int)
const count = async () => Number((await sql`select count(*) from t`)[0]!.count)
const INSERT = 'insert into t select generate_series(1, $1::int)'

test.before(async () => void (await sql`create table t (n int unique deferrable initially deferred)`))
test.before.each(async () => void (await sql`delete from t`))

type Work = (on: Database, rows: number) => Promise<E.Either<DbError, unknown>>
const WORKS: Record<string, Work> = {
  update: (on, rows) => on.update(INSERT, [rows])(),
  script: (on, rows) => on.update(`begin; ${INSERT.replace('$1', String(rows))}; commit`)(),
  list: (on, rows) => on.queryForList(`${INSERT} returning n`, [rows], n)(),
  batch: (on, rows) =>
    on.batchUpdate(
      'insert into t values ($1)',
      Array.from({ length: rows }, (_, at) => [at]),
    )(),
  stream: async (on, rows) =>
    (await collect(on.queryForStream(`${INSERT} returning n`, [rows], n, { batchSize: 2 }))).at(-1)!,
  transaction: (on, rows) =>
    on.transaction((tx) =>
      pipe(
        tx.update('select 1'),
        TE.flatMap(() => tx.transaction((inner) => inner.update(INSERT, [rows]))),
      ),
    )(),
}

for (const [name, work] of Object.entries(WORKS)) {
  test(`${name}: the result tells what is stored, wherever the connection is cut`, async () => {
    const relay = await startRelay()
    const seen = new Set<string>()
    const cases = fc.sample(
      fc.record({ rows: fc.integer({ min: 1, max: 5 }), prepare: fc.boolean(), max: fc.constantFrom(1, 2) }),
      { seed: 10, numRuns: 3 },
    )
    for (const { rows, ...options } of cases) {
      for (const side of ['cutBefore', 'cutAfter'] as const) {
        const pool = openPool(options, relay.url)
        for (let step = 1, isCut = true; isCut; step++) {
          await assertUsable(pool.db)
          let messages = 0
          relay[side] = () => ++messages === step
          const result = await work(pool.db, rows)
          relay[side] = () => false
          isCut = messages >= step
          // The lock waits for whatever the lost backend is still doing.
          await sql.begin((tx) => tx`lock table t`)
          const stored = await count()
          const told = E.isRight(result) ? 'stored' : (result.left.outcome ?? 'nothing')
          const allowed = { stored: [rows], committed: [rows], nothing: [0], unknown: [0, rows] }[told]
          assert.ok(
            allowed.includes(stored),
            `${side} step ${step}: told ${told}, but ${stored} of ${rows} are stored`,
          )
          seen.add(`${told} ${stored > 0}`)
          await sql`delete from t`
        }
        await pool.end()
      }
    }
    for (const kind of ['stored true', 'unknown true'])
      assert.ok(seen.has(kind), `${kind} is not among ${[...seen]}`)
    if (['batch', 'stream', 'transaction'].includes(name)) assert.ok(seen.has('nothing false'))
    relay.close()
  })
}

test('a write whose rows do not map says that it is committed', async () => {
  const small = open({ maxRows: 1 })
  for (const [task, _tag] of [
    [db.queryForList('insert into t values (1) returning n', field(string)), 'TypeMismatch'],
    [db.queryForList('insert into t values (2)', n), 'MissingColumn'],
    [db.queryForObject('insert into t values (3), (4) returning n', n), 'IncorrectResultSize'],
    [small.queryForList('update t set n = n + 10 returning n', n), 'ResultTooLarge'],
    [
      db.queryForList('with gone as (delete from t returning n) select * from gone', field(string)),
      'TypeMismatch',
    ],
    [db.queryForList('create table made as select 1', n), 'MissingColumn'],
  ] as const) {
    const error = leftOf<DbError>(await task())
    assertHas(error, { _tag, outcome: 'committed' })
    assert.match(draw(error), /outcome: the write was committed/)
  }
})

test('a Left that stored nothing has no outcome', async () => {
  const reserved = await openPool().reserve()
  await reserved.raw('begin')
  const failing = (on: Database) => on.queryForList('insert into t values (1) returning n', field(string))
  for (const task of [
    db.queryForObject('update t set n = 1 returning n', n),
    db.queryForList("select 'insert into t' from (select 1) s for update", n),
    db.queryForList('explain insert into t values (1)', n),
    db.queryForList('explain (analyze false) insert into t values (1)', n),
    db.update('insert into t values (1), (1)'),
    db.transaction(failing),
    failing(reserved.db),
  ])
    assertHas(leftOf<DbError>(await task()), { outcome: undefined })
  await reserved.raw('rollback').finally(reserved.release)
  assert.equal(await count(), 0)
})

test('an ill-formed mapper is refused before its statement is sent', async () => {
  for (const mapper of [undefined, int, struct({ n: many(n) })]) {
    const insert = 'insert into t values (1) returning n'
    assertHas(leftOf(await db.queryForList(insert, mapper as never)()), { _tag: 'InvalidMapper' })
    assertHas(leftOf((await collect(db.queryForStream(insert, mapper as never)))[0]!), {
      _tag: 'InvalidMapper',
    })
  }
  assert.equal(await count(), 0)
})

test('a script that fails tells its own error, and what it had committed', async () => {
  for (const on of [db, open({ max: 1 })]) {
    await sql`delete from t`
    assertHas(leftOf(await on.update('begin; insert into t values (1); select 1 / 0; commit')()), {
      code: '22012',
      outcome: undefined,
    })
    assertHas(leftOf(await on.update('begin; insert into t values (1); commit; select 1 / 0')()), {
      code: '22012',
      outcome: 'committed',
    })
    assertHas(leftOf(await on.transaction((tx) => tx.update('insert into t values (2); commit'))()), {
      code: 'TRANSACTION_ENDED',
      outcome: 'committed',
    })
    assertHas(
      leftOf(await on.update('do $$ begin insert into t values (3); commit; perform 1 / 0; end $$')()),
      { outcome: 'unknown' },
    )
    assert.equal(await count(), 3)
    await assertUsable(on)
  }
})

test('a begin on a shared pool is refused and undone', async () => {
  assertHas(leftOf(await db.update('begin; insert into t values (1)')()), {
    code: 'UNSAFE_TRANSACTION',
    outcome: undefined,
  })
  await assertUsable(db)
  assert.equal(await count(), 0)
})

test('a commit that the server turns into a rollback is a Left', async () => {
  const reserved = await openPool().reserve()
  for (const commit of ['commit', '/* now */ END', 'commit and no chain']) {
    await assert.rejects(reserved.raw('begin; select 1 / 0'))
    assertHas(leftOf(await reserved.db.update(commit)()), { code: 'TRANSACTION_ROLLED_BACK' })
  }
  await assert.rejects(reserved.raw('begin; select 1 / 0'))
  assert.equal(rightOf(await reserved.db.update('rollback; begin; commit')()), 0)
  reserved.release()
})

test('an aborted stream of a write is undone, or says that it is committed', async () => {
  for (const [batchSize, outcome, left] of [
    [2, undefined, 9],
    [100, 'committed', 0],
  ] as const) {
    await sql`delete from t`
    rightOf(await db.update(INSERT, [9])())
    const controller = new AbortController()
    const items = []
    for await (const item of db
      .withSignal(controller.signal)
      .queryForStream('delete from t returning n', n, { batchSize })) {
      items.push(item)
      controller.abort()
    }
    assert.equal(items.length, 2)
    assertHas(leftOf(items[1]!), { code: '57014', outcome })
    assert.equal(await count(), left)
  }
})

test('a fault undoes the stream of a write that follows a recursive query', async () => {
  rightOf(await db.update(INSERT, [3])())
  const query = `with recursive a(i) as (select 1 union all select i from a) cycle i set seen using path
    delete from t returning nullif(n, 2)`
  const items = await collect(db.queryForStream(query, n))
  assertHas(leftOf(items.at(-1)!), { _tag: 'TypeMismatch', outcome: undefined })
  assert.equal(await count(), 3)
})

test('leaving the stream of a write commits it, or throws why it could not', async () => {
  const takeOne = async (query: string) => {
    for await (const item of db.queryForStream(query, n, { batchSize: 1 })) return rightOf(item)
  }
  await assert.rejects(takeOne('insert into t values (1), (2), (2) returning n'), /duplicate key/)
  assert.equal(await count(), 0)
  assert.equal(await takeOne('insert into t values (1), (2), (3) returning n'), 1)
  assert.equal(await count(), 3)
})

test('a deadline on a busy pool ends on time, stores nothing and harms nobody', async () => {
  const pool = openPool({ max: 2 })
  const reserved = await pool.reserve()
  await sql
    .begin(async (holder) => {
      await holder`select pg_advisory_xact_lock(1)`
      // These cannot end before the deadline has been answered, since the lock is held until then.
      const busy = [pool.db, reserved.db].map((on) => on.update('select pg_advisory_xact_lock_shared(1)')())
      for (const on of [pool.db, reserved.db]) {
        const hurried = on.withSignal(AbortSignal.timeout(100))
        for (const task of [hurried.update(INSERT, [1]), hurried.check('select 1', n)])
          assertHas(leftOf<DbError>(await task()), { code: '57014', outcome: undefined })
      }
      return { busy }
    })
    .then(async ({ busy }) => (await Promise.all(busy)).forEach(rightOf))
  await assertUsable(reserved.db).finally(reserved.release)
  assert.equal(await count(), 0)
})

test.run()
