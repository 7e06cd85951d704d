// A migration of a composite type leaves no sign in a result, and must never move a value to another property.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { composite, field, int, struct } from '../../src/index.js'
import { db, open, openPool, sql } from '../support/db.js'
import { DRIVER } from '../support/drivers.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'

const n = field(int)
const Pair = struct({ a: n, b: n })
const pair = field(composite(Pair))
const CHANGED = { _tag: 'QueryFailed', code: '0A000', message: /composite type .* was changed/ }
let count = 0

/** A new type, and a table of it whose rows have a = 1 and b = 2. After `swap` they have a = 2 and b = 1. */
async function setUp(rows = 1) {
  const type = `pair${++count}`
  const table = `${type}s`
  await sql.unsafe(`
    create type ${type} as (a int, b int);
    create table ${table} (id serial primary key, v ${type});
    insert into ${table} (v) select (1, 2)::${type} from generate_series(1, ${rows})`)
  const alter = (...changes: string[]) =>
    sql.unsafe(changes.map((each) => `alter type ${type} ${each}`).join(';'))
  const swap = () => alter('rename attribute a to c', 'rename attribute b to a', 'rename attribute c to b')
  const size = async () => Number((await sql.unsafe(`select count(*) from ${table}`))[0]!.count)
  return { type, table, alter, swap, size, query: `select v from ${table}` }
}

/** Runs a migration while a statement that calls `GATE` waits in it. */
const GATE = 'pg_advisory_xact_lock_shared(23)'
async function during<A>(call: () => Promise<A>, migrate: () => Promise<unknown>): Promise<A> {
  const holder = await sql.reserve()
  await holder`select pg_advisory_lock(23)`
  const result = call()
  while (
    (await sql`select from pg_locks where locktype = 'advisory' and objid = 23 and not granted`).length === 0
  );
  await migrate()
  await holder`select pg_advisory_unlock(23)`
  holder.release()
  return result
}

test('the next query sees a renamed, an added and a dropped attribute', async () => {
  for (const inTransaction of [false, true]) {
    const { query, swap, alter } = await setUp()
    const read = () =>
      (inTransaction
        ? db.transaction((tx) => tx.queryForObject(query, pair))
        : db.queryForObject(query, pair))()
    assert.deepEqual(rightOf(await read()), { a: 1, b: 2 })
    await swap()
    assert.deepEqual(rightOf(await read()), { a: 2, b: 1 })
    await alter('add attribute d int')
    assert.deepEqual(rightOf(await read()), { a: 2, b: 1 })
    await alter('drop attribute b', 'add attribute e int')
    assertHas(leftOf(await read()), { _tag: 'MissingColumn', path: ['b'] })
  }
})

test('so it does for a whole row, and for a type inside another', async () => {
  const { table, swap } = await setUp()
  const read = db.queryForObject(
    `select array_agg(t) from ${table} t`,
    field(r.array(composite(struct({ v: pair })))),
  )
  assert.deepEqual(rightOf(await read()), [{ v: { a: 1, b: 2 } }])
  await swap()
  assert.deepEqual(rightOf(await read()), [{ v: { a: 2, b: 1 } }])
  await sql.unsafe(`alter table ${table} drop id, add other int`)
  assert.deepEqual(rightOf(await read()), [{ v: { a: 2, b: 1 } }])
})

test('rows from before a migration are not read with the names from after it', async () => {
  const { table, alter } = await setUp()
  // The first row has been written when the second one waits.
  const query = `select v from ${table} union all select null from ${GATE}`
  const values = await during(db.queryForList(query, r.nullable(field(composite(struct({ b: n }))))), () =>
    alter('drop attribute a', 'add attribute c int'),
  )
  assert.deepEqual(rightOf(values), [{ b: 2 }, null])
})

test('a write is sent once, before and during a migration', async () => {
  const { type, table, swap, size } = await setUp(0)
  const insert = db.queryForObject(
    `insert into ${table} (v) select (1, 2)::${type} from ${GATE} returning v`,
    pair,
  )
  assert.deepEqual(rightOf(await insert()), { a: 1, b: 2 })
  await swap()
  assert.deepEqual(rightOf(await insert()), { b: 1, a: 2 })
  assertHas(leftOf(await during(insert, swap)), { ...CHANGED, outcome: 'committed' })
  assert.equal(await size(), 3)
})

