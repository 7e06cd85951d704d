import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import * as O from 'fp-ts/lib/Option.js'
import * as RTE from 'fp-ts/lib/ReaderTaskEither.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { assertUsable, db, list, open, sql } from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'

const { field, int, long, nullable, query, string, struct } = r
const User = struct({ id: field(long), email: field(string), nick: nullable(field(string)) })
const ada = { id: 2n ** 60n, email: 'ada', nick: null }
const bo = { id: 2n, email: 'bo', nick: 'B' }

const all = query.forList('select * from users order by email', {}, User)
const byId = query.forOption('select * from users where id = :id', { id: long }, User)
const add = query.batchUpdate('insert into users values (:id, :email, :nick)', User)
const saveEmail = query.update('update users set email = :email where id = :id', User)

test.before(async () => void (await sql`create table users (id int8 primary key, email text, nick text)`))
test.before.each(async () => {
  await sql`truncate users`
  assert.deepEqual(await db.promises.run(add([ada, bo])), [1, 1])
})

test('each kind of query does what the method of the same name does', async () => {
  const count = query.forObject('select count(*) from users where id >= :least', { least: long }, field(int))
  const emails = query.forStream('select email from users order by 1', {}, field(string), { batchSize: 1 })
  assert.deepEqual(await db.run(all())(), E.right([ada, bo]))
  assert.deepEqual(await db.run(byId({ id: ada.id }))(), E.right(O.some(ada)))
  assert.deepEqual(await db.run(byId({ id: ada.id + 1n }))(), E.right(O.none))
  assert.deepEqual(await db.run(count({ least: 3n }))(), E.right(1))
  assert.deepEqual(await collect(db.run(emails())), [E.right('ada'), E.right('bo')])
  assert.deepEqual(await db.run(saveEmail({ ...bo, email: "b'o :id $1" }))(), E.right(1))
  assert.deepEqual(await collect(db.promises.run(emails())), ['ada', "b'o :id $1"])
  assert.deepEqual(await db.promises.run(byId({ id: ada.id })), ada)
  assert.equal(await db.promises.run(byId({ id: 0n })), undefined)
})

test('operations compose, and a transaction takes one as it is', async () => {
  const rename = (id: bigint) =>
    pipe(
      byId({ id }),
      RTE.flatMapOption(
        (user) => user,
        () => 'no such user',
      ),
      RTE.flatMap((user) => saveEmail({ ...user, email: 'new' })),
    )
  const both = pipe(
    rename(bo.id),
    RTE.flatMap(() => rename(0n)),
  )
  assert.deepEqual(await db.transaction(both)(), E.left('no such user'))
  assert.deepEqual(await list('select email from users order by 1', field(string)), ['ada', 'bo'])
  assert.deepEqual(await db.transaction(rename(bo.id))(), E.right(1))
  assert.deepEqual(
    await db.promises.run(
      pipe(
        byId({ id: 0n }),
        RTE.map((found) => found),
      ),
    ),
    O.none,
  )
  assertHas(leftOf(await db.withSignal(AbortSignal.abort()).run(all())()), { code: '57014' })
})

test('a query is immutable, and keeps the values that it was called with', async () => {
  assert.ok(Object.isFrozen(byId))
  assert.equal(byId.text, 'select * from users where id = :id')
  const values = { id: bo.id }
  const operation = byId(values)
  values.id = 0n
  assert.deepEqual(await db.promises.run(operation), bo)
})

test('a class serves as the parameters, and may have properties that cannot be written', async () => {
  class Bean {
    id = 0n
    setId(id: bigint) {
      this.id = id
    }
  }
  class Key {
    constructor(
      readonly id: bigint,
      readonly size: number,
    ) {}
  }
  const size = r.map((text: string) => text.length)(field(string))
  const text = 'select email from users where id = :id or -id = :id'
  const ofBean = query.forObject(text, r.ClassMapper.of(Bean), field(string))
  const ofKey = query.forObject(text, r.construct(Key, ['id', field(long)], ['size', size]), field(string))
  assert.equal(await db.promises.run(ofBean(Object.assign(new Bean(), { id: 2n }))), 'bo')
  assert.equal(await db.promises.run(ofKey(new Key(2n, 0))), 'bo')
})

