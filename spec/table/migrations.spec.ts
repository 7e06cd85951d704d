import assert from 'node:assert/strict'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { db, one, open, schema, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { given, newPool, racing, refused, rowsOf, run } from './setup.js'

const { field, int, string, struct, table } = r
const [n, text] = [field(int), field(string)]

test.before.each(async () => void (await sql`drop table if exists t cascade`))

for (const [kind, create] of [
  ['table', 'create table t (price numeric(8, 4), at timestamptz, v varchar(2), other text)'],
  [
    'partitioned table',
    'create table t (k int default 1, price numeric(8, 4), at timestamptz, v varchar(2), other text) partition by list (k); create table t1 partition of t default',
  ],
] as const) {
  test(`after a migration of a ${kind}, a write goes by the new columns`, async () => {
    for (const prepare of [true, false]) {
      await sql.unsafe(`drop table if exists t; ${create}`)
      const on = open({ max: 1, prepare })
      const Row = struct({
        price: field(r.decimal),
        at: field(r.timestamp),
        v: text,
        added: r.ifMissing('none')(text),
      })
      const [T, Narrow] = [
        table('t', Row),
        table('t', struct({ price: field(r.decimal), at: field(r.timestamp) })),
      ]
      const row = { price: '1.2345', at: new Date(1), v: 'ab', added: 'x' }
      assert.equal(rightOf(await on.insert(T, row)()).added, 'none')
      for (const [migration, undo, expected] of [
        ['alter price type numeric(8, 2)', 'alter price type numeric(8, 4)', /would round/],
        ['alter at type date', 'alter at type timestamptz', /time of day/],
        ['drop price, add price numeric(8, 2)', 'alter price type numeric(8, 4)', /would round/],
      ] as const) {
        rightOf(await on.insert(Narrow, row)())
        await sql.unsafe(`delete from t; alter table t ${migration}`)
        assertHas(leftOf(await on.insert(Narrow, row)()), { _tag: 'TypeMismatch', message: expected })
        assert.equal(await one('select count(*) from t', n), 0)
        await sql.unsafe(`alter table t ${undo}`)
      }
      rightOf(await on.insert(T, row)())
      await sql`alter table t rename other to added`
      assert.deepEqual(rightOf(await on.insert(T, row)()), row)
      await sql`alter table t alter v type varchar(3)`
      const wider = on.transaction((tx) => tx.insert(T, { ...row, v: 'abc' }))
      await wider()
      assert.equal(rightOf(await wider()).v, 'abc')
    }
  })
}

const Priced = () => table('t', struct({ id: n, price: field(r.decimal) }), { key: ['id'] })
const fine = { id: 1, price: '1.2345' }

test('a column that takes the name of another is seen at once', async () => {
  for (const migration of [
    'alter table t drop price; alter table t rename other to price',
    'alter table t rename price to old; alter table t rename other to price; alter table t rename old to other',
  ]) {
    for (const write of [(T: never) => db.insert(T, fine), (T: never) => db.patch(T, { id: 1 }, fine)]) {
      await sql`drop table if exists t; create table t (id int, price numeric(8, 4), other numeric(8, 2))`.simple()
      const T = Priced()
      rightOf(await db.insert(T, fine)())
      await sql.unsafe(migration)
      assertHas(leftOf(await write(T as never)()), { message: /would round/, outcome: undefined })
    }
  }
})

test('nothing is stored once a column that is only read has been renamed', async () => {
  await sql`create table t (id int, made int default 1)`
  const T = table('t', struct({ id: n, made: n }), { generated: ['made'] })
  rightOf(await db.insert(T, { id: 1 })())
  await sql`alter table t rename made to other`
  assertHas(leftOf(await db.insert(T, { id: 2 })()), { _tag: 'MissingColumn', outcome: undefined })
  assert.equal(await one('select count(*) from t', n), 1)
})

test("a migration after a transaction's snapshot is a conflict, which a retry gets over", async () => {
  for (const [migration, expected] of [
    ['alter table t add x int', /^1.2345$/],
    ['alter table t alter price type numeric(8, 2)', /would round/],
    ['drop table t; create table t (id int, price numeric(8, 2))', /would round/],
  ] as const) {
    await sql`drop table if exists t; create table t (id int, price numeric(8, 4))`.simple()
    const [on, T] = [open({ max: 1 }), Priced()]
    let runs = 0
    const work = (tx: r.Database) => async () => {
      rightOf(await tx.update('select 1')())
      if (++runs === 1) await sql.unsafe(migration)
      return tx.insert(T, fine)()
    }
    const result = await on.transaction(work, { isolation: 'repeatable read', retries: 1 })()
    assert.match(result._tag === 'Right' ? result.right.price : result.left.message, expected)
    assert.equal(runs, 2)
  }
})

test("a partitioned table's new type is a conflict too, in a transaction that had its snapshot before", async () => {
  await sql`create table t (id int, price numeric(8, 4)) partition by list (id); create table t1 partition of t default`.simple()
  const [on, T] = [open({ max: 1, prepare: false }), Priced()]
  rightOf(await on.insert(T, fine)())
  const work = (tx: r.Database) => async () => {
    rightOf(await tx.update('select 1')())
    await sql`alter table t alter price type numeric(8, 2)`
    return tx.insert(T, fine)()
  }
  assertHas(leftOf(await on.transaction(work, { isolation: 'repeatable read' })()), { code: '40001' })
  assert.equal(await one('select count(*) from t', n), 1)
})

test('a table may have the name of a built-in type, or a column whose domain refuses NULL', async () => {
  await sql`create domain positive as int not null; create table line (id positive, "a""\n" int)`.simple()
  for (const options of [{}, { schema }])
    assert.deepEqual(rightOf(await db.insert(table('line', struct({ id: n }), options), { id: 1 })()), {
      id: 1,
    })
})

const PRICED = 'create table t (id int primary key, price numeric(10, 4)); insert into t values (1, 0);'
const second = { ...fine, id: 2 }
const WRITES: ((on: r.PromiseDatabase) => Promise<unknown>)[] = [
  (on) => on.insert(Priced(), second),
  (on) => on.insertIfAbsent(Priced(), second),
  (on) => on.upsert(Priced(), fine),
  (on) => on.patch(Priced(), { id: 1 }, fine),
  (on) => on.insertAll(Priced(), [second]),
  (on) => on.insertAllReturning(Priced(), [second], { ifAbsent: true }),
  (on) => on.upsertAll(Priced(), [fine]),
  (on) => on.patchAll(Priced(), [fine]),
]

test('no write is rounded by a migration that commits while it starts', async () => {
  for (const write of WRITES) {
    for (const isKnown of [true, false]) {
      const on = (await given(PRICED)).promises
      if (isKnown) await on.check(Priced())
      const writing = racing('alter table t alter price type numeric(10, 2)', () => write(on))
      await refused(writing, { message: /would round/, outcome: undefined })
      assert.deepEqual(await rowsOf('select * from t'), [[1, '0.00']])
    }
  }
})

test('a migration waits for a bulk write that has not sent its first row', async () => {
  const on = (await given(PRICED)).promises
  async function* source() {
    const migration = run("set local lock_timeout = '50ms'; alter table t alter price type numeric(10, 2)")
    await assert.rejects(migration, { code: '55P03' })
    yield second
  }
  assert.equal(await on.insertAll(Priced(), source()), 1)
})

test('a last column that is replaced is seen, also after another was added and dropped', async () => {
  for (const write of WRITES) {
    const on = (await given(`${PRICED} alter table t add x int; alter table t drop x`)).promises
    await on.check(Priced())
    await run(
      'alter table t add y int; alter table t drop y; alter table t drop price, add price numeric(10, 2)',
    )
    await refused(write(on), { message: /would round/, outcome: undefined })
  }
})

const Defaulted = table('t', struct({ id: n, v: text }), { optional: ['v'] })

test("a row that a new default makes unreadable is not committed by the caller's own transaction", async () => {
  await given("create table t (id int, v text default 'a')")
  const client = await newPool().reserve()
  const on = client.db.promises
  await on.check(Defaulted)
  await run("alter table t alter v set default nullif('a', 'a')")
  await client.raw('begin')
  await refused(on.insert(Defaulted, { id: 1 }), { _tag: 'TypeMismatch', outcome: undefined })
  await client.raw('commit')
  client.release()
  assert.deepEqual(await rowsOf('select from t'), [])
})

test('once a default is gone, at most one row is stored that cannot be read', async () => {
  const on = (await given("create table t (id int, v text default 'a')")).promises
  await on.check(Defaulted)
  await run('alter table t alter v drop default')
  await refused(on.insert(Defaulted, { id: 1 }), { _tag: 'TypeMismatch', outcome: 'committed' })
  await refused(on.insert(Defaulted, { id: 2 }), { message: /has no default/, outcome: undefined })
  assert.deepEqual(await rowsOf('select id from t'), [[1]])
})

test.run()
