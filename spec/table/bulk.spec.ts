import assert from 'node:assert/strict'
import { Readable } from 'node:stream'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import { field, int, string, struct, table, type Database, type NewRow } from '../../src/index.js'
import { assertUsable, backendRunning, list, one, open, openPool, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { liveMegabytes } from '../support/memory.js'
import { startRelay } from '../support/relay.js'

const [n, text] = [field(int), field(string)]
const db = open({ max: 1 })
const Row = struct({ id: n, v: text })
const T = table('t', Row, { key: ['id'], optional: ['v'] })
const count = () => one('select count(*) from t', n)

function* rows(length: number, at = -1, surprise: () => unknown = () => ({ id: 'bad' })) {
  for (let id = 0; id < length; id++)
    yield (id === at ? surprise() : { id, v: `row ${id}` }) as NewRow<typeof T>
}

test.before.each(
  async () =>
    void (await sql`drop table if exists t, base, log cascade; create table t (id int primary key, v text default 'default')`.simple()),
)
test.after.each(() => assertUsable(db))

test('it takes arrays, generators and streams, and nothing else', async () => {
  for (const source of [[...rows(3)], new Set(rows(3)), rows(3), Readable.from(rows(3))]) {
    assert.equal(rightOf(await db.upsertAll(T, source)()), 3)
    assert.equal(await count(), 3)
  }
  assert.equal(rightOf(await db.insertAll(T, [])()), 0)
  assertHas(leftOf(await db.insertAll(T, { id: 1 } as never)()), { code: 'INVALID_ARGUMENT' })
  const task = db.upsertAll(T, rows(3))
  rightOf(await task())
  assertHas(leftOf(await task()), { code: 'INVALID_ARGUMENT', message: /used up/ })
})

test('a long async source is stored in bounded memory', async () => {
  const before = await liveMegabytes()
  let peak = 0
  async function* source() {
    for (let id = 0; id < 200_000; id++) {
      if (id % 50_000 === 49_999) peak = Math.max(peak, (await liveMegabytes()) - before)
      yield { id, v: `${id}`.repeat(30) }
    }
  }
  assert.equal(rightOf(await db.insertAll(T, source())()), 200_000)
  assert.ok(peak < 10, `${peak} MB`)
})

test('a bad value, a refused row, a throw or an abort stores nothing, and closes the source', async () => {
  const controller = new AbortController()
  for (const [on, surprise, expected] of [
    [db, undefined, { _tag: 'TypeMismatch', row: 40_000, path: ['id'] }],
    [db, () => ({ id: 0 }), { code: '23505' }],
    [db, () => assert.fail('boom'), { message: /boom \(while reading the values\)/ }],
    [db.withSignal(controller.signal), () => (controller.abort(), { id: 40_000 }), { code: '57014' }],
  ] as const) {
    const source = rows(1e9, 40_000, surprise)
    assertHas(leftOf(await on.insertAll(T, source)()), { ...expected, outcome: undefined })
    assert.equal(source.next().done, true)
    assert.equal(await count(), 0)
  }
})

test('an abort ends a write that waits for its source, or for a lock', async () => {
  async function* stuck() {
    yield* rows(30_000)
    await new Promise(() => undefined)
  }
  assertHas(leftOf(await db.withSignal(AbortSignal.timeout(300)).insertAll(T, stuck())()), { code: '57014' })
  await sql.begin(async (holder) => {
    await holder`insert into t values (1)`
    const controller = new AbortController()
    const writing = db.withSignal(controller.signal).insertAll(T, rows(3))()
    await backendRunning('copy "t"')
    while ((await sql`select from pg_locks where not granted`).length === 0);
    controller.abort()
    assertHas(leftOf(await writing), { code: '57014' })
  })
  assert.equal(await count(), 1)
})

test('wherever the connection is cut, the result tells what is stored', async () => {
  const relay = await startRelay()
  const on = openPool({ max: 2 }, relay.url).db
  for (const side of ['cutBefore', 'cutAfter'] as const) {
    for (let step = 1, isCut = true; isCut; step++) {
      await assertUsable(on)
      let messages = 0
      relay[side] = () => ++messages === step
      const result = await on.insertAll(T, rows(40_000))()
      relay[side] = () => false
      isCut = messages >= step
      await sql.begin((tx) => tx`lock table t`)
      const allowed = E.isRight(result) ? [40_000] : result.left.outcome === 'unknown' ? [0, 40_000] : [0]
      assert.ok(allowed.includes(await count()), `${side} ${step}`)
      await sql`truncate t`
    }
  }
  relay.close()
})

test('inside a transaction it is all or nothing too, and may read from a stream of the same one', async () => {
  const swallowing = (tx: Database) => () => tx.insertAll(T, rows(50_000, 49_999))().then(E.right)
  assertHas(leftOf(await db.transaction(swallowing)()), { code: 'TRANSACTION_ROLLED_BACK' })
  assert.equal(await count(), 0)
  const copied = db.promises.transaction((tx) =>
    Promise.all([
      tx.insertAll(T, tx.queryForStream("select generate_series(1, 50000) id, 'streamed' v", Row)),
      tx.update('select 1'),
    ]),
  )
  assert.deepEqual(await copied, [50_000, 0])
})

const TRIGGERS = `
  create table log (n serial, seen text);
  create or replace function note() returns trigger language plpgsql as $$ begin insert into log (seen) select tg_op || count(*) from t; return null; end $$;
  create trigger each_row after insert or update on t for each row execute function note();
  create trigger each_statement before insert on t execute function note()`

for (const [kind, setup] of Object.entries({
  'plain table': '',
  'table with triggers': TRIGGERS,
  'table with a trigger that changes rows': `create or replace function count_in() returns trigger language plpgsql as $$ begin new.v := new.v || count(*) from t; return new; end $$;
    create trigger counts before insert on t for each row execute function count_in()`,
  'table with a stable default': `create or replace function counted() returns text stable language sql as 'select count(*)::text from t';
    alter table t alter v set default counted()`,
  view: "alter table t rename to base; create view t as select * from base; alter view t alter v set default 'of the view'",
  'partitioned table':
    "drop table t; create table t (id int primary key, v text default 'default') partition by hash (id); create table t0 partition of t for values with (modulus 2, remainder 0); create table t1 partition of t for values with (modulus 2, remainder 1)",
  'key that is equal in other ways than by text': 'alter table t alter id type numeric',
})) {
  test(`a ${kind} gets what one write after another would store`, async () => {
    await sql.unsafe(setup)
    rightOf(await db.check(T)())
    const mixed = [{ id: 1, v: 'a' }, { id: 2 }, { id: 3, v: 'c' }, { id: 4, v: undefined }]
    const again = [{ id: 1 }, { id: 5, v: 'e' }, { id: 5, v: 'last' }, { id: 2, v: 'b' }, { id: 2 }]
    const takeAll = async () => {
      const stored = [
        await list('select * from t order by id', Row),
        setup === TRIGGERS && (await list('select seen from log order by n', text)),
      ]
      await sql.unsafe(`delete from t; ${setup === TRIGGERS ? 'delete from log' : ''}`)
      return stored
    }
    for (const inserted of [mixed, [...rows(4)], [{ id: 1 }, { id: 2 }, { id: 3 }, { id: 4 }]]) {
      for (const row of inserted) rightOf(await db.insert(T, row)())
      for (const row of again) rightOf(await db.upsert(T, row)())
      const expected = await takeAll()
      assert.deepEqual(
        [rightOf(await db.insertAll(T, inserted)()), rightOf(await db.upsertAll(T, again)())],
        [4, 5],
      )
      assert.deepEqual(await takeAll(), expected)
    }
    if (kind === 'view') await sql`drop view t`
  })
}

test('row-level security, rules and a generated identity apply as they do to insert', async () => {
  await sql`alter table t enable row level security; create policy small on t using (id < 5)`.simple()
  const asMember = (length: number) =>
    db.promises.transaction(async (tx) => {
      await tx.update(
        "grant insert on t to pg_monitor; do $$ begin execute format('grant usage on schema %I to pg_monitor', current_schema); end $$; set local role pg_monitor",
      )
      return tx.insertAll(T, rows(length))
    })
  await assert.rejects(asMember(6), { code: '42501' })
  assert.equal(await asMember(5), 5)

  await sql`drop table t; create table t (id int, v text); create table log (id int); create rule logs as on insert to t do also insert into log values (new.id)`.simple()
  rightOf(await db.insertAll(T, rows(3))())
  assert.deepEqual(await list('select id from log', n), [0, 1, 2])

  await sql`drop table t; create table t (id int generated always as identity, v text default '')`.simple()
  assertHas(leftOf(await db.insertAll(table('t', Row, { optional: ['id'] }), rows(3) as never)()), {
    code: '428C9',
  })
  assert.equal(rightOf(await db.insertAll(table('t', Row, { generated: ['id', 'v'] }), [{}, {}])()), 2)
})

test.run()
