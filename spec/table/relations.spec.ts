// Writes to what is more than a plain table, and by roles with few rights.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { schema } from '../support/db.js'
import { asGuest, given, GUEST, n, refused, rowsOf, run, text, trigger } from './setup.js'

const { struct, table } = r
const Row = struct({ id: n, v: text })
const T = table('t', Row, { key: ['id'] })
const COLUMNS = '(id int primary key, v text)'
const row = (id: number, v = 'a') => ({ id, v })

/** Uses each method that needs no `on conflict`, and leaves the table empty. */
async function withoutConflicts(db: r.PromiseDatabase, Rows = T) {
  await db.check(Rows)
  assert.deepEqual(await db.insert(Rows, row(1)), row(1))
  assert.equal(await db.insertAll(Rows, [row(2), row(3)]), 2)
  assert.deepEqual(await db.insertAllReturning(Rows, [row(5), row(4)]), [row(5), row(4)])
  assert.deepEqual(await db.patch(Rows, row(1), { v: 'b' }), row(1, 'b'))
  assert.equal(await db.patch(Rows, row(1), { v: 'c' }), undefined)
  assert.equal(await db.patchAll(Rows, [row(2, 'b'), row(9), row(3, 'b'), { id: 4 }]), 3)
  assert.deepEqual(await db.find(Rows, { id: 2 }), row(2, 'b'))
  for (const stored of [row(1, 'b'), row(2, 'b'), row(3, 'b'), row(4), row(5)])
    assert.deepEqual(await db.delete(Rows, { id: stored.id }), stored)
  assert.equal(await db.delete(Rows, { id: 1 }), undefined)
}

async function withConflicts(db: r.PromiseDatabase, Rows = T) {
  assert.deepEqual(await db.insertIfAbsent(Rows, row(1)), row(1))
  assert.equal(await db.insertIfAbsent(Rows, row(1, 'b'), { on: ['id'] }), undefined)
  assert.deepEqual(await db.upsert(Rows, row(1, 'b'), { update: [] }), row(1))
  assert.deepEqual(await db.upsert(Rows, row(1, 'b')), row(1, 'b'))
  assert.equal(await db.insertAll(Rows, [row(1), row(2)], { ifAbsent: true }), 1)
  assert.equal(await db.upsertAll(Rows, [row(2, 'b'), row(3), row(3, 'b')]), 3)
  assert.deepEqual(await db.upsertAllReturning(Rows, [row(3), row(4)], { update: [] }), [row(3, 'b'), row(4)])
}

const GRANTED = `grant all on all tables in schema ${schema} to ${GUEST}`

for (const [kind, create] of Object.entries({
  view: `create table base ${COLUMNS}; create view t as select v, id from base where id > 0 with check option`,
  'partitioned table': `create table t ${COLUMNS} partition by range (id);
    create table low partition of t for values from (0) to (3);
    create table high (v text, id int not null); alter table t attach partition high default`,
  partition: `create table whole ${COLUMNS} partition by list (id); create table t partition of whole default`,
  'parent by inheritance': `create table t ${COLUMNS}; create table child (more int) inherits (t)`,
  'table with a policy': `create table t ${COLUMNS}; alter table t enable row level security;
    create policy positive on t using (id > 0); insert into t values (-1, 'hidden')`,
  'table with a rule for another event': `create table t ${COLUMNS}; create rule tells as on delete to t do also notify gone`,
  'table with dropped and computed columns': `create table t (gone int, id int primary key, v text,
    twice int generated always as (id * 2) stored unique); alter table t drop gone`,
})) {
  test(`each method works on a ${kind}`, async () => {
    const db = (await given(`${create}; ${GRANTED}`, asGuest)).promises
    await withoutConflicts(db)
    await withConflicts(db)
  })
}

const JOINED = `create table base ${COLUMNS}; create view t as select id, v from base left join (select 1) one on true;`

for (const [kind, create] of Object.entries({
  'view with instead-of triggers':
    JOINED +
    trigger('instead of insert on t', 'insert into base values (new.*); return new') +
    trigger('instead of update on t', 'update base set v = new.v where id = old.id; return new') +
    trigger('instead of delete on t', 'delete from base where id = old.id; return old'),
  'view with rules': `${JOINED}
    create rule inserts as on insert to t do instead insert into base values (new.id, new.v) returning *;
    create rule updates as on update to t do instead update base set v = new.v where id = old.id returning base.*;
    create rule deletes as on delete to t do instead delete from base where id = old.id returning base.*`,
  'table with rules': `create table t ${COLUMNS}; create table log (id int);
    create rule inserts as on insert to t do also insert into log values (new.id);
    create rule updates as on update to t do also insert into log values (old.id)`,
})) {
  test(`each method without a conflict works on a ${kind}`, async () =>
    withoutConflicts((await given(create)).promises))
}