test('a value that does not fit is refused with its name, before anything is sent', async () => {
  const events: r.QueryEvent[] = []
  const on = open({ onQuery: (event) => void events.push(event) })
  const refused = { _tag: 'TypeMismatch', path: ['id'], phase: 'write' }
  for (const values of [{ id: 2 }, {}, undefined])
    assertHas(leftOf(await on.run(byId(values as never))()), refused)
  const sets = [
    { ...bo, id: 3n },
    { ...bo, id: null as never },
  ]
  assertHas(leftOf(await on.run(add(sets))()), { ...refused, row: 1 })
  assert.deepEqual(await db.promises.run(all()), [ada, bo])
  assertHas(events[0], { method: 'queryForOption', text: 'select * from users where id = $1', mapper: User })
})

test('an ill-formed query says what to write', async () => {
  for (const [text, parameters, message] of [
    ['select :emial', { email: string }, /has :emial, which the parameters lack; did you mean :email/],
    ['select :other', User, /add it, as in \{ other: string \}/],
    ['select $1', {}, /has \$1.*write :name/],
    ['select 1', { id: long }, /does not use the parameter id/],
    ['select :id', { id: 7 }, /expected a column type/],
    ['select :pair', { pair: struct({ a: field(int), b: field(int) }) }, /a parameter is one cell/],
    ['select 1', undefined, /\{\} for none/],
    ['select :id', long, /as in \{ id: long \}/],
    [User, {}, /takes its text first/],
  ] as const) {
    const values = { pair: { a: 1, b: 2 } }
    const expected = { _tag: 'InvalidMapper', message, phase: undefined }
    assertHas(
      leftOf(await db.run(query.update(text as string, parameters as typeof User)(values as never))()),
      expected,
    )
    assertHas(
      leftOf(await db.run(query.batchUpdate(text as string, parameters as typeof User)([values as never]))()),
      expected,
    )
  }
  assertHas(leftOf(await db.run(all as never as r.Operation<unknown>)()), {
    message: /called with its values/,
  })
})

test('where the server cannot infer a type, the error names the parameter and shows the cast', async () => {
  const parameters = { email: string, id: nullable(field(long)), tags: r.array(r.uuid) }
  const values = { email: 'bo', id: null, tags: [] }
  const where = (rest: string) => `select * from users where email = :email and ${rest}`
  const uncast = where('(:id is null or id = :id) and cardinality(:tags::uuid[]) = 0')
  const advice = { message: /\$2 is :id; cast it where it first appears, as in :id::bigint/ }
  assertHas(leftOf(await db.run(query.forList(uncast, parameters, User)(values))()), advice)
  assertHas(leftOf((await collect(db.run(query.forStream(uncast, parameters, User)(values))))[0]!), advice)
  const ofArray = query.update(where(':id::int8 is null and :tags is not null'), parameters)
  assertHas(leftOf(await db.run(ofArray(values))()), { message: /:tags::uuid\[\]/ })
  const cast = query.forList(uncast.replace(':id is', ':id::bigint is'), parameters, User)
  assert.deepEqual(await db.promises.run(cast(values)), [bo])
})

test('a batch from a generator can run again, and leaving a stream frees its connection', async () => {
  function* users() {
    yield { ...bo, id: 3n }
  }
  const adding = add(users())
  await db.transaction(
    pipe(
      adding,
      RTE.flatMap(() => RTE.left('undo')),
    ),
  )()
  assert.deepEqual(await db.promises.run(adding), [1])
  const single = open({ max: 1 })
  const numbers = query.forStream('select generate_series(1, 9)', {}, field(int), { batchSize: 1 })
  for await (const item of single.run(numbers())) if (rightOf(item) === 2) break
  await assertUsable(single)
})

test('assumeNotNull changes nothing at run time', async () => {
  const Assumed = r.assumeNotNull(struct({ id: field(long), nick: r.assumeNotNull(field(string)) }))
  const T = r.table('users', Assumed)
  assert.deepEqual(await db.promises.insert(T, { id: 9n, nick: 'N' }), { id: 9n, nick: 'N' })
  assertHas(leftOf(await db.queryForList('select * from users', Assumed)()), {
    actual: 'NULL',
    path: ['nick'],
  })
})

test.run()
