// `find`, `patch` and `delete`: which row they take, and what they say of it.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import '../support/db.js'
import { given, n, racing, refused, rowsOf, run, text, trigger } from './setup.js'

const { field, nullable, struct, table } = r
const T = table('t', struct({ id: n, v: nullable(text) }), { key: ['id'] })
const KEYED = "create table t (id int primary key, v text, at timestamptz); insert into t values (1, 'free');"
const STAMPED = trigger('before update on t', 'new.at := clock_timestamp(); return new')
const SUPPRESSED =
  'create trigger quiet before update on t for each row execute function suppress_redundant_updates_trigger();'
const free = { id: 1, v: 'free' }
const several = { _tag: 'IncorrectResultSize', expected: 1, actual: 2, outcome: undefined }

test('find and delete give the row that matches all of where', async () => {
  const db = (await given(`${KEYED} insert into t values (2, null)`)).promises
  for (const method of ['find', 'delete'] as const) {
    for (const where of [{ id: 3 }, { id: 1, v: 'other' }, { id: 1, v: null }])
      assert.equal(await db[method](T, where), undefined)
    await refused(db[method](T, { id: 1, v: undefined }), { path: ['v'], phase: 'write' })
    await refused(db[method](T, { v: 'free' } as never), { path: ['id'], phase: 'write' })
    await refused(db[method](T, { id: 1, vv: 1 } as never), { code: 'INVALID_ARGUMENT' })
    await refused(db[method](table('t', T.mapper), {}), { code: 'INVALID_ARGUMENT' })
    assert.deepEqual(await db[method](T, { id: 1 }), free)
    assert.deepEqual(await db[method](T, { id: 2, v: null }), { id: 2, v: null })
  }
  assert.deepEqual(await rowsOf('select from t'), [])
})

for (const [cause, migration] of Object.entries({
  'its key has been dropped': "alter table t drop constraint t_pkey; insert into t values (1, 'free')",
  'its key has been replaced': `alter table t drop constraint t_pkey, add constraint t_pkey exclude (v with =) where (id > 1);
    insert into t values (1, 'free')`,
  'it has got a child': "create table child () inherits (t); insert into child values (1, 'free')",
})) {
  test(`several matches change nothing, also in a table that was unique until ${cause}`, async () => {
    for (const call of [
      (db: r.PromiseDatabase) => db.find(T, { id: 1 }),
      (db: r.PromiseDatabase) => db.delete(T, { id: 1 }),
      (db: r.PromiseDatabase) => db.patch(T, { id: 1 }, { v: 'taken' }),
      (db: r.PromiseDatabase) => db.patchAll(T, [{ id: 1, v: 'taken' }]),
    ]) {
      const db = (await given(KEYED)).promises
      await db.check(T)
      await run(migration)
      await refused(call(db), several)
      assert.deepEqual(await rowsOf('select v from t'), [['free'], ['free']])
    }
  })
}

for (const [kind, setup] of Object.entries({
  'plain table': KEYED,
  'table with a trigger': KEYED + STAMPED,
  'table with a policy': `${KEYED} alter table t enable row level security`,
  'table with a rule': `${KEYED} create rule tells as on update to t do also notify changed`,
  view: `${KEYED + STAMPED} alter table t rename to base; create view t as select * from base`,
})) {
  test(`of eight callers that race for a row of a ${kind}, one gets it`, async () => {
    const db = (await given(setup, { max: 8 })).promises
    const winners = async (call: () => Promise<unknown>) =>
      (await Promise.all(Array.from({ length: 8 }, call))).filter(Boolean)
    for (let round = 0; round < 15; round++) {
      assert.deepEqual(await winners(() => db.patch(T, free, { v: 'taken' })), [{ id: 1, v: 'taken' }])
      assert.deepEqual(await winners(() => db.delete(T, { id: 1 })), [{ id: 1, v: 'taken' }])
      await db.insert(T, free)
    }
  })

  test(`a row of a ${kind} that is deleted and inserted again meanwhile is found`, async () => {
    const db = (await given(setup)).promises
    const again = "delete from t; insert into t values (1, 'again')"
    assert.deepEqual(await racing(again, () => db.patch(T, { id: 1 }, { v: 'new' })), { id: 1, v: 'new' })
    assert.deepEqual(await racing(again, () => db.delete(T, { id: 1 })), { id: 1, v: 'again' })
  })
}

