import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import * as O from 'fp-ts/lib/Option.js'
import postgres from 'postgres'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { User as Bean } from '../class/user.js'
import { connect, db, list, one, onPostgres, open, openPool, schema, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { startRelay } from '../support/relay.js'

const { field, int, nullable, string, struct, table } = r
const [n, text] = [field(int), field(string)]

const User = struct({ id: n, email: text, nick: nullable(text), version: r.withDefault(0)(n), role: text })
const Users = table('users', User, { key: ['id'], generated: ['id'], optional: ['role', 'nick'] })
const ada = { id: 1, email: 'ada', nick: null, version: 0, role: 'guest' }
const users = () => list('select * from users order by id', User)

test.before.each(async () => {
  await sql`
    drop table if exists users, t cascade;
    create table users (id int generated always as identity primary key, email text not null unique, nick text, version int, role text default 'guest')`.simple()
})

test('insert gives the stored row, with generated and default values', async () => {
  assert.deepEqual(rightOf(await db.insert(Users, { email: 'ada', version: 0, role: undefined })()), ada)
  assert.deepEqual(rightOf(await db.insert(Users, { ...ada, id: 77, email: 'bo', role: 'admin' })()), {
    ...ada,
    id: 2,
    email: 'bo',
    role: 'admin',
  })
  assert.deepEqual(await list('select version from users', n), [0, 0])
  assertHas(leftOf(await db.insert(Users, ada)()), {
    code: '23505',
    constraint: 'users_email_key',
    outcome: undefined,
  })
})

test("a value's faults come together, with paths and without the value", async () => {
  const error = leftOf(await db.insert(Users, { nick: 'secret\0', version: 'secret' } as never)())
  assert.equal(
    r.draw(error),
    `3 faults in row 0
  email    TypeMismatch  the value for column "email" is absent, expected string; pass a value, or list the property in optional or generated
  nick     TypeMismatch  the value for column "nick" is text with a NUL or half of a surrogate pair, expected string; remove them, or store bytes
  version  TypeMismatch  the value for column "version" is a string, expected int`,
  )
  assert.doesNotMatch(JSON.stringify(error), /secret/)
  assert.deepEqual(await users(), [])
})

test('upsert sets the given columns and keeps the others', async () => {
  rightOf(await db.insert(Users, { ...ada, nick: 'A' })())
  assert.deepEqual(rightOf(await db.upsert(Users, { email: 'ada', version: 5 }, { on: ['email'] })()), {
    ...ada,
    nick: 'A',
    version: 5,
  })
  for (const [options, message] of [
    [undefined, /"id", which is generated/],
    [{ on: ['emial'] }, /did you mean "email"/],
    [{ on: [] }, /give the table a key/],
  ] as const)
    assertHas(leftOf(await db.upsert(Users, ada, options as never)()), { code: 'INVALID_ARGUMENT', message })
})

test('patch sets what is not undefined in the one row that matches', async () => {
  rightOf(
    await db.insertAll(Users, [
      { ...ada, nick: 'A' },
      { ...ada, email: 'bo' },
    ])(),
  )
  const patched = { ...ada, version: 1 }
  const changes = { nick: null, version: 1, role: undefined, stranger: 1 }
  assert.deepEqual(await db.patch(Users, { id: 1, version: 0 }, changes)(), E.right(O.some(patched)))
  assert.deepEqual(await db.patch(Users, { id: 1, version: 0 }, { version: 2 })(), E.right(O.none))
  assert.deepEqual(await db.patch(Users, { id: 1, nick: null }, {})(), E.right(O.some(patched)))
  assert.deepEqual(await db.patch(Users, patched, { ...patched, id: 9 })(), E.right(O.some(patched)))
  await sql`update users set version = null where id = 2`
  assert.ok(
    O.isSome(rightOf(await db.patch(Users, { id: 2, version: 0 }, { nick: 'B' })())),
    'NULL reads as 0, and so matches it',
  )
})

test('a patch never matches more than it was told to', async () => {
  rightOf(await db.insertAll(Users, [ada, { ...ada, email: 'bo' }])())
  const before = await users()
  for (const where of [{}, { id: undefined }, { id: 1, version: undefined }, null])
    assertHas(leftOf(await db.patch(Users, where as never, { nick: 'x' })()), { _tag: 'TypeMismatch' })
  assertHas(leftOf(await db.patch(Users, { id: 1, versoin: 3 } as never, { nick: 'x' })()), {
    message: /did you mean "version"/,
  })
  const Keyless = table('users', User, { generated: ['id'] })
  assertHas(leftOf(await db.patch(Keyless, {}, { nick: 'x' })()), { code: 'INVALID_ARGUMENT' })
  assertHas(leftOf(await db.patch(Keyless, { role: 'guest' }, { nick: 'x' })()), {
    _tag: 'IncorrectResultSize',
    actual: 2,
    outcome: undefined,
  })
  assert.deepEqual(await users(), before)
})

test("Mystral's bean is stored from its getters, and so is a plain object of its properties", async () => {
  await sql`create table t (id serial, username text, uuid text, points int)`
  const T = table('t', r.ClassMapper.of(Bean), { key: ['id'], generated: ['id'] })
  const bean = new Bean()
  const uuid = rightOf(r.stringToUUID('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'))
  bean.setName('ada')
  bean.setUuid(uuid)
  assertHas(rightOf(await db.insert(T, bean)()), { id: 1, name: 'ada', uuid, points: 0 })
  assertHas(rightOf(await db.insert(T, { name: null, uuid: null, points: 3, complex: null })()), {
    id: 2,
    points: 3,
  })
  assert.ok(O.isSome(rightOf(await db.patch(T, { id: 1 }, { points: 9 })())))
  await sql`alter table t drop points`
  assertHas(leftOf(await db.insert(T, bean)()), {
    _tag: 'MissingColumn',
    path: ['points'],
    message: /would be lost/,
  })
})

test('check finds each fault that needs no value', async () => {
  assert.deepEqual(await db.check(Users)(), E.right(undefined))
  const oneWay = r.map((value: string) => value.length)(text)
  const Keyed = r.keyedBy('email')(struct({ email: text, nick: r.many(text) }))
  for (const [mapper, options, expected] of [
    [struct({ nick: text }), {}, { _tag: 'UnexpectedColumn', column: 'email', message: /required/ }],
    [struct({ email: n }), {}, { _tag: 'TypeMismatch', column: 'email', also: [] }],
    [
      struct({ email: text, nik: text }),
      {},
      { _tag: 'MissingColumn', message: /did you mean "nick"/, also: [] },
    ],
    [
      struct({ id: n, email: text }),
      {},
      { _tag: 'InvalidMapper', path: ['id'], message: /list the property in generated/ },
    ],
    [struct({ email: oneWay }), {}, { _tag: 'InvalidMapper', path: ['email'], message: /map\(f, back\)/ }],
    [
      struct({ email: field(r.json(struct({ a: field(r.array(oneWay)) }))) }),
      {},
      { _tag: 'InvalidMapper', path: ['email', 'a'] },
    ],
    [struct({ email: r.attempt(text) }), {}, { _tag: 'InvalidMapper', message: /attempt/ }],
    [Keyed, {}, { _tag: 'InvalidMapper', message: /many/ }],
    [
      struct({ email: text, again: field('email', string) }),
      {},
      { _tag: 'InvalidMapper', path: ['again'], message: /same column as "email"/ },
    ],
    [User, { key: ['ID'] }, { _tag: 'InvalidMapper', message: /did you mean "id"/ }],
    [User, { key: 'id' }, { _tag: 'InvalidMapper', message: /key is an array/ }],
    [User, { genrated: ['id'] }, { _tag: 'InvalidMapper', message: /did you mean generated/ }],
    [Bean, {}, { _tag: 'InvalidMapper', message: /ClassMapper.of/ }],
  ] as const)
    assertHas(leftOf(await db.check(table('users', mapper as never, options as never))()), expected)
  rightOf(
    await db.check(
      table('users', struct({ email: text, size: r.rename('email')(oneWay) }), { generated: ['size'] }),
    )(),
  )
  assertHas(leftOf(await db.check(table('nowhere', User))()), { code: '42P01' })
  assertHas(leftOf(await db.insert(User as never, ada as never)()), {
    message: /got a mapper; make one with table/,
  })
})

test('names stay text', async () => {
  const [name, column] = [`a"b'; drop table users; -- \\.x`, '$1 "c"']
  await sql.unsafe(
    `create table "${name.replaceAll('"', '""')}" ("${column.replaceAll('"', '""')}" int primary key)`,
  )
  const T = table(name, struct({ [column]: n }), { schema, key: [column] })
  const elsewhere = open({ connection: { search_path: 'public' } })
  assert.equal(rightOf(await elsewhere.insertAll(T, [{ [column]: 1 }])()), 1)
  assert.deepEqual(rightOf(await elsewhere.upsert(T, { [column]: 1 })()), { [column]: 1 })
  assert.deepEqual(
    rightOf(await elsewhere.patch(T, { [column]: 1 }, { [column]: 2 })()),
    O.some({ [column]: 2 }),
  )
})

test('a warm write takes one round trip', async () => {
  const relay = await startRelay()
  for (const prepare of [true, false]) {
    const on = openPool({ max: 1, prepare }, relay.url).db
    for (const write of [
      (email: string) => on.insert(Users, { ...ada, email }),
      (nick: string) => on.patch(Users, { id: 1 }, { nick }),
    ]) {
      rightOf<unknown>(await write(`cold ${prepare}`)())
      relay.trips = 0
      rightOf<unknown>(await write(`warm ${prepare}`)())
      assert.equal(relay.trips, 1)
    }
  }
  relay.close()
})

test('an absent value is refused where its NULL could not be read', async () => {
  await sql`create table t (a int, b int)`
  const T = table('t', struct({ a: n, b: n }), { optional: ['b'] })
  const refused = { _tag: 'TypeMismatch', path: ['b'], message: /has no default/, outcome: undefined }
  assertHas(leftOf(await db.insert(T, { a: 1 })()), refused)
  assertHas(leftOf(await db.insertAll(T, [{ a: 1, b: 1 }, { a: 2 }])()), { ...refused, row: 1 })
  assertHas(leftOf(await db.check(table('t', T.mapper, { generated: ['b'] }))()), {
    column: 'b',
    message: /has no default/,
  })
  assert.equal(await one('select count(*) from t', n), 0)
  rightOf(await db.check(T)())
  rightOf(await db.insert(table('t', struct({ a: n, b: nullable(n) }), { optional: ['b'] }), { a: 1 })())
})

test('a row that does not read back says so, and does not commit with its transaction', async () => {
  await sql`create table t (a int, b int default nullif(1, 1))`
  const T = table('t', struct({ a: n, b: n }), { optional: ['b'] })
  assertHas(leftOf(await db.transaction((tx) => () => tx.insert(T, { a: 1 })().then(E.right))()), {
    code: 'TRANSACTION_ROLLED_BACK',
  })
  assert.equal(await one('select count(*) from t', n), 0)
  assertHas(leftOf(await db.insert(T, { a: 1 })()), { _tag: 'TypeMismatch', outcome: 'committed' })
})

test('a row that a trigger drops is an IncorrectResultSize', async () => {
  await sql`create function nothing() returns trigger language plpgsql as 'begin return null; end'; create trigger drops before insert on users for each row execute function nothing()`.simple()
  assertHas(leftOf(await db.insert(Users, ada)()), { _tag: 'IncorrectResultSize', message: /trigger/ })
})

test('a back function that throws, or makes what cannot be read, stores nothing', async () => {
  const checked = (value: string) => (value.includes('@') ? E.right(value) : E.left('no @'))
  for (const back of [() => assert.fail('boom'), () => 'no address']) {
    const T = table('users', struct({ email: pipe(text, r.mapWith(checked, back)) }))
    assertHas(leftOf(await db.insert(T, { email: 'a@b' })()), { _tag: 'ConversionFailed', path: ['email'] })
  }
  assert.deepEqual(await users(), [])
})

onPostgres('no option of the pool changes what is written', async () => {
  await sql`create table t (the_id int8, the_doc jsonb, the_flag bool, the_day timestamp)`
  const T = table(
    't',
    struct({
      theId: field(r.long),
      theDoc: field(r.json(struct({ camelKey: field(r.long) }))),
      theFlag: field(r.boolean),
      theDay: field(r.timestamp),
    }),
  )
  const row = { theId: 2n ** 62n, theDoc: { camelKey: 2n ** 70n }, theFlag: true, theDay: new Date(0) }
  const broken = { to: 20, from: [20, 16, 25, 3802, 1114], serialize: () => 'broken', parse: () => 'broken' }
  for (const options of [
    { transform: { ...postgres.camel, json: true } },
    { infer: true },
    { types: { broken } },
    { fetch_types: false },
  ]) {
    const on = r.database(connect(options))
    assert.deepEqual(rightOf(await on.insert(T, row)()), row)
    rightOf(await on.insertAll(T, [row])())
    assert.deepEqual(
      rightOf(
        await on.queryForList(
          'delete from t where the_id = $1 returning *',
          [r.param(r.long, row.theId)],
          T.mapper,
        )(),
      ),
      [row, row],
    )
  }
})

test('a patch that a trigger skips is not taken for one that matched nothing', async () => {
  await sql`
    create table t (id int, v int); insert into t values (1, 1);
    create function veto() returns trigger language plpgsql as 'begin return null; end';
    create trigger vetoes before update on t for each row execute function veto()`.simple()
  const T = table('t', struct({ id: n, v: n }), { key: ['id'] })
  assert.deepEqual(rightOf(await db.patch(T, { id: 1 }, { v: 1 })()), O.some({ id: 1, v: 1 }))
  assertHas(leftOf(await db.patch(T, { id: 1 }, { v: 2 })()), {
    _tag: 'IncorrectResultSize',
    message: /trigger/,
  })
  assert.deepEqual(rightOf(await db.patch(T, { id: 2 }, { v: 2 })()), O.none)
})

test("where keeps both conditions on one column, and its null matches JSON's", async () => {
  await sql`create table t (id int, doc jsonb); insert into t values (1, 'null'), (2, null), (3, '[]')`.simple()
  const Row = struct({ id: n, alias: field('id', int), doc: nullable(field(r.array(int))) })
  const T = table('t', Row, { key: ['id'], generated: ['alias'] })
  assertHas(leftOf(await db.patch(T, { id: 1, alias: 2 }, {})()), { _tag: 'TypeMismatch', path: ['alias'] })
  for (const id of [1, 2, 3])
    assert.equal(O.isSome(rightOf(await db.patch(T, { id, alias: id, doc: null }, {})())), id < 3)
})

test('a plain object sets only the properties that it names exactly', async () => {
  class Account {
    constructor(
      readonly id: number,
      readonly isAdmin: boolean,
    ) {}
  }
  await sql`create table t (id int, is_admin bool default false)`
  const T = table('t', r.construct(Account, ['id', n], ['isAdmin', field(r.boolean)]), {
    key: ['id'],
    optional: ['isAdmin'],
  })
  const body = { id: 1, is_admin: true, _isAdmin: true, ISADMIN: true }
  assert.equal(rightOf(await db.insert(T, body)()).isAdmin, false)
  assert.deepEqual(rightOf(await db.patch(T, { id: 1 }, body)()), O.some(new Account(1, false)))
})

test("arguments of construct that are in each other's place are not written", async () => {
  class Person {
    constructor(
      readonly email: string,
      readonly nick: string,
    ) {}
  }
  const Swapped = table('users', r.construct(Person, ['nick', text], ['email', text]))
  assertHas(leftOf(await db.check(Swapped)()), {
    _tag: 'InvalidMapper',
    message: /passes "nick" to the parameter email/,
  })
  rightOf(await db.check(table('users', r.construct(Person, ['email', text], ['nick', text])))())
})

test.run()