test('a function that writes is not called twice', async () => {
  const { type, table, swap, alter, size } = await setUp(0)
  await sql.unsafe(
    `create function add_${type}() returns ${type} language sql as $$ insert into ${table} (v) values (null) returning null::${type} $$`,
  )
  const call = db.queryForObject(`select add_${type}()`, r.nullable(pair))
  rightOf(await call())
  await alter('add attribute d int')
  rightOf(await call())
  await swap()
  assertHas(leftOf(await call()), CHANGED)
  rightOf(await call())
  assert.equal(await size(), 4)
})

test("a transaction's snapshot does not hide a migration", async () => {
  const { query, swap } = await setUp()
  let attempts = 0
  const read = db.promises.transaction(
    async (tx) => {
      await tx.queryForObject('select 1', n)
      if (++attempts === 1) await swap()
      return tx.queryForObject(query, pair)
    },
    { isolation: 'repeatable read', retries: 1 },
  )
  assert.deepEqual(await read, { a: 2, b: 1 })
  assert.equal(attempts, 2)
})

test('one text may mean the types of several schemas', async () => {
  const tenants = [await setUp(), await setUp()]
  await tenants[1]!.swap()
  const unprepared = open({ prepare: false })
  for (const index of [0, 1, 0]) {
    const value = await unprepared.promises.transaction(async (tx) => {
      await tx.update(`create temp view tenant as ${tenants[index]!.query}`)
      const values = await tx.queryForObject('select v from tenant', pair)
      await tx.update('drop view tenant')
      return values
    })
    assert.equal(value.a, index + 1)
  }
})

test('a stream ends at a migration, on each kind of connection', async () => {
  const reserved = await openPool().reserve()
  const begun = await openPool().reserve()
  await begun.raw('begin')
  const single = [reserved.db, begun.db]
  // postgres.js runs nothing beside a cursor on these.
  for (const on of DRIVER === 'postgres' ? single.splice(0) : []) {
    const [item] = await collect(on.queryForStream((await setUp()).query, pair))
    assertHas(leftOf(item!), { code: '0A000', message: /stream on the pool/ })
  }
  for (const on of [db, open({ max: 1 }), ...single]) {
    const { query, swap } = await setUp(5)
    const items = []
    for await (const item of on.queryForStream(query, pair, { batchSize: 2 }))
      if (items.push(item) === 1) await swap()
    assertHas(leftOf(items.pop()!), { ...CHANGED, outcome: undefined })
    assert.deepEqual(items.map(rightOf), Array(2).fill({ a: 1, b: 2 }))
    const again = await collect(on.queryForStream(query, pair, { batchSize: 2 }))
    assert.deepEqual(again.map(rightOf), Array(5).fill({ a: 2, b: 1 }))
    for await (const item of on.queryForStream(query, pair, { batchSize: 2 })) if (rightOf(item)) break
  }
  await begun.raw('rollback')
  reserved.release()
  begun.release()
})

test("a table's guard sees a changed composite column", async () => {
  const { table, swap, alter } = await setUp(0)
  const T = r.table(table, struct({ id: n, v: pair }))
  const row = (id: number) => ({ id, v: { a: 1, b: 2 } })
  const stored = async () => (await sql.unsafe(`select (v).a from ${table} order by id desc`))[0]!.a
  const writes = [
    db.insert(T, row(1)),
    db.insert(T, row(2)),
    db.insertAll(T, [row(3)]),
    db.patch(T, { id: 3 }, row(4)),
  ]
  for (const write of writes) {
    rightOf<unknown>(await write())
    assert.equal(await stored(), 1)
    await swap()
  }
  await alter('add attribute d int')
  assert.deepEqual(rightOf(await db.insert(T, row(5))()), row(5))

  async function* rows() {
    yield row(6)
    await swap()
    yield row(7)
  }
  assertHas(leftOf(await db.insertAll(T, rows())()), CHANGED)
  assert.equal((await sql.unsafe(`select from ${table} where id > 5`)).length, 0)
})

test.run()
