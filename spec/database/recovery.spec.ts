// What could leave a connection, a statement or the whole process broken.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import { field, int, string, struct, table, type Database } from '../../src/index.js'
import { assertUsable, db, list, one, open, openPool, sql } from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'
import { liveMegabytes } from '../support/memory.js'
import { startRelay } from '../support/relay.js'

const n = field(int)

test('fetch and execute give the columns that they have now', async () => {
  const on = open({ max: 1 })
  const Account = struct({ id: n, balance: n })
  for (const columns of ['1 id, 500 balance', '500 balance, 1 id']) {
    rightOf(
      await on.update(
        `close all; deallocate all; declare c cursor with hold for select ${columns}; prepare p as select ${columns}`,
      )(),
    )
    for (const query of ['fetch all from c', '/* a */ EXECUTE p'])
      assert.deepEqual(rightOf(await on.queryForObject(query, Account)()), { id: 1, balance: 500 })
  }
})

test('each method recovers from a migration, at once on a pool and by the next transaction inside one', async () => {
  await sql`create table t as select 'a'::varchar(10) as v, 1 as other`
  const on = open({ max: 3 })
  const V = struct({ v: field(string) })
  const uses: ((on: Database) => Promise<E.Either<unknown, unknown>>)[] = [
    (on) => on.queryForList('select * from t', V)(),
    (on) => on.update('update t set v = $1 returning *', ['a'])(),
    (on) => on.batchUpdate('update t set v = $1 where true returning *', [['a']])(),
    async (on) => (await collect(on.queryForStream('table t', V)))[0]!,
    async (on) => (await collect(on.queryForStream("update t set v = 'a' returning *", V)))[0]!,
  ]
  let migrations = 0
  const migrate = () =>
    sql.unsafe(
      ++migrations % 2
        ? `alter table t alter v type varchar(${10 + migrations})`
        : `alter table t rename other to o; alter table t rename o to other; alter table t add c${migrations} int`,
    )
  for (const use of uses) {
    for (let turn = 0; turn < 2; turn++) {
      ;(await Promise.all([use(on), use(on), use(on)])).forEach(rightOf)
      await migrate()
    }
    await on.transaction((tx) => () => use(tx))()
    rightOf(await on.transaction((tx) => () => use(tx))())
  }
  await list('select * from t', V, on)
  await sql`alter table t rename other to renamed`
  assert.deepEqual(await one('select * from t', struct({ renamed: n }), on), { renamed: 1 })
})

test('retries cover a statement that an added column has made stale, on every connection', async () => {
  await sql`create table widened as select 1 as n`
  const on = open({ max: 3 })
  const read = (tx: Database) => tx.queryForObject('select * from widened, pg_sleep(0.02)', struct({ n }))
  const readOnEach = () =>
    Promise.all([1, 2, 3].map(async () => rightOf(await on.transaction(read, { retries: 1 })())))
  await readOnEach()
  await sql`alter table widened add column other int`
  for (let round = 0; round < 2; round++) assert.deepEqual(await readOnEach(), [{ n: 1 }, { n: 1 }, { n: 1 }])
})

test('COPY is refused in each spelling and by each method, and the connection works', async () => {
  await sql`create table copied (n int)`
  const on = open({ max: 1 })
  for (const start of ['', '-- x\r\n', '-- x\r', '/* a /* b */ c */', ';']) {
    for (const query of [`${start}COPY copied (n) FROM STDIN`, `${start}copy (select ';') to stdout`]) {
      const results = [
        await on.update(query)(),
        await on.update(`select $$'$$; ${query}`)(),
        await on.queryForList(query, n)(),
        await on.batchUpdate(query, [[]])(),
        ...(await collect(on.queryForStream(query, n))),
      ]
      for (const result of results) assertHas(leftOf<unknown>(result), { code: 'COPY_UNSUPPORTED' })
    }
  }
  assert.equal(
    await one(`select E'\\'; copy t from stdin ' as "; copy t from stdin "`, field(string), on),
    "'; copy t from stdin ",
  )
})

