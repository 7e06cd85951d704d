// What only postgres.js has: templates and their modifiers, and other copies and versions of the module.
import assert from 'node:assert/strict'
import { tracingChannel } from 'node:diagnostics_channel'
import { getEventListeners } from 'node:events'
import type postgres from 'postgres'
import oldPostgres from 'postgres-4.1'
import { test } from 'uvu'
import { database, field, int, string } from '../../src/index.js'
import { assertUsable, backendRunning, connect, db, one, schema, sql, url } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { poolOfCopy } from '../support/postgres-copy.js'

const n = field(int)
const count = () => one('select count(*) from t', n)
const insert = () => sql`insert into t values (${1})`

test.before(async () => void (await sql`create table t (n int)`))
test.before.each(async () => void (await sql`truncate t`))

test("a template's modifiers are honoured, or it is refused before it is sent", async () => {
  assertHas(leftOf(await db.update(insert().describe() as never)()), {
    code: 'INVALID_ARGUMENT',
    message: /use check/,
  })
  assertHas(leftOf(await db.update(insert().cursor(1, () => undefined) as never)()), {
    message: /queryForStream/,
  })
  assertHas(leftOf(await db.update(insert().signal(AbortSignal.abort()))()), { code: '57014' })
  assert.equal(await count(), 0)
  const started = insert().execute()
  assertHas(leftOf(await db.update(started)()), { code: 'INVALID_ARGUMENT', message: /sent already/ })
  await started
  assert.equal(await count(), 1)
})

test("a template's signal cancels it while it runs", async () => {
  const controller = new AbortController()
  const running = db.update(sql`insert into t select 1 from pg_sleep(62)`.signal(controller.signal))()
  await backendRunning('pg_sleep(62)')
  controller.abort()
  assertHas(leftOf(await running), { code: '57014' })
  assert.equal(await count(), 0)
})

test("a template's cancel ends it while it runs, and spares the queries behind it", async () => {
  const single = database(connect({ max: 1 }))
  const template = sql`insert into t select 1 from pg_sleep(63)`
  const running = single.update(template)()
  await backendRunning('pg_sleep(63)')
  const behind = single.queryForObject('select 1', n)()
  await template.cancel()
  assertHas(leftOf(await running), { code: '57014' })
  assertHas(leftOf(await single.update(template)()), { code: '57014' })
  assert.deepEqual([rightOf(await behind), await count()], [1, 0])
})

test('templates leave no listener on their signal, and still heed it when they run again', async () => {
  const controller = new AbortController()
  const tasks = Array.from({ length: 8 }, () => db.update(insert().signal(controller.signal)))
  for (const task of tasks) rightOf(await task())
  assert.equal(getEventListeners(controller.signal, 'abort').length, 0)
  assert.equal(Object.hasOwn(AbortSignal.prototype, 'removeEventListener'), false)
  controller.abort()
  assertHas(leftOf(await tasks[0]!()), { code: '57014' })
  assert.equal(await count(), 8)
})

test("the driver's fragments among a query's values stay values, and parameters may come in any order", async () => {
  const text = field(string)
  const sent: string[] = []
  const logged = connect({ debug: (_, query) => void sent.push(query) })
  for (const fragment of [logged`current_user`, logged('current_user'), [logged`current_user`]])
    await database(logged).queryForObject('select $1::text', [fragment], text)()
  assert.ok(sent.includes('select $1::text'))
  assert.doesNotMatch(sent.join(), /current_user/)
  assert.equal(
    rightOf(await db.queryForObject("select $2::text || '$1 $3' || $1::text || $2", ['a', 'b'], text)()),
    'b$1 $3ab',
  )
})

test('every span of a stream that is left early ends', async () => {
  const open = new Set<unknown>()
  let started = 0
  const ignore = () => undefined
  const spans = {
    start: (span: unknown) => void (started = open.add(span).size),
    asyncEnd: (span: unknown) => void open.delete(span),
    end: ignore,
    asyncStart: ignore,
    error: ignore,
  }
  const takeOne = async (on: postgres.ISql) => {
    for await (const item of database(on).queryForStream('select generate_series(1, 9)', n, { batchSize: 2 }))
      return rightOf(item)
  }
  tracingChannel('postgres:query').subscribe(spans)
  assert.deepEqual([await connect().begin(takeOne), await takeOne(connect())], [1, 1])
  tracingChannel('postgres:query').unsubscribe(spans)
  assert.ok(started > 0)
  assert.deepEqual([...open], [])
})

test('a template keeps its typed values, names an undefined one, and is refused as COPY', async () => {
  assert.equal(
    rightOf(await db.queryForObject(sql`select pg_typeof(${sql.json({})})::text`, field(string))()),
    'jsonb',
  )
  assertHas(leftOf(await db.update(sql`select ${1}, ${sql`${2}, ${undefined as never}`}`)()), {
    code: 'UNDEFINED_VALUE',
    message: /\$3/,
  })
  assertHas(leftOf(await db.update(sql`copy ${sql('t')} from stdin`)()), { code: 'COPY_UNSUPPORTED' })
})

test("an encoding in the pool's options is named from the first query on", async () => {
  const latin = database(connect({ connection: { client_encoding: 'LATIN1' } }))
  for (const query of ["select 'é'", 'select chr(233)'])
    assertHas(leftOf(await latin.queryForList(query, field(string))()), { code: 'UNSUPPORTED_ENCODING' })
})

test('postgres.js 4.1 is refused', async () => {
  const old = oldPostgres(url, { connection: { search_path: schema } })
  assertHas(leftOf(await database(old as never).batchUpdate('insert into t values ($1)', [[1]])()), {
    code: 'UNSUPPORTED_DRIVER',
  })
  await old.end()
  assert.equal(await count(), 0)
})

test('leaving a stream closes its cursor on another copy of postgres.js too', async () => {
  const { pool, end } = await poolOfCopy()
  await sql`create sequence fetched`
  const takeOne = async (on: postgres.ISql) => {
    for await (const item of database(on).queryForStream(
      "select nextval('fetched') from generate_series(1, 1000)",
      n,
      { batchSize: 10 },
    ))
      return rightOf(item)
  }
  assert.deepEqual([await pool.begin(takeOne), await takeOne(pool)], [1, 11])
  assert.equal(await one('select last_value from fetched', n), 20)
  await assertUsable(database(pool))
  await end()
})

test('a statement that is sent again takes values of other types, and names an undefined one', async () => {
  const single = connect({ max: 1 })
  const typeOf = (value: unknown) =>
    database(single).queryForObject('select pg_typeof($1)::text', [value], field(string))()
  for (let round = 0; round < 3; round++) {
    assert.equal(rightOf(await typeOf(single.typed(1, 23))), 'integer')
    assert.equal(rightOf(await typeOf(single.typed('1', 25))), 'text')
    assertHas(leftOf(await typeOf(undefined)), { code: 'UNDEFINED_VALUE', message: /\$1/ })
  }
})

test.run()
