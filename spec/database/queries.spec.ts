import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import * as O from 'fp-ts/lib/Option.js'
import postgres from 'postgres'
import { test } from 'uvu'
import { array, database, draw, field, int, keyedBy, many, string, struct } from '../../src/index.js'
import {
  assertUsable,
  connect,
  db,
  fault,
  list,
  one,
  onPostgres,
  open,
  openPool,
  sql,
} from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'
import { freePort } from '../support/server.js'

const n = field(int)
const upTo = (count: number) => `select generate_series(1, ${count}) as n`

onPostgres('each form of query runs anew each time, and not before', async () => {
  await sql`create sequence counter`
  const tasks = [
    db.queryForObject("select nextval('counter')", n),
    db.queryForObject('select nextval($1)', ['counter'], n),
    db.queryForObject(sql`select nextval(${'counter'}) ${sql`where ${true}`}`, n),
    db.queryForObject(sql.unsafe('select nextval($1)', ['counter']), n),
  ]
  const values = []
  for (const task of [...tasks, ...tasks]) values.push(rightOf(await task()))
  assert.deepEqual(values, [1, 2, 3, 4, 5, 6, 7, 8])
})

test('values stay values', async () => {
  const text = "'); drop table x; -- $2"
  assert.equal(rightOf(await db.queryForObject('select $1::text', [text], field(string))()), text)
  assert.deepEqual(rightOf(await db.queryForObject('select $1::text[]', [[text]], field(array(string)))()), [
    text,
  ])
})

test('each method counts its values', async () => {
  const size = (actual: number) => ({ _tag: 'IncorrectResultSize', expected: 1, actual })
  assert.deepEqual(await list(upTo(0), n), [])
  assertHas(leftOf(await db.queryForObject(upTo(0), n)()), size(0))
  assertHas(leftOf(await db.queryForObject(upTo(3), n)()), size(3))
  assert.deepEqual(await db.queryForOption(upTo(0), n)(), E.right(O.none))
  assert.deepEqual(await db.queryForOption(upTo(1), n)(), E.right(O.some(1)))
  assertHas(leftOf(await db.queryForOption(upTo(2), n)()), size(2))
  assertHas(leftOf(await db.queryForObjectOrElseGet(upTo(2), n, () => 0)()), size(2))
  const parent = keyedBy('id')(struct({ id: n, n: many(n) }))
  assert.deepEqual(rightOf(await db.queryForObject(`${upTo(2)}, 1 as id`, parent)()), { id: 1, n: [1, 2] })
})

test('orElse stands in for no rows only, and its exception propagates', async () => {
  const boom = () => assert.fail('boom')
  assert.deepEqual(rightOf(await db.queryForListOrElseGet(upTo(0), n, () => [9])()), [9])
  assert.equal(
    rightOf(await db.queryForObjectOrElseGet('select 1 where $1', [false], n, () => 'none')()),
    'none',
  )
  assert.deepEqual(rightOf(await db.queryForListOrElseGet(upTo(1), n, boom)()), [1])
  assertHas(leftOf(await db.queryForListOrElseGet(upTo(0), field(string), boom)()), { _tag: 'TypeMismatch' })
  await assert.rejects(db.queryForObjectOrElseGet(upTo(0), n, boom)(), /boom/)
})

test('maxRows counts before folding', async () => {
  const small = open({ maxRows: 3 })
  assert.deepEqual(await list(upTo(3), n, small), [1, 2, 3])
  const error = await fault(`${upTo(4)}, 1 as id`, keyedBy('id')(struct({ id: n })), small)
  assertHas(error, { _tag: 'ResultTooLarge', maxRows: 3, message: /queryForStream/ })
  assertHas(leftOf(await small.transaction((tx) => tx.queryForList(upTo(4), n))()), {
    _tag: 'ResultTooLarge',
  })
  assert.equal((await collect(small.queryForStream(upTo(4), n))).length, 4)
})

test('update adds up the rows that its statements affect', async () => {
  assert.equal(rightOf(await db.update('create table t (n int constraint one_each unique)')()), 0)
  assert.equal(
    rightOf(await db.update('insert into t values (1), (2); select * from t; update t set n = n + 10')()),
    4,
  )
  assert.equal(rightOf(await db.update('insert into t values ($1) returning n', [3])()), 1)
  assert.equal(rightOf(await db.update('delete from t where n > $1', [10])()), 2)
  assert.equal(rightOf(await db.update('create table u as select * from t; delete from u')()), 2)
  assert.equal(rightOf(await db.update('')()), 0)
  const error = leftOf(await db.update('insert into t values (3)')())
  assertHas(error, { _tag: 'QueryFailed', code: '23505', constraint: 'one_each' })
})

onPostgres('a template holds several statements only if it is simple and goes to update', async () => {
  assert.equal(rightOf(await db.update(sql`delete from t where n > ${0}`)()), 1)
  assert.equal(rightOf(await db.update(sql`create table v as select 1; delete from v`.simple())()), 2)
  assertHas(leftOf(await db.queryForList(sql.unsafe('select 1; select 2'), n)()), { code: '42601' })
})

test('a mapping fault does not undo its statement', async () => {
  await sql`create table kept (n int)`
  assertHas(leftOf(await db.queryForObject('insert into kept values (1) returning n', field(string))()), {
    _tag: 'TypeMismatch',
  })
  assert.equal(await one('select count(*) from kept', n), 1)
})