test('a runaway query is stopped, and the queries beside it are unharmed', async () => {
  const on = open({ max: 1, maxRows: 10 })
  const runaway = 'select generate_series(1, 2000000000)'
  for (const [task, _tag] of [
    [on.queryForList(runaway, n), 'ResultTooLarge'],
    [on.queryForObject(runaway, field(string)), 'TypeMismatch'],
    [
      on.transaction((tx) => tx.queryForList('select nullif(generate_series(1, 2000000000), 1)', n)),
      'TypeMismatch',
    ],
  ] as const) {
    const [result] = await Promise.all([task(), assertUsable(on), assertUsable(on)])
    assertHas(leftOf<unknown>(result), { _tag })
  }
})

test('a result that would fill the heap is refused, and one that fits is not', () => {
  const printed = execFileSync(
    process.execPath,
    ['--max-old-space-size=300', '--import', 'tsx', 'spec/support/fill-heap.ts'],
    { encoding: 'utf8' },
  )
  assert.deepEqual(printed.trim().split('\n'), [
    'list ResultTooLarge',
    'fold ResultTooLarge',
    'big cells ResultTooLarge',
    'one document ResultTooLarge',
    'big batch ResultTooLarge',
    'object IncorrectResultSize 2000000',
    'fitting 700000',
    'fitting 700000',
  ])
})

test('a dropped iterator frees its connection once it is collected', async () => {
  const on = open({ max: 3 })
  const start = () =>
    on.queryForStream('select generate_series(1, 100)', n, { batchSize: 2 })[Symbol.asyncIterator]().next()
  await Promise.all([start(), start(), start()])
  let isFree = false
  void assertUsable(on).then(() => (isFree = true))
  while (!isFree) await liveMegabytes()
})

test('a long-lived signal keeps nothing of the calls that used it', async () => {
  const { signal } = new AbortController()
  const before = await liveMegabytes()
  for (let call = 0; call < 200_000; call++) db.withSignal(signal).withSignal(signal)
  await assertUsable(db.withSignal(signal))
  assert.ok((await liveMegabytes()) - before < 2)
  assert.equal(signal.aborted, false)
})

test('a batch of strings is pipelined, with prepare off too', async () => {
  await sql`create table words (word text, n int, doc jsonb)`
  const relay = await startRelay()
  for (const prepare of [true, false]) {
    const on = openPool({ prepare }, relay.url).db
    await assertUsable(on)
    relay.trips = 0
    const sets = Array.from({ length: 200 }, (_, at) => ['word', at % 2 ? at : null, { at }])
    rightOf(await on.batchUpdate('insert into words values ($1, $2, $3)', sets)())
    assert.ok(relay.trips < 15, `${relay.trips} round trips`)
  }
  assert.equal(await one("select sum((doc->>'at')::int) from words", n), 199 * 200)
  relay.close()
})

test('under another client_encoding, text that it would garble is refused both ways', async () => {
  const on = open({ max: 1 })
  rightOf(await on.update("create table texts (v text); set client_encoding = 'LATIN1'")())
  const refused = { code: 'UNSUPPORTED_ENCODING', message: /client_encoding is LATIN1/ }
  assertHas(leftOf(await on.queryForList("select 'caf' || chr(233)", field(string))()), refused)
  assertHas(leftOf((await collect(on.queryForStream('select chr(233)', field(string))))[0]!), refused)
  assertHas(leftOf(await on.update('insert into texts values ($1)', ['é'])()), refused)
  assertHas(leftOf(await on.batchUpdate('insert into texts values ($1)', [['é']])()), refused)
  assertHas(leftOf(await on.insertAll(table('texts', struct({ v: field(string) })), [{ v: 'é' }])()), refused)
  assert.equal(await one('select count(*) from texts', n, on), 0)
  rightOf(await on.update('reset client_encoding')())
  assert.equal(rightOf(await on.queryForObject('select $1::text', ['é'], field(string))()), 'é')
})

test('an undefined value is named by its position', async () => {
  for (const value of [undefined, [1, undefined]])
    assertHas(leftOf(await db.update('select $1::int, $2::int[]', [1, value])()), {
      code: 'UNDEFINED_VALUE',
      message: /\$2/,
    })
  assertHas(
    leftOf(
      await db.batchUpdate('select $1::int, $2::int', [
        [1, 1],
        [1, undefined],
      ])(),
    ),
    { message: /\$2.*set 1 / },
  )
})

test.run()
