// The option `prepare` of node-postgres. The specs of `database` and `table` run with it too.
import assert from 'node:assert/strict'
import pg from 'pg'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { database } from '../../src/pg.js'
import { one, schema, sql, url } from '../support/db.js'
import { pgOptions } from '../support/drivers.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const [n, text] = [r.field(r.int), r.field(r.string)]
const pools: pg.Pool[] = []
const migrate = (script: string) => sql.unsafe(script)

function open(max = 1) {
  const pool = new pg.Pool({ ...pgOptions(url, { search_path: schema }), max })
  pools.push(pool)
  return { pool, db: database(pool, { prepare: true }) }
}

/** How often each statement of a pool of one has run. */
async function runsOn(pool: pg.Pool): Promise<[text: string, runs: number][]> {
  const text =
    'select statement, (generic_plans + custom_plans)::int from pg_prepared_statements order by prepare_time'
  return (await pool.query<[string, number]>({ text, rowMode: 'array' })).rows
}

test.before.each(async () => void (await migrate('drop table if exists t')))
test.after.each(async () => void (await Promise.all(pools.splice(0).map((pool) => pool.end()))))

test('a query is prepared once, and used in transactions and under a signal too', async () => {
  const { pool, db } = open()
  const add = (on: r.Database, value: number) => on.queryForObject('select $1 + 1', [value], n)
  assert.equal(rightOf(await add(db, 1)()), 2)
  assert.equal(rightOf(await db.transaction((tx) => add(tx, 2))()), 3)
  assert.equal(rightOf(await add(db.withSignal(new AbortController().signal), 3)()), 4)
  assert.deepEqual(await runsOn(pool), [['select $1 + 1', 3]])
})

test("a table's writes are prepared, whatever the types of its columns", async () => {
  await migrate('create table t (id int primary key, at timestamptz)')
  const { pool, db } = open()
  const T = r.table('t', r.struct({ id: n, at: r.field(r.timestamp) }), { key: ['id'] })
  for (const id of [1, 2, 3]) {
    await db.promises.insert(T, { id, at: new Date(0) })
    assert.deepEqual(await db.promises.patch(T, { id }, { at: new Date(id) }), { id, at: new Date(id) })
  }
  const writes = (await runsOn(pool)).filter(([text]) => /\b(?:insert into|update) "t"/.test(text))
  assert.deepEqual(
    writes.map(([, runs]) => runs),
    [3, 3],
  )
})

test('a value that an outdated type could change runs unprepared, unless it has a cast', async () => {
  const { pool, db } = open()
  const cases = [
    ['select 1 where now() > $1', new Date(0), 1],
    ['select 1 where now() > $1::timestamptz', new Date(0), 2],
    ['select 1 where 7 = $1', '007', 1],
    ['select 1 where 7 = any($1)', [7, -8], 2],
    ['select 1 where 7 = any($1) and true', ['07'], 1],
    ['select 1 where $1', r.param(r.boolean, true), 2],
    ['select 1 where gen_random_uuid() <> $1', '123e4567-e89b-12d3-a456-426614174000', 2],
  ] as const
  for (const [query, value] of [...cases, ...cases])
    assert.equal(await db.promises.queryForObject(query, [value], n), 1)
  assert.deepEqual(
    await runsOn(pool),
    cases.map(([query, , runs]) => [query, runs]),
  )
})

test('a connection keeps the 200 statements that it ran last', async () => {
  const { pool, db } = open()
  for (let count = 0; count < 250; count++) {
    assert.equal(await db.promises.queryForObject('select -1', n), -1)
    assert.equal(await db.promises.queryForObject(`select ${count}`, n), count)
  }
  const latest = Array.from({ length: 199 }, (_, index) => [`select ${51 + index}`, 1])
  assert.deepEqual(await runsOn(pool), [['select -1', 250], ...latest])
})

test('a statement that fails its first run is not left on the server', async () => {
  const { pool, db } = open()
  assertHas(leftOf(await db.queryForObject('selec 1', n)()), { code: '42601' })
  assertHas(leftOf(await db.queryForObject('select $1::int', ['x'], n)()), { code: '22P02' })
  assert.equal(await db.promises.queryForObject('select $1::int', [1], n), 1)
  assertHas(leftOf(await db.queryForObject('select $1::int', ['x'], n)()), { code: '22P02' })
  assert.equal(await db.promises.queryForObject('select 1', n), 1)
  assert.deepEqual(await runsOn(pool), [['select 1', 1]])
})

test('two databases on one pool each get what they asked for, whichever came first', async () => {
  await migrate('create table t (id int)')
  for (const order of [
    [true, false],
    [false, true],
    [undefined, true],
  ]) {
    const pool = new pg.Pool({ ...pgOptions(url, { search_path: schema }), max: 1 })
    pools.push(pool)
    for (const prepare of order) {
      const db = database(pool, prepare === undefined ? {} : { prepare }).promises
      await db.queryForObject(`select '${prepare}'`, text)
      await db.transaction((tx) => tx.queryForObject(`select '${prepare}'`, text))
      if (!prepare) await db.insert(r.table('t', r.struct({ id: n })), { id: 1 })
    }
    assert.deepEqual(await runsOn(pool), [["select 'true'", 2]])
  }
})

