// What `insertIfAbsent`, `ifAbsent` and the upserts do where a row is there already.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { serverVersion, sql } from '../support/db.js'
import { asGuest, given, GUEST, n, racing, refused, rowsOf, run, text, trigger } from './setup.js'

const { nullable, struct, table } = r
const User = struct({ id: text, email: text, name: text })
const T = table('t', User, { key: ['id'] })
const COLUMNS = 'id text primary key, email text, name text, deleted bool default false'
const ADA = "insert into t values ('k1', 'ada', 'Ada');"
const USERS = `create table t (${COLUMNS}, unique (email)); ${ADA}`
const IGNORING_CASE =
  "create collation ignoring_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);"
const ada = { id: 'k1', email: 'ada', name: 'Ada' }
const rival = { id: 'k2', email: 'ada', name: 'Rival' }
const bo = { id: 'k3', email: 'bo', name: 'Bo' }
const byEmail = { on: ['email'] } as const
const versions = () => rowsOf('select xmin::text, ctid::text from t')

type Options = { readonly on?: readonly string[]; readonly update?: readonly string[] }
type Upsert = (db: r.PromiseDatabase, table: never, value: object, options?: Options) => Promise<unknown>

/** Each form of upsert, made to give the row that it leaves. */
const UPSERTS: Record<string, Upsert> = {
  upsert: (db, table, value, options) => db.upsert(table, value as never, options as never),
  upsertAllReturning: async (db, table, value, options) =>
    (await db.upsertAllReturning(table, [value] as never, options as never))[0],
  upsertAll: async (db, table, value, options) => {
    assert.equal(await db.upsertAll(table, [value] as never, options as never), 1)
    return db.queryForObject('select * from only t', (table as r.Table<unknown>).mapper)
  },
}

test('insertIfAbsent and ifAbsent leave a conflicting row untouched, by any index or by that of on', async () => {
  const db = (await given(USERS)).promises
  const before = await versions()
  for (const value of [rival, { ...bo, id: 'k1' }]) {
    assert.equal(await db.insertIfAbsent(T, value), undefined)
    assert.equal(await db.insertAll(T, [value], { ifAbsent: true }), 0)
  }
  assert.equal(await db.insertIfAbsent(T, rival, byEmail), undefined)
  await refused(db.insertIfAbsent(T, rival, { on: ['id'] }), { code: '23505' })
  await refused(db.insertAll(T, [bo, rival], { ifAbsent: true, on: ['id'] }), { code: '23505' })
  await refused(db.insertAll(T, [rival], { ifAbsent: false }), { code: '23505' })
  assert.deepEqual(await versions(), before)

  const values = [rival, bo, { ...bo, id: 'k4' }]
  assert.deepEqual(await db.insertAllReturning(T, values, { ifAbsent: true, ...byEmail }), [bo])
  await db.delete(T, bo)
  assert.equal(await db.insertAll(T, values, { ifAbsent: true }), 1)
  assert.deepEqual(await db.delete(T, { id: bo.id }), bo)
  assert.deepEqual(await db.insertIfAbsent(T, bo), bo)
})

