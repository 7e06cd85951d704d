// What only node-postgres has. All that the drivers share is tested by running the other specs on both.
import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import pg from 'pg'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { database } from '../../src/pg.js'
import { assertUsable, backendRunning, one, schema, sql, url } from '../support/db.js'
import { pgOptions } from '../support/drivers.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'

const n = r.field(r.int)
const options = pgOptions(url, { search_path: schema })
const T = r.table('t', r.struct({ n }))
const kill = (pid: number) => sql`select pg_terminate_backend(${pid}, 10000)`

test.before(
  async () =>
    void (await sql`create table t (n int); create type size as enum ('{s}', 'm'); create domain day as date`.simple()),
)
test.before.each(async () => void (await sql`truncate t`))

test("unknown reads as on postgres.js, and pg's parsers are neither used nor changed", async () => {
  process.env.TZ = 'Europe/Berlin'
  const broken = () => 'broken'
  const before = pg.types.getTypeParser(1082)
  pg.types.setTypeParser(23, broken)
  const pool = new pg.Pool({
    ...options,
    binary: true,
    types: { getTypeParser: () => broken },
  } as pg.PoolConfig)
  const cells = `1, 2::int8, 1.5::float4, 1.10, true, date '2021-01-01', timestamp '0044-03-15 12:00:00.1239 BC', timestamptz '-infinity', 'a'::bytea,
    '{"a": 1}'::jsonb, array[1.10, null], array[[1], [2]], array[box '(1,1),(0,0)'], '{s}'::size, array['{s}', 'm']::size[], array['2021-01-01']::day[], interval '1 day'`
  const mapper = r.tuple(...Array.from({ length: 17 }, () => r.field(r.unknown)))
  const expected = await one(`select ${cells}`, mapper)
  const streamed = await collect(
    database(pool).queryForStream(`select ${cells} from generate_series(1, 3)`, mapper, { batchSize: 1 }),
  )
  assert.deepEqual(streamed.map(rightOf), [expected, expected, expected])
  assert.deepEqual(await one(`select ${cells}`, mapper, database(pool)), expected)
  assert.deepEqual([pg.types.getTypeParser(1082), pg.types.getTypeParser(23)], [before, broken])
  pg.types.setTypeParser(23, Number)
  await pool.end()
})

test('a Date is sent in UTC, with the seconds of an old offset', async () => {
  process.env.TZ = 'Africa/Monrovia'
  const pool = new pg.Pool(options)
  const date = new Date('1900-01-01T00:00:00Z')
  const mapper = r.tuple(r.field(r.timestamp), r.field(r.array(r.timestamp)), r.field(r.raw))
  const query = database(pool).queryForObject(
    'select $1::timestamp, $2::timestamptz[], $3::text',
    [date, [date], { toPostgres: () => 'own' }],
    mapper,
  )
  assert.deepEqual(rightOf(await query()), [date, [date], 'own'])
  await pool.end()
})

test('a client always goes back to its pool, and a broken one is discarded with no error event', async () => {
  const pool = new pg.Pool({ ...options, max: 2 })
  const db = database(pool)
  const pidOf = (on: r.Database) => on.promises.queryForObject('select pg_backend_pid()', n)
  const pids = 'select pg_backend_pid() from generate_series(1, 9)'
  await db.update('nonsense')()
  await db.withSignal(AbortSignal.timeout(50)).update('select pg_sleep(5)')()
  for await (const item of db.queryForStream(pids, n, { batchSize: 1 })) if (rightOf(item)) break
  assert.deepEqual([pool.totalCount, pool.idleCount], [1, 1])

  leftOf(await db.transaction((tx) => async () => E.right(await kill(await pidOf(tx))))())
  assert.equal(pool.totalCount, 0)
  for await (const item of db.queryForStream(pids, n, { batchSize: 1 }))
    if (E.isRight(item)) await kill(item.right)
  assert.equal(pool.totalCount, 0)
  // Otherwise the lock would hold up the catalog query, whose text does not name the table.
  await db.promises.check(T)
  await sql.begin(async (holder) => {
    await holder`lock table t`
    const loading = db.insertAll(
      T,
      Array.from({ length: 100_000 }, () => ({ n: 1 })),
    )()
    await kill(await backendRunning('"t"'))
    leftOf(await loading)
  })
  await assertUsable(db)
  assert.deepEqual([pool.totalCount, pool.idleCount, pool.waitingCount], [1, 1, 0])
  await pool.end()
  assertHas(leftOf(await db.update('select 1')()), { code: 'CONNECTION_ENDED' })
})

test('a Client works, keeps no listener, and survives a killed backend', async () => {
  const client = new pg.Client(options)
  const db = database(client)
  assertHas(leftOf(await db.update('select 1')()), { message: /call its connect\(\) first/ })
  await client.connect()
  void client.query('begin')
  rightOf(await db.insertAll(T, [{ n: 1 }])())
  await client.query('rollback')
  assert.deepEqual(await Promise.all([1, 2].map((value) => db.promises.insert(T, { n: value }))), [
    { n: 1 },
    { n: 2 },
  ])
  assert.equal(await one('select count(*) from t', n), 2)
  assert.equal(client.listenerCount('error'), 0)
  const killOwn = (tx: r.PromiseDatabase) => tx.queryForObject('select pg_backend_pid()', n).then(kill)
  await assert.rejects(db.promises.transaction(killOwn), r.RowfoldError)
  assertHas(leftOf(await db.update('select 1')()), { code: 'CONNECTION_CLOSED', outcome: undefined })
  await client.end()
})

test("pg's query_timeout cancels on the server, and its pipeline mode works", async () => {
  const pool = new pg.Pool({ ...options, query_timeout: 300, pipeline: true } as pg.PoolConfig)
  const db = database(pool)
  assert.equal(
    (await collect(db.queryForStream('select generate_series(1, 3)', n, { batchSize: 1 }))).map(rightOf)
      .length,
    3,
  )
  assert.equal(rightOf(await db.insertAll(T, [{ n: 1 }])()), 1)
  await sql`truncate t`
  await pool.end()
  const plain = new pg.Pool({ ...options, query_timeout: 300 })
  assertHas(leftOf(await database(plain).update('insert into t select 1 from pg_sleep(5)')()), {
    code: 'QUERY_TIMEOUT',
    outcome: undefined,
  })
  await sql.begin(async (tx) => {
    await tx`lock table t in share mode`
    assertHas(leftOf(await database(plain).insertAll(T, [{ n: 1 }])()), { code: 'QUERY_TIMEOUT' })
  })
  const slowSecond = 'select g from generate_series(1, 2) g where pg_sleep((g - 1) * 5) is not null'
  const items = await collect(database(plain).queryForStream(slowSecond, n, { batchSize: 1 }))
  assertHas(leftOf(items[1]!), { code: 'QUERY_TIMEOUT' })
  await assertUsable(database(plain))
  assert.equal(await one('select count(*) from t', n), 0)
  await plain.end()
})

test('each entry names the other for the wrong driver, and takes only text', async () => {
  const pool = new pg.Pool(options)
  assertHas(leftOf(await r.database(pool as never).update('')()), {
    code: 'UNSUPPORTED_DRIVER',
    message: /'rowfold\/pg'/,
  })
  assertHas(leftOf(await database(sql as never).update('')()), {
    code: 'UNSUPPORTED_DRIVER',
    message: /import it from 'rowfold'/,
  })
  assertHas(leftOf(await database(pool).update(sql`select 1`)()), {
    code: 'INVALID_ARGUMENT',
    message: /a query is text/,
  })
  await pool.end()
})

test.run()