test("tables and columns may have the names that rowfold's statements use", async () => {
  const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`
  const names = ['stored', 'excluded', 'given', 'status', 'outcome', 'new_row', 'matches', 'is_current']
  for (const name of [...names, 'rowfold_status', 'the_written', 'tgtype', 'select', `a"b' $1 \\ */ é`]) {
    const { promises: db } = await given(
      `create table ${quoted(name)} (id int primary key, ${quoted(name)} text)`,
    )
    const Odd = table(name, struct({ id: n, v: r.field(name, r.string) }), { key: ['id'] })
    await withoutConflicts(db, Odd)
    await withConflicts(db, Odd)
  }
})

test('a role needs rights only on the columns of the mapper, and an added column disturbs nothing', async () => {
  const { promises: db } = await given(
    `create table t (id int primary key, secret text, v text);
    grant select (id, v), insert (id, v), update (v), delete on t to ${GUEST}`,
    { ...asGuest, max: 1 },
  )
  await withoutConflicts(db)
  await run('alter table t add more int')
  await db.transaction((tx) => withoutConflicts(tx))
  await withConflicts(db)
})

test('a role that may only select finds, and one that may not update deletes', async () => {
  const { promises: db } = await given(
    `create table t ${COLUMNS}; insert into t values (1, 'a'), (2, 'a'); grant select on t to ${GUEST};
    create materialized view m as select * from t; grant select on m to ${GUEST}`,
    asGuest,
  )
  assert.deepEqual(await db.transaction((tx) => tx.find(T, { id: 1 }), { readOnly: true }), row(1))
  assert.deepEqual(await db.find(table('m', Row), { id: 1 }), row(1))
  await run(`grant delete on t to ${GUEST}`)
  assert.deepEqual(await db.delete(T, { id: 1 }), row(1))
  await run(trigger('before delete on t', 'return old'))
  assert.deepEqual(await db.delete(T, { id: 2 }), row(2))
})

test('where a role may insert and not select, the error says that insertAll does not read', async () => {
  for (const rights of [
    `grant insert on t to ${GUEST}`,
    `${GRANTED}; alter table t enable row level security; create policy adds on t for insert with check (true)`,
  ]) {
    const db = (await given(`create table t ${COLUMNS}; ${rights}`, asGuest)).promises
    const advice = { code: '42501', message: /reads the row back.*insertAll does not/ }
    await refused(db.insert(T, row(1)), advice)
    await refused(db.insertIfAbsent(T, row(1)), advice)
    await refused(db.insertAllReturning(T, [row(1)]), advice)
    assert.equal(await db.insertAll(T, [row(1)]), 1)
    assert.equal(await db.insertAll(T, [row(1), row(2)], { ifAbsent: true }), 1)
  }
})

test('a row that a policy shows and keeps from changing is not found by a write', async () => {
  const { promises: db } = await given(
    `create table t ${COLUMNS}; insert into t values (1, 'a'); ${GRANTED};
    alter table t enable row level security; create policy reads on t for select using (true)`,
    asGuest,
  )
  assert.equal(await db.patch(T, { id: 1 }, { v: 'b' }), undefined)
  assert.equal(await db.patchAll(T, [row(1, 'b')]), 0)
  assert.equal(await db.delete(T, { id: 1 }), undefined)
  assert.deepEqual(await db.find(T, { id: 1 }), row(1))
})

test('a bulk write is refused what single writes are', async () => {
  for (const [create, code] of [
    [
      'create domain needed as int not null; create table t (id int primary key, v text, more needed)',
      '23502',
    ],
    [
      'create domain needed as int check (value is not null); create table t (id int primary key, v text, more needed)',
      '23514',
    ],
    [
      `create table t ${COLUMNS}; alter table t enable row level security;
      create function total() returns bigint stable security definer language sql as 'select count(*) from t';
      create policy reads on t for select using (true); create policy few on t for insert with check (total() < 2)`,
      '42501',
    ],
    [
      `create table t (id int primary key, v text, parent int generated always as (id % 3 + 1) stored references t)`,
      '23503',
    ],
  ]) {
    const db = (await given(`${create}; ${GRANTED}`, asGuest)).promises
    const values = [row(1), row(2), row(3)]
    await refused(db.insertAll(T, values), { code })
    await refused(db.insertAll(T, values, { ifAbsent: true }), { code })
    await refused(db.upsertAllReturning(T, values), { code })
    assert.deepEqual(await rowsOf('select from t'), [])
  }
})