for (const [method, upsert] of Object.entries(UPSERTS)) {
  const Users = T as never

  test(`${method} keeps the key, and sets what update lists`, async () => {
    const db = (await given(USERS)).promises
    assert.deepEqual(await upsert(db, Users, rival, byEmail), { ...ada, name: 'Rival' })
    const renamed = { id: 'k1', email: 'new', name: 'New' }
    assert.deepEqual(await upsert(db, Users, renamed, { update: ['email'] }), { ...renamed, name: 'Rival' })
    const moved = { id: 'k9', email: 'new', name: 'Rival' }
    assert.deepEqual(await upsert(db, Users, moved, { ...byEmail, update: ['id'] }), moved)
  })

  test(`${method} does not set what it matched on`, async () => {
    const db = await given(
      `${USERS} create table child (email text references t (email), id text references t);
      grant select, insert, update (name) on t to ${GUEST}`,
      { connection: { ...asGuest.connection, lock_timeout: '2s' } },
    )
    await sql.begin(async (other) => {
      await other`insert into child values ('ada', 'k1')`
      assert.deepEqual(await upsert(db.promises, Users, rival, byEmail), { ...ada, name: 'Rival' })
      assert.deepEqual(await upsert(db.promises, Users, ada, { ...byEmail, update: [] }), {
        ...ada,
        name: 'Rival',
      })
    })
  })

  test(`${method} with an empty update gives the row unchanged, also if it was inserted meanwhile`, async () => {
    const db = (await given(USERS + trigger('before update on t', "raise 'updated'"))).promises
    const keep = () => upsert(db, Users, rival, { ...byEmail, update: [] })
    const before = await versions()
    assert.deepEqual(await keep(), ada)
    assert.deepEqual(await versions(), before)
    await run('delete from t')
    assert.deepEqual(await racing(ADA, keep), ada)
    assert.deepEqual(await racing('delete from t', keep), rival)
  })

  test(`${method} updates a row with a value that could not be a new one`, async () => {
    const db = (await given(`${USERS} create table child () inherits (t)`)).promises
    const Partial = table('t', User, { key: ['id'], optional: ['name'] }) as never
    const unreadable = { _tag: 'TypeMismatch', path: ['name'], row: 0, phase: 'write', outcome: undefined }
    assert.deepEqual(await upsert(db, Partial, { id: 'k1', email: 'new' }), { ...ada, email: 'new' })
    assert.deepEqual(await upsert(db, Partial, { id: 'k2', email: 'new' }, byEmail), { ...ada, email: 'new' })
    await refused(upsert(db, Partial, { id: 'k2', email: 'bo' }), unreadable)
    await refused(upsert(db, Partial, { id: 'k2', email: 'bo' }, { update: [] }), unreadable)
    // The parent's index does not cover this row, so there is no conflict with it.
    await run("insert into child values ('k2', 'bo', 'Bo')")
    await refused(upsert(db, Partial, { id: 'k2', email: 'bo' }), unreadable)
    await refused(
      racing('delete from t', () => upsert(db, Partial, { id: 'k1', email: 'x' })),
      unreadable,
    )
    assert.deepEqual(await rowsOf('select from t'), [])
  })

  test(`${method} finds a partial or an expression index`, async () => {
    const hasIcu = (await rowsOf("select from pg_collation where collname = 'und-x-icu'")).length > 0
    for (const [index, email] of [
      ['(email) where not deleted', 'ada'],
      ['(lower(email))', 'ADA'],
      ["(lower(email)) include (name) where not deleted and name <> '$1 ''%'", 'ADA'],
      ['(email text_pattern_ops desc)', 'ada'],
      ...(hasIcu ? [['(email collate ignoring_case)', 'ADA'] as const] : []),
    ] as const) {
      const { promises: db } = await given(`
        ${hasIcu ? IGNORING_CASE : ''}
        create table t (${COLUMNS}); create unique index on t ${index}; ${ADA}`)
      const value = { ...rival, email }
      assert.deepEqual(await upsert(db, Users, value, { ...byEmail, update: [] }), ada, index)
      assert.deepEqual(await upsert(db, Users, value, byEmail), { ...ada, name: 'Rival' }, index)
      assert.equal(await db.insertIfAbsent(T, value, byEmail), undefined, index)
      assert.equal(await db.upsertAll(T, [value, { ...rival, name: 'Last' }], byEmail), 2, index)
      assert.deepEqual(await rowsOf('select id, email, name from t'), [['k1', 'ada', 'Last']], index)
    }
  })
}

test('a row outside a partial index is no conflict', async () => {
  const { promises: db } = await given(`
    create table t (${COLUMNS}); create unique index on t (email) where not deleted; ${ADA} update t set deleted = true`)
  assert.deepEqual(await db.upsert(T, rival, { ...byEmail, update: [] }), rival)
  assert.deepEqual(await db.upsert(T, { ...ada, id: 'k5' }, { ...byEmail, update: [] }), rival)
})