const SELECT = 'select * from t'
const anyRow = r.tuple(r.field(r.unknown))

test('a changed column is read by its new type and name', async () => {
  await migrate('create table t as select 1 as v')
  const db = open().db.promises
  assert.deepEqual(await db.queryForObject(SELECT, anyRow), [1])
  await migrate("alter table t alter v type text using '01'")
  assert.deepEqual(await db.queryForObject(SELECT, anyRow), ['01'])
  await migrate('alter table t rename v to w')
  assert.deepEqual(await db.queryForObject(SELECT, r.struct({ w: text })), { w: '01' })
})

test('inside a transaction a stale statement fails once for the whole pool', async () => {
  await migrate('create table t as select 1 as v')
  const { pool, db } = open(3)
  const read = db.transaction((tx) => tx.queryForObject(SELECT, anyRow))
  const readOnEach = async () => (await Promise.all([read(), read(), read()])).map(rightOf)
  assert.deepEqual(await readOnEach(), [[1], [1], [1]])
  assert.equal(pool.totalCount, 3)
  await migrate('alter table t alter v type text')
  assertHas(leftOf(await read()), { code: '0A000', outcome: undefined })
  assert.deepEqual(await readOnEach(), [['1'], ['1'], ['1']])
})

test('a statement that was discarded is prepared anew, and retries cover that in a transaction', async () => {
  await migrate('create table t (v int)')
  const { pool, db } = open()
  const insert = (on: r.Database) => on.update('insert into t values ($1)', [1])
  rightOf(await insert(db)())
  await pool.query('discard all')
  rightOf(await insert(db)())
  await pool.query('deallocate all')
  assertHas(leftOf(await db.transaction(insert)()), { code: '26000' })
  rightOf(await db.transaction(insert)())
  await pool.query('deallocate all')
  rightOf(await db.transaction(insert, { retries: 1 })())
  assert.equal(await one('select count(*) from t', n), 4)
})

test("a value is stored by its column's new type", async () => {
  await migrate("create type old_size as enum ('s')")
  for (const [before, first, after, second] of [
    ['int', '1', 'bigint', '5000000000'],
    ['int', '1', 'text', '007'],
    ['text', '1', 'int', '2'],
    ['float4', '1', 'float8', '0.123456789'],
    ['date', '2021-01-01', 'timestamp', '2021-01-01 12:30:00'],
    ['int[]', '{1}', 'text[]', '{007}'],
    ['jsonb', '{}', 'json', '{"b":1,"a":2}'],
    ['old_size', 's', 'text', 'm'],
  ]) {
    await migrate(`drop table if exists t; create table t (v ${before})`)
    const db = open().db.promises
    await db.update('insert into t values ($1)', [first])
    await migrate(`alter table t drop v, add v ${after}; truncate t`)
    await db.update('insert into t values ($1)', [second])
    assert.equal(await one('select v::text from t', text), second)
  }
})

test('a parameter whose type was dropped, or no longer fits, fails at most one transaction', async () => {
  await migrate("create type size as enum ('s'); create table t (v int)")
  const { db } = open()
  const size = db.queryForObject('select $1::size::text', ['s'], text)
  rightOf(await size())
  await migrate("drop type size; create type size as enum ('m', 's')")
  assert.equal(rightOf(await size()), 's')

  const count = db.transaction((tx) => tx.queryForObject('select count(*) from t where v = $1', ['1'], n))
  rightOf(await count())
  await migrate('alter table t alter v type text')
  assertHas(leftOf(await count()), { code: '42883' })
  assert.equal(rightOf(await count()), 0)
})

test('a statement that failed while it ran is not sent again', async () => {
  await migrate('create sequence runs')
  const { db } = open()
  const divide = (by: number) => db.queryForObject("select nextval('runs') / $1", [by], n)()
  assert.equal(rightOf(await divide(1)), 1)
  assertHas(leftOf(await divide(0)), { code: '22012' })
  assert.equal(rightOf(await divide(1)), 3)
})

test('prepare must be a boolean and spelt rightly, and postgres.js passes over it', async () => {
  const { pool } = open()
  for (const [db, message] of [
    [database(pool, { prepare: 'false' as never }), /^prepare must be true or false/],
    [database(pool, { prepare: null as never }), /^prepare must be true or false/],
    [database(pool, { prepared: true } as never), /did you mean prepare\?/],
  ] as const)
    assertHas(leftOf(await db.update('select 1')()), { code: 'INVALID_ARGUMENT', message })
  assert.equal(pool.totalCount, 0)
  const forBoth = { prepare: false, maxRows: 10 }
  assert.equal(await r.database(sql, forBoth).promises.queryForObject('select 1', n), 1)
})

test.run()
