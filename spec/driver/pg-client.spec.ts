// How rowfold shares a client of node-postgres with the caller's own queries, and what it asks of the socket.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect, createServer, Socket, type AddressInfo } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { database } from '../../src/pg.js'
import { assertUsable, backendRunning, list, schema, sql, url } from '../support/db.js'
import { pgOptions } from '../support/drivers.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { freePort } from '../support/server.js'
import { assertCancels, workOut } from '../support/workout.js'

const n = r.field(r.int)
const T = r.table('t', r.struct({ n }))
const options = pgOptions(url, { search_path: schema })
const [serverHost, serverPort] = [sql.options.host[0]!, sql.options.port[0]!]

function urlAt(port: number) {
  return Object.assign(new URL(url), { hostname: '127.0.0.1', port }).href
}

async function withClient(config: object, run: (client: pg.Client, db: r.Database) => Promise<void>) {
  const client = new pg.Client({ ...options, ...config })
  await client.connect()
  await run(client, database(client)).finally(() => client.end())
}

async function withPool(config: object, run: (pool: pg.Pool, db: r.Database) => Promise<void>) {
  const pool = new pg.Pool({ ...options, ...config }).on('error', () => undefined)
  await run(pool, database(pool))
  assert.equal(pool.idleCount, pool.totalCount)
  await pool.end()
}

const valueOf = async (query: Promise<pg.QueryResult>) => (await query).rows[0].n as number

test.before(async () => void (await sql`create table t (n int)`))
test.before.each(async () => void (await sql`truncate t`))

for (const pipeline of [false, true]) {
  const mode = pipeline ? 'a pipelining Client' : 'a Client'

  test(`on ${mode}, a stream and the caller's queries each get their own rows`, () =>
    withClient({ pipeline }, async (client, db) => {
      const own = [valueOf(client.query('select 998 as n from pg_sleep(0.05)'))]
      const streamed = []
      for await (const item of db.queryForStream('select generate_series(1, 6)', n, { batchSize: 2 })) {
        streamed.push(rightOf(item))
        if (streamed.length === 1) own.push(valueOf(client.query('select 999 as n')))
      }
      assert.deepEqual(streamed, [1, 2, 3, 4, 5, 6])
      assert.deepEqual(await Promise.all(own), [998, 999])
      assertHas(client, { pipeline })
    }))

  test(`on ${mode}, a bulk write goes through amid the caller's queries`, () =>
    withClient({ pipeline }, async (client, db) => {
      let isLoading = true
      const loading = db.insertAll(
        T,
        Array.from({ length: 50_000 }, (_, n) => ({ n })),
      )()
      void loading.then(() => (isLoading = false))
      while (isLoading) assert.equal(await valueOf(client.query('select 7 as n')), 7)
      assert.equal(rightOf(await loading), 50_000)
    }))

  test(`on ${mode}, an abort spares the caller's query, and what waited behind that is never sent`, () =>
    withClient({ pipeline }, async (client, db) => {
      await assertUsable(db)
      const { own } = await sql.begin(async (holder) => {
        await holder`lock table t`
        const own = valueOf(client.query('select count(*)::int as n from t'))
        const queued = await db.withSignal(AbortSignal.timeout(50)).update('insert into t values (1)')()
        assertHas(leftOf(queued), { code: '57014', outcome: undefined })
        return { own }
      })
      assert.equal(await own, 0)
      assert.deepEqual(await list('select n from t', n, db), [])

      const controller = new AbortController()
      const running = db.withSignal(controller.signal).update('select pg_sleep(20)')()
      await backendRunning('pg_sleep(20)')
      const next = valueOf(client.query('select 5 as n from pg_sleep(0.4)'))
      controller.abort()
      assertHas(leftOf(await running), { code: '57014' })
      assert.equal(await next, 5)
    }))
}

test("a cancel that comes too late does not hit the caller's next query", async () => {
  let sockets = 0
  // Each connection after the first carries a cancel, which takes longer than the statement.
  const stream = () => {
    const socket = new Socket()
    const write = socket.write.bind(socket)
    const delayed = (data: Buffer) => Boolean(setTimeout(() => socket.writable && write(data), 400))
    return sockets++ === 0 ? socket : socket.on('connect', () => Object.assign(socket, { write: delayed }))
  }
  await withPool({ stream, max: 1 }, async (pool, db) => {
    await assertUsable(db)
    const client = await pool.connect()
    const running = database(client).withSignal(AbortSignal.timeout(50)).update('select pg_sleep(0.25)')()
    await backendRunning('pg_sleep(0.25)')
    assert.equal(await valueOf(client.query('select 5 as n from pg_sleep(0.6)')), 5)
    await running
    assert.equal(sockets, 2)
    client.release()
  })
})

test('a cancel goes through the tunnel of a stream factory, on a Pool and on a Client', async () => {
  const stream = () => {
    const socket = new Socket()
    const dial = socket.connect.bind(socket)
    return Object.assign(socket, { connect: () => dial(serverPort, serverHost) })
  }
  const tunnelled = { stream, connectionString: urlAt(await freePort()) }
  // This socket does not tell its peer, as one inside an SSH channel does not.
  const opaque = () => Object.defineProperty(stream(), 'remoteAddress', { value: undefined })
  await withPool({ ...tunnelled, stream: opaque }, (_, db) => assertCancels(db))
  await withClient(tunnelled, (_, db) => assertCancels(db))
})

