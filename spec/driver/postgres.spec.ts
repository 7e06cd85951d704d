// What only postgres.js has: templates and their modifiers, and other copies and versions of the module.
import assert from 'node:assert/strict'
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type postgres from 'postgres'
import oldPostgres from 'postgres-4.1'
import { test } from 'uvu'
import { database, field, int, string } from '../../src/index.js'
import { assertUsable, backendRunning, connect, db, one, schema, sql, url } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const n = field(int)
const count = () => one('select count(*) from t', n)
const insert = () => sql`insert into t values (${1})`

/** A pool from another copy of the module, whose connection's source may be changed. */
async function poolOfCopy(change = (source: string) => source) {
  const folder = mkdtempSync(join(tmpdir(), 'rowfold-copy-'))
  cpSync('node_modules/postgres', folder, { recursive: true })
  const connection = join(folder, 'src/connection.js')
  writeFileSync(connection, change(readFileSync(connection, 'utf8')))
  const copy = (await import(pathToFileURL(join(folder, 'src/index.js')).href)).default as typeof postgres
  const pool = copy(url, { max: 1, connection: { search_path: schema } })
  return { pool, end: () => pool.end().then(() => rmSync(folder, { recursive: true })) }
}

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