test('bad SQL is a QueryFailed, also after some rows', async () => {
  const single = open({ max: 1 })
  assertHas(await fault('selec 1', n, single), { _tag: 'QueryFailed', code: '42601' })
  assertHas(await fault('select 1; select 2', n, single), { _tag: 'QueryFailed', code: '42601' })
  assertHas(await fault('select 1 / (5000 - n) from generate_series(1, 9999) n', n, single), {
    code: '22012',
  })
  assertHas(leftOf(await single.queryForList('select $1::int', [undefined], n)()), {
    code: 'UNDEFINED_VALUE',
  })
  await assertUsable(single)
})

test('COPY is refused, and frees its connection', async () => {
  const single = open({ max: 1 })
  await sql`create table copied (n int)`
  for (const query of ['copy copied from stdin', 'copy (select generate_series(1, 100000)) to stdout']) {
    assertHas(leftOf(await single.update(query)()), { code: 'COPY_UNSUPPORTED' })
    assertHas(leftOf(await single.batchUpdate(`/* a */ ${query}`, [[]])()), { code: 'COPY_UNSUPPORTED' })
    assertHas(leftOf((await collect(single.queryForStream(query, n)))[0]!), { _tag: 'QueryFailed' })
    await assertUsable(single)
  }
})

test('a server that is down is a QueryFailed that says what to check', async () => {
  const down = openPool({}, `postgres://nobody@127.0.0.1:${await freePort()}/none`).db
  const error = leftOf(await down.queryForList('select 1', n)())
  assertHas(error, { _tag: 'QueryFailed', code: 'ECONNREFUSED' })
  assert.match(draw(error), /check that the server is running/)
  assertHas(leftOf(await down.transaction((tx) => tx.update(''))()), { code: 'ECONNREFUSED' })
})

test('a mapping fault in one of many pipelined queries does not touch the others', async () => {
  const single = open({ max: 1 })
  const query = 'select nullif($1::int, 50) from generate_series(1, 200)'
  const results = await Promise.all(
    Array.from({ length: 100 }, (_, at) => single.queryForList(query, [at], n)()),
  )
  results.forEach((result, at) => {
    if (at === 50) assertHas(leftOf(result), { _tag: 'TypeMismatch' })
    else assert.deepEqual(rightOf(result), Array(200).fill(at))
  })
})

onPostgres("check runs nothing, and sees the server's names", async () => {
  await sql`create table checked (the_n int)`
  const camel = database(connect({ transform: postgres.camel }))
  const insert = 'insert into checked values ($1) returning the_n'
  assert.deepEqual(await camel.check(insert, [1], field('the_n', int))(), E.right(undefined))
  assert.deepEqual(await camel.check(insert, field('the_n', int))(), E.right(undefined))
  assertHas(leftOf(await camel.check(sql`select * from checked`, field(string))()), {
    _tag: 'TypeMismatch',
    column: 'the_n',
  })
  assertHas(leftOf(await camel.check('select * from nowhere', n)()), { code: '42P01' })
  assert.deepEqual(await list('select * from checked', field('the_n', int), camel), [])
})

test('one mapper follows the columns of each statement, and of a table that changes', async () => {
  const mapper = struct({ a: field(int), b: field(int) })
  for (const prepare of [true, false]) {
    const on = open({ max: 1, prepare })
    rightOf(await on.update('create temporary table changing as select 1 as a, 2 as b')())
    for (let turn = 0; turn < 2; turn++) {
      assert.deepEqual(await one('select * from changing', mapper, on), { a: 1, b: 2 })
      assert.deepEqual(await one('select a, 0 as c, 3 as b from changing', mapper, on), { a: 1, b: 3 })
    }
    assert.deepEqual(await one('select * from changing', mapper, on), { a: 1, b: 2 })
    rightOf(await on.update('alter table changing alter b type text')())
    assertHas(await fault('select * from changing', mapper, on), { _tag: 'TypeMismatch', actual: 'text' })
  }
})

onPostgres('wrong arguments say what to write', async () => {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- these calls are wrong on purpose
  const loose: any = db
  for (const [task, message] of [
    [loose.queryForList(n, 'select 1'), /query comes first/],
    [loose.queryForList('select $1', 1, n), /one array/],
    [loose.queryForList('select $1', n, [1]), /one array/],
    [loose.update('select $1', 1), /one array/],
    [loose.queryForList(sql`select 1`, [1], n), /holds its own values/],
    [loose.queryForList(await sql`select 1`, n), /not awaited/],
    [loose.queryForList(sql.file('query.sql'), n), /pass the text/],
    [loose.queryForListOrElseGet('select 1', n, 0), /orElse must be a function/],
    [loose.batchUpdate(sql`select 1`, []), /takes text/],
    [loose.withSignal(new AbortController()).update(''), /takes an AbortSignal/],
    [loose.transaction(async () => E.right(1)), /must give a TaskEither/],
    [loose.transaction(() => async () => 1), /must give a TaskEither/],
    [
      loose.transaction(() => db.update(''), { isolation: 'serializable; drop table t' }),
      /isolation must be/,
    ],
    [loose.transaction(() => db.update(''), { retries: -1 }), /retries must be/],
    [loose.transaction(() => db.update(''), { isolaton: 'serializable' }), /did you mean isolation/],
    [database(sql, { maxrows: 1 } as object).update(''), /did you mean maxRows/],
    [database(sql, { maxRows: NaN }).update(''), /maxRows must be/],
    [database('postgres://' as never).update(''), /postgres.js 4.3 or later/],
    [database({ unsafe: () => ({}) } as never).batchUpdate('', [[]]), /postgres.js 4.3 or later/],
  ]) {
    assertHas(leftOf(await task()), { _tag: 'QueryFailed', message })
  }
})

test.run()
