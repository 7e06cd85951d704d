// Values that the server or the reader would give back changed.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import * as z from 'zod'
import * as r from '../../src/index.js'
import { db, one, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const { field, int, string, struct, table } = r
const n = field(int)

test.before.each(async () => void (await sql`drop table if exists t cascade`))

test.before(async () => void (await sql`create domain word as text; create type pair as (a int)`.simple()))

async function insert(type: string, reader: unknown, v: unknown) {
  await sql.unsafe(`drop table if exists t; create table t (v ${type})`)
  return db.insert(table('t', struct({ v: field(reader as never) })), { v } as never)()
}

const texts = z.array(z.string())
const keyedOn = (type: r.ColumnType<unknown>) => r.array(r.keyedBy('k')(struct({ k: field(type) })))
const absent = r.ifMissing(null)(n)

const REFUSED: [string, unknown, unknown, RegExp][] = [
  ['numeric(8, 2)', z.string(), '.999', /plain digits/],
  ['numeric', z.string(), '1e3', /plain digits/],
  ['int8[]', texts, ['007'], /plain digits/],
  ['interval[]', texts, ['1 day', '24 hours'], /as the server prints it/],
  ['text[]', z.array(texts), [[]], /an empty one inside/],
  ['jsonb', z.object({ a: z.number() }), { a: 1, b: 2 }, /^1 fault.*\n +v\.b .*drops this key/],
  ['jsonb', z.object({ a: z.number().default(1) }), {}, /v\.a .*fills this key in/],
  ['jsonb', keyedOn(r.decimal), [{ k: '1.0' }, { k: '1.00' }], /one key/],
  ['jsonb', keyedOn(r.record(int)), [{ k: { a: 1, b: 2 } }, { k: { b: 2, a: 1 } }], /one key/],
  ['jsonb', r.json(r.tuple(absent, n)), [null, 1], /cannot be left out/],
  [
    'jsonb',
    r.json(struct({ userId: absent, user_id: n })),
    { userId: null, user_id: 3 },
    /cannot be left out/,
  ],
  ['pair', r.json(struct({ a: n })), { a: 1 }, /use composite\(/],
]

for (const [type, reader, value, message] of REFUSED) {
  test(`${JSON.stringify(value)} is refused for ${type}`, async () => {
    assert.match(r.draw(leftOf(await insert(type, reader, value))), message)
    assert.equal(await one('select count(*) from t', n), 0)
  })
}

const KEPT: [string, unknown, unknown][] = [
  ['interval[]', texts, ['1 day', '24:00:00']],
  ['jsonb[]', texts, ['x', '1']],
  ['jsonb[]', r.unknown, [{ a: 1 }, 'x', 1]],
  ['box[]', texts, ['(1,1),(0,0)', '(3,3),(2,2)']],
  ['word[]', r.array(string), ['(1', '2)', '(3', '4)']],
  ['word[]', r.array(string), ['NULL;x']],
  ['jsonb', r.json(r.tuple(n, absent)), [1, null]],
]

for (const [type, reader, v] of KEPT) {
  test(`${JSON.stringify(v)} reads back from ${type}`, async () => {
    assert.deepEqual(rightOf(await insert(type, reader, v)), { v })
  })
}

test("a validator's parameter is refused for half of a surrogate pair", async () => {
  assertHas(leftOf(await db.update('select $1::text', [r.param(z.string(), 'a\ud800')])()), {
    message: /surrogate/,
  })
})

test('the usual mistakes with a table name the fix', async () => {
  await sql`create table t (v int)`
  const T = table('t', struct({ v: n }))
  for (const [task, message] of [
    [db.insert(T, [{ v: 1 }] as never), /use insertAll/],
    [db.insertAll(T, function* () {} as never), /what its call gives/],
    [db.queryForList('select 1', T as never), /Users.mapper/],
    [db.check(table('shop.t', T.mapper)), /\{ schema: 'shop' \}/],
    [
      db.transaction((tx) => tx.transaction((inner) => inner.check(T), { isolation: 'serializable' })),
      /outermost/,
    ],
  ] as const)
    assertHas(leftOf(await (task as () => Promise<never>)()), { message })
})

test('draw takes a caught RowfoldError too', async () => {
  const caught = await db.promises.queryForList('select 1.5', n).catch((error) => error)
  assert.match(r.draw(caught, { values: true }), /value: '1.5'/)
})

test.run()