test('an update that is suppressed as redundant has found its row, whenever the trigger was added', async () => {
  const db = (await given(KEYED)).promises
  await db.patch(T, { id: 1 }, { v: 'free' })
  await run(SUPPRESSED)
  assert.deepEqual(await db.patch(T, { id: 1 }, { v: 'free' }), free)
  assert.equal(await db.patchAll(T, [free, { id: 2, v: 'free' }]), 1)
  assert.deepEqual(await db.patch(T, { id: 1 }, { v: 'free' }), free)
})

test('a trigger that takes the place of a write runs once, also if it is new', async () => {
  for (const event of ['update', 'delete']) {
    const db = (await given(`${KEYED} create table log (id int)`)).promises
    await db.check(T)
    await run(trigger(`before ${event} on t`, 'insert into log values (old.id); return null'))
    for (const calls of [1, 2]) {
      const call = event === 'update' ? db.patch(T, { id: 1 }, { v: 'new' }) : db.delete(T, { id: 1 })
      await refused(call, { _tag: 'IncorrectResultSize', actual: 0, outcome: 'committed' })
      assert.equal((await rowsOf('select from log')).length, calls)
    }
  }
})

test('where matches a column of any type, and a key of that type serves in bulk', async () => {
  const types = `
    create type mood as enum ('sad', 'glad'); create domain feeling as mood; create domain deep as feeling;
    create type pair as (a int, b text); create domain couple as pair; create domain moods as mood[];
    create domain document as json;`
  const list = field(r.array(r.string))
  const cases: [string, r.Mapper<unknown>, unknown, unknown][] = [
    ['feeling', text, 'sad', 'glad'],
    ['deep', text, 'sad', 'glad'],
    ['moods', list, ['sad'], ['glad']],
    ['feeling[]', list, ['sad'], ['glad']],
    ['pair', field(r.raw), '(1,a)', '(1,)'],
    ['couple', field(r.raw), '(1,a)', '(2,"b c")'],
    ['pair[]', field(r.raw), '{"(1,a)"}', '{}'],
    ['document', field(r.json(struct({ a: n }))), { a: 1 }, { a: 2 }],
    ['point', field(r.raw), '(1,2)', '(2,1)'],
    ['box', field(r.raw), '(1,1),(0,0)', '(2,2),(1,1)'],
    ['char(2)', text, 'ab', 'cd'],
    ['bit(2)', field(r.raw), '01', '10'],
    ['int4range', field(r.raw), '[1,3)', 'empty'],
    ['interval', text, '1 day', '02:00:00'],
  ]
  for (const [type, mapper, one, other] of cases) {
    const db = (await given(`${types} create table t (id int primary key, k ${type}, v text)`)).promises
    const Row = struct({ id: n, k: mapper, v: text })
    const [ById, ByValue] = [table('t', Row, { key: ['id'] }), table('t', Row, { key: ['k'] })]
    const rows = [one, other].map((k, id) => ({ id, k, v: '' }))
    assert.deepEqual(await db.insertAllReturning(ById, rows), rows, type)
    assert.equal(await db.patchAll(ById, rows), 2, type)
    assert.deepEqual(await db.upsertAllReturning(ById, rows), rows, type)
    assert.deepEqual(await db.find(ByValue, { k: one }), rows[0], type)
    assert.deepEqual(await db.patch(ById, { id: 1, k: other }, { k: other }), rows[1], type)
    assert.equal(await db.patchAll(ByValue, [{ k: other, v: 'b' }]), 1, type)
    assert.deepEqual(await db.delete(ByValue, { k: other }), { id: 1, k: other, v: 'b' }, type)
  }
})

test('a deleted row that cannot be read is committed, or fails its transaction', async () => {
  const db = (await given('create table t (id int, v text); insert into t values (1, null)')).promises
  const Strict = table('t', struct({ id: n, v: text }), { key: ['id'] })
  await refused(db.find(Strict, { id: 1 }), { _tag: 'TypeMismatch', outcome: undefined })
  const swallowing = db.transaction((tx) => tx.delete(Strict, { id: 1 }).catch(() => undefined))
  await refused(swallowing, { code: 'TRANSACTION_ROLLED_BACK' })
  await refused(db.delete(Strict, { id: 1 }), { _tag: 'TypeMismatch', outcome: 'committed' })
  assert.deepEqual(await rowsOf('select from t'), [])
})

test.run()