test('on needs one index, of which a plain one wins, and otherwise lists them', async () => {
  const db = (await given(`create table t (${COLUMNS}); ${ADA}`)).promises
  const calls = [
    () => db.upsert(T, rival, byEmail),
    () => db.insertIfAbsent(T, rival, byEmail),
    () => db.upsertAll(T, [rival], byEmail),
    () => db.insertAll(T, [rival], { ifAbsent: true, ...byEmail }),
  ]
  await run('create unique index wider on t (email, name); create index on t (email)')
  for (const call of calls) await refused(call(), { code: '42P10', message: /no unique.*t_pkey.*wider/ })
  await run(
    'create unique index live on t (email) where deleted; create unique index low on t (lower(email))',
  )
  for (const call of calls) await refused(call(), { code: '42P10', message: /several.*live.*low/ })
  await run('create unique index plain on t (email)')
  await refused(db.upsert(T, { ...rival, email: 'ADA' }, byEmail), { code: '23505', constraint: 'low' })
  await run('drop index plain, live')
  assert.equal((await db.upsert(T, { ...rival, email: 'ADA' }, byEmail)).id, 'k1')
})

test('NULLs conflict only where the index says so', async () => {
  const isRecent = (await serverVersion()) >= 15
  const Loose = table('t', struct({ id: n, email: nullable(text), name: text }), { key: ['id'] })
  const values = [1, 2].map((id) => ({ id, email: null, name: `name ${id}` }))
  for (const clause of isRecent ? ['', 'nulls not distinct'] : ['']) {
    for (const update of [[], ['name']] as const) {
      const db = (await given(`create table t (id int, email text unique ${clause}, name text)`)).promises
      const stored = await db.upsertAllReturning(Loose, values, { ...byEmail, update })
      assert.deepEqual(
        stored.map(({ id }) => id),
        clause ? [1, 1] : [1, 2],
      )
    }
  }
})

test('callers that race to make one row all get that row', async () => {
  const db = (await given(USERS, { max: 8 })).promises
  for (let round = 0; round < 15; round++) {
    const values = Array.from({ length: 8 }, (_, at) => ({
      id: `${round} ${at}`,
      email: `${round}`,
      name: '',
    }))
    const got = await Promise.all(values.map((value) => db.upsert(T, value, { ...byEmail, update: [] })))
    const stored = await db.find(table('t', User), { email: `${round}` })
    assert.deepEqual(got, Array(8).fill(stored))
  }
})

test('a wrong option is refused, and nothing is stored', async () => {
  const db = (await given(USERS)).promises
  const Generated = table('t', User, { key: ['id'], generated: ['name'] })
  for (const [call, message] of [
    [() => db.insertAll(T, [bo], byEmail), /on needs ifAbsent/],
    [() => db.insertAll(T, [bo], { ifAbsent: 'yes' } as never), /true or false/],
    [() => db.insertAll(T, [bo], { ifabsent: true } as never), /ifAbsent/],
    [() => db.insertAll(T, [bo], true as never), /options are an object/],
    [() => db.insertAllReturning(T, [bo], { update: [] } as never), /no option update/],
    [() => db.upsertAll(T, [bo], { batchSize: 1 } as never), /no option batchSize/],
    [() => db.upsertAll(T, [bo], ['email'] as never), /options are an object/],
    [() => db.upsertAllReturning(T, [bo], { ifAbsent: true } as never), /no option ifAbsent/],
    [() => (db.patchAll as (...args: unknown[]) => Promise<number>)(T, [bo], byEmail), /no option on/],
    [() => db.insertIfAbsent(T, bo, { on: [] }), /properties that identify a row/],
    [() => db.insertIfAbsent(T, bo, { on: ['mail'] } as never), /did you mean "email"/],
    [() => db.upsert(T, bo, { updates: [] } as never), /update/],
    [() => db.upsert(T, bo, { update: 'name' } as never), /is an array/],
    [() => db.upsert(T, bo, { update: ['nam'] } as never), /did you mean "name"/],
    [() => db.upsert(Generated, bo, { update: ['name'] }), /is generated/],
  ] as const)
    await refused(call(), { code: 'INVALID_ARGUMENT', message })
  assert.deepEqual(await rowsOf('select name from t'), [['Ada']])
  assert.deepEqual(await db.upsert(T, bo, { requestId: 7 } as never), bo)
})

test.run()