test('a fatal error in the same packet as the greeting is a Left', async () => {
  const [READY, FATAL] = [Buffer.from('Z\0\0\0\x05I'), Buffer.from('57P01')]
  const relay = createServer((client) => {
    const upstream = connect(serverPort, serverHost)
    let held: Buffer | undefined
    client.on('error', () => undefined).pipe(upstream)
    upstream.on('data', (data) => {
      if (!held && !data.includes(READY)) return client.write(data)
      if (!held)
        void sql`select pg_terminate_backend(pid) from pg_stat_activity where application_name = ${schema}`.execute()
      held = Buffer.concat([held ?? Buffer.alloc(0), data])
      if (held.includes(FATAL)) client.end(held)
    })
  }).listen(0, '127.0.0.1')
  await once(relay, 'listening')
  const connectionString = urlAt((relay.address() as AddressInfo).port)
  const pool = new pg.Pool({ connectionString, application_name: schema })
  const error = leftOf(await database(pool).update('insert into t values (1)')())
  assertHas(error, { code: 'CONNECTION_CLOSED', message: /terminating connection/, outcome: undefined })
  assert.equal(pool.totalCount, 0)
  await pool.end()
  relay.close()
})

test('a socket with no cork works', () => {
  // Node's own writes need the methods, so they are hidden only from those who hold the proxy.
  const stream = () =>
    new Proxy(new Socket(), {
      get(socket, key) {
        const member: unknown = key === 'cork' || key === 'uncork' ? undefined : Reflect.get(socket, key)
        return typeof member === 'function' ? member.bind(socket) : member
      },
    })
  return withPool({ stream }, (_, db) => workOut(db))
})

test('a client goes back to its pool whatever throws', () =>
  withPool({ max: 1 }, async (pool, db) => {
    const fail = () => assert.fail('out of order')
    const sabotages = [
      (client: pg.Client) => Object.assign(client.connection.stream, { cork: fail }),
      (client: pg.Client) => Object.assign(client.connection, { bind: fail }),
      (client: pg.Client) => Object.assign(client, { query: fail }),
    ]
    for (const sabotage of sabotages) {
      pool.once('acquire', (client) => sabotage(client as unknown as pg.Client))
      assertHas(leftOf(await db.update('insert into t values ($1)', [1])()), { message: 'out of order' })
      assert.equal(pool.idleCount, pool.totalCount)
    }
    assertHas(leftOf(await db.transaction((tx) => tx.update('select 1'))()), { message: 'out of order' })
    assert.deepEqual(await list('select n from t', n), [])
  }))

test('a pool with no free client in time says so', () =>
  withPool({ max: 2, connectionTimeoutMillis: 1000 }, async (pool, db) => {
    const clients = [await pool.connect(), await pool.connect()]
    const error = leftOf(await db.update('select 1')())
    assertHas(error, { code: 'CONNECT_TIMEOUT', message: /the pool had no free client/ })
    assert.doesNotMatch(r.draw(error), /server is running/)
    clients.forEach((client) => client.release())
  }))

test("the text of pg's timeout is no timeout when the server raises it", () =>
  withPool({ query_timeout: 10_000 }, async (_, db) => {
    const error = leftOf(await db.update("do $$ begin raise 'Query read timeout'; end $$")())
    assertHas(error, { code: 'P0001', message: 'Query read timeout' })
    await assertUsable(db)
  }))

test("query_timeout does not count a stream's reader, and withdraws a request that is still queued", () =>
  withClient({ query_timeout: 300 }, async (client, db) => {
    for await (const item of db.queryForStream('select generate_series(1, 2)', n, { batchSize: 1 }))
      if (rightOf(item) === 1) await sleep(450)
    const own = client.query({ text: 'select pg_sleep(0.8)', query_timeout: 9000 } as pg.QueryConfig)
    assertHas(leftOf(await db.update('insert into t values (1)')()), {
      code: 'QUERY_TIMEOUT',
      outcome: undefined,
    })
    await own
    assert.deepEqual(await list('select n from t', n, db), [])
  }))

test('queries run inside the first stream of a transaction that was begun by hand', async () => {
  for (const isAwaited of [true, false])
    await withClient({}, async (client, db) => {
      const beginning = client.query('begin')
      if (isAwaited) await beginning
      const doubled = []
      for await (const item of db.queryForStream('select generate_series(1, 3)', n, { batchSize: 1 }))
        doubled.push(await db.promises.queryForObject('select 2 * $1::int', [rightOf(item)], n))
      assert.deepEqual(doubled, [2, 4, 6])
    })
})

test('on a pool of one, all the writes that wait when a transaction turns out lost are refused', () =>
  withPool({ max: 1, idleTimeoutMillis: 50 }, async (pool, db) => {
    await db.promises.update('begin')
    await once(pool, 'remove')
    const writes = await Promise.all(
      [1, 2, 3].map((value) => db.update('insert into t values ($1)', [value])()),
    )
    for (const write of writes) assertHas(leftOf(write), { code: 'TRANSACTION_LOST' })
    await db.promises.update('rollback')
    assert.deepEqual(await list('select n from t', n, db), [])
  }))

test.run()