test('a row that a trigger stores elsewhere is stored once, and the error says so', async () => {
  const redirect = trigger('before insert on t', 'insert into other values (new.*); return null')
  for (const isKnown of [true, false]) {
    for (const write of [
      (db: r.PromiseDatabase) => db.insert(T, row(1)),
      (db: r.PromiseDatabase) => db.upsert(T, row(1)),
    ]) {
      const db = (await given(`create table t ${COLUMNS}; create table other (like t)`)).promises
      if (!isKnown) await db.check(T)
      await run(redirect)
      await refused(write(db), { _tag: 'IncorrectResultSize', actual: 0, outcome: 'committed' })
      assert.equal((await rowsOf('select from other')).length, 1)
      await db.transaction((tx) => refused(write(tx), { _tag: 'IncorrectResultSize', outcome: undefined }))
      await refused(db.insertAllReturning(T, [row(1)]), { _tag: 'IncorrectResultSize', outcome: undefined })
      assert.equal((await rowsOf('select from other')).length, 2)
    }
  }
})

test('an upsert with nothing to set finds a row whose key a trigger has changed', async () => {
  const { promises: db } = await given(
    `create table t ${COLUMNS}; ${trigger('before insert on t', 'new.id := abs(new.id); return new')}`,
  )
  assert.deepEqual(await db.upsert(T, row(-1), { update: [] }), row(1))
  assert.deepEqual(await db.upsert(T, row(-1, 'b'), { update: [] }), row(1))
})

test('tenants with enums of their own are written, or the error names prepare and schema', async () => {
  const tenants = [`${schema}_a`, `${schema}_b`]
  const create = (tenant: string) => `drop schema if exists ${tenant} cascade; create schema ${tenant};
    create type ${tenant}.letter as enum ('a', 'b', 'c'); create table ${tenant}.t (id int primary key, v ${tenant}.letter);`
  const inTenant = (db: r.PromiseDatabase, tenant: string, Rows = T) =>
    db.transaction(async (tx) => {
      await tx.update(`set local search_path = ${tenant}`)
      await withoutConflicts(tx, Rows)
      await tx.insert(Rows, row(7))
      await tx.delete(Rows, row(7))
    })
  const inserting = (db: r.PromiseDatabase, tenant: string, id: number) =>
    db.transaction((tx) => tx.update(`set local search_path = ${tenant}`).then(() => tx.insert(T, row(id))))

  const unprepared = (await given(tenants.map(create).join(''), { max: 1, prepare: false })).promises
  for (const [id, tenant] of [...tenants, ...tenants].entries()) await inserting(unprepared, tenant, id)
  const db = (await given(tenants.map(create).join(''), { max: 1 })).promises
  for (const tenant of tenants) await inTenant(db, tenant, table('t', Row, { key: ['id'], schema: tenant }))
  for (const [id, tenant] of [...tenants, ...tenants].entries()) {
    const result = await inserting(db, tenant, id).catch((error: Error) => error.message)
    if (typeof result === 'string') assert.match(result, /prepare: false.*schema/)
    else assert.deepEqual(await rowsOf(`select id from ${tenant}.t where id = ${id}`), [[id]])
  }
  await run(`drop schema ${tenants.join()} cascade`)
})

test('check requires a column whose domain, or one below it, refuses NULL', async () => {
  const domains = 'create domain needed as int not null; create domain outer_one as needed;'
  const db = (await given(`${domains} create table t (id int, v text, more outer_one)`)).promises
  await refused(db.check(T), { _tag: 'UnexpectedColumn', column: 'more', message: /required/ })
  await run('alter domain outer_one set default 1')
  await db.check(T)
  assert.equal(await db.insertAll(T, [row(1)]), 1)
})

test('an upsert with nothing to set stores a redirected row only once', async () => {
  const db = await given(`
    create table t (id int primary key); create table elsewhere (id int);
    ${trigger('before insert on t', 'insert into elsewhere values (new.id); return null')}`)
  const Keys = r.table('t', r.struct({ id: n }), { key: ['id'] })
  await refused(db.promises.upsert(Keys, { id: 1 }), { _tag: 'IncorrectResultSize', outcome: 'committed' })
  assert.deepEqual(await rowsOf('select id from elsewhere'), [[1]])
})

test.run()
