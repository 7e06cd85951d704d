import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import * as D from 'io-ts/lib/Decoder.js'
import postgres from 'postgres'
import { test } from 'uvu'
import {
  array,
  at,
  attempt,
  boolean,
  database,
  decimal,
  double,
  exact,
  field,
  ifMissing,
  int,
  json,
  keyedBy,
  literal,
  localDate,
  long,
  many,
  nullable,
  raw,
  string,
  struct,
  sum,
  timestamp,
  tuple,
  unknown,
  withDefault,
  type Mapper,
} from '../../src/index.js'
import { connect, fault, list, one, onPostgres, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

test.before(async () => {
  await sql`create type size as enum ('s', 'm'); create domain pair as int[]; create type point2 as (x int, y int)`.simple()
})

const n = field(int)
const doc = (text: string) => `select '${text}'::json as doc`

test('NULL is not the word NULL', async () => {
  const query = "select array['a', null, 'NULL'] as tags"
  assert.deepEqual(await one(query, field(array(nullable(field(string))))), ['a', null, 'NULL'])
  assertHas(await fault(query, struct({ tags: field(array(string)) })), {
    actual: 'NULL',
    path: ['tags', 1],
    column: 'tags',
    row: 0,
  })
})

test('quoting, bounds, dimensions and delimiters', async () => {
  assert.deepEqual(await one(String.raw`select array['', ' ', '"', '\', '{a,b}']`, field(array(string))), [
    '',
    ' ',
    '"',
    '\\',
    '{a,b}',
  ])
  assert.deepEqual(await one("select '[-1:0][5:6]={{1,2},{3,4}}'::int[]", field(array(array(int)))), [
    [1, 2],
    [3, 4],
  ])
  assert.deepEqual(await one("select '{}'::int[]", field(array(array(int)))), [])
  assert.deepEqual(await one("select array[box '(1,1),(0,0)', '(3,3),(2,2)']", field(array(string))), [
    '(1,1),(0,0)',
    '(3,3),(2,2)',
  ])
  assert.deepEqual(await one("select array[[box '(1,1),(0,0)']]", field(array(array(string)))), [
    ['(1,1),(0,0)'],
  ])
})

test('elements of each wire form, enums and domains', async () => {
  assert.deepEqual(await one("select '{s,m}'::size[]", field(array(literal('s', 'm')))), ['s', 'm'])
  assert.deepEqual(await one('select array[true, false]', field(array(boolean))), [true, false])
  assert.deepEqual(await one("select array[date '2024-03-10']", field(array(localDate))), ['2024-03-10'])
  assert.deepEqual(await one('select array[array[1,2]::pair, array[3]::pair]', field(array(array(int)))), [
    [1, 2],
    [3],
  ])
  assert.deepEqual(await one(`select array['{"a":"\\\\"}'::jsonb]`, field(array(unknown))), [{ a: '\\' }])
  assert.deepEqual(await one('select array[1.5::float8]', field(array(D.number))), [1.5])
})

test('the wrong element type fails with no rows, and the wrong depth at its row', async () => {
  assertHas(await fault("select array['a'] where false", field(array(int))), {
    actual: 'text',
    expected: 'int',
    row: undefined,
  })
  assertHas(await fault('select array[1] where false', field(array(struct({ n })))), {
    actual: 'int4',
    expected: 'an object',
  })
  assertHas(await fault('select 1', field(array(int))), { actual: 'int4', expected: 'array' })
  assertHas(await fault('select array[[1]]', field(array(int))), { message: /nest another array/, path: [0] })
  assertHas(await fault("select array[['1'::json]]", field(array(json(int)))), {
    message: /nest another array/,
  })
  assertHas(await fault('select array[1]', field(array(array(int)))), { message: /one array\(...\) less/ })
  assertHas(await fault("select 's'::size", field(array(string))), { message: /not an array/ })
  assertHas(await fault('select array[(1,2)::point2]', field(array(struct({ x: n })))), {
    message: /to_json/,
  })
})

test('an array of JSON, and a JSON array', async () => {
  const query = `select array['{"n":1}'::jsonb, null, 'null']`
  assert.deepEqual(await one(query, field(array(nullable(struct({ n }))))), [{ n: 1 }, null, null])
  assert.deepEqual(await one(query, field(array(nullable(field(json(struct({ n }))))))), [
    { n: 1 },
    null,
    null,
  ])
  assert.deepEqual(await one("select array['[1,2]'::json]", field(array(array(int)))), [[1, 2]])
  assert.deepEqual(await one("select array[['1'::json]]", field(array(array(json(int))))), [[1]])
  assert.deepEqual(await one(doc('[[1],[]]'), field(array(array(int)))), [[1], []])
  for (const [text, actual] of [
    ['{}', 'object'],
    ['"[1]"', 'string'],
    ['null', 'NULL'],
  ] as const) {
    assertHas(await fault(doc(text), field(array(int))), { _tag: 'TypeMismatch', actual })
  }
})

test('digits and dates survive JSON', async () => {
  const query = 'select json_agg(t) from (select 12345678901234567.89 as price, 9007199254740993 as id) t'
  assert.deepEqual(await one(query, field(json(array(struct({ price: field(decimal), id: field(long) }))))), [
    { price: '12345678901234567.89', id: 9007199254740993n },
  ])
  const stamped = "select json_build_object('at', timestamptz '2024-03-10 12:00+00')"
  assert.deepEqual(await one(stamped, field(json(struct({ at: field(timestamp) })))), {
    at: new Date('2024-03-10T12:00Z'),
  })
  assertHas(await fault(doc('9007199254740993'), field(json(double))), { message: /cannot hold exactly/ })
  assertHas(await fault(doc('1e999999999'), field(json(long))), { message: /more than 131072 digits/ })
  assert.equal(await one(doc('{"a": [1.10, 2]}'), field(json(field('a', raw)))), '[1.10, 2]')
})

onPostgres('a transform does not rewrite documents', async () => {
  const db = database(connect({ transform: postgres.camel }))
  assert.deepEqual(await one(`select '{"api_key":1}'::jsonb as doc`, field(json(unknown)), db), {
    api_key: 1,
  })
})

test('tuples, positions, sums and io-ts decoders work inside', async () => {
  assert.deepEqual(await one(doc('[1,"a"]'), field(json(tuple(n, field(string))))), [1, 'a'])
  assert.equal(await one(doc('[1,2]'), field(json(at(1)(n)))), 2)
  const Event = sum('type', { click: struct({ x: n }), key: struct({ code: field(string) }) })
  assert.deepEqual(
    await one(doc('[{"type":"click","x":1},{"type":"key","code":"a"}]'), field(array(Event))),
    [{ x: 1 }, { code: 'a' }],
  )
  assert.deepEqual(await one(`select '{"a":[1.5]}'::text`, field(json(D.struct({ a: D.array(D.number) })))), {
    a: [1.5],
  })
  const Tagged = keyedBy('id')(struct({ id: n, tag: many(field(string)) }))
  assert.deepEqual(await one(doc('{"id":1,"tag":"a"}'), field(json(Tagged))), { id: 1, tag: ['a'] })
})

test("JSON's null is NULL", async () => {
  assert.equal(await one(doc(' null '), nullable(field(json(int)))), null)
  assert.equal(await one(doc('null'), field(json(nullable(struct({ n }))))), null)
  assert.deepEqual(
    await one('select json_agg(1) where false', withDefault(() => [])(field(json(array(int))))),
    [],
  )
  assertHas(await fault(doc('null'), field(json(struct({ n })))), { actual: 'NULL' })
})

test('a fault gives the path into the document', async () => {
  const mapper = struct({ doc: field(json(struct({ items: field(array(exact(struct({ n })))) }))) })
  for (const [items, expected] of [
    [
      '[{"n":1},{"n":"x"}]',
      {
        _tag: 'TypeMismatch',
        path: ['doc', 'items', 1, 'n'],
        actual: 'string',
        message: /key "n" in column "doc"/,
      },
    ],
    ['[{"n":1},{}]', { _tag: 'MissingColumn', path: ['doc', 'items', 1, 'n'] }],
    ['[{"n":1,"n":2}]', { _tag: 'AmbiguousColumn', path: ['doc', 'items', 0, 'n'] }],
    ['[{"n":1,"m":2}]', { _tag: 'UnexpectedColumn', path: ['doc', 'items', 0] }],
    ['[[1]]', { _tag: 'TypeMismatch', path: ['doc', 'items', 0], actual: 'array' }],
  ] as const) {
    assertHas(await fault(doc(`{"items":${items}}`), mapper), { ...expected, column: 'doc', row: 0 })
  }
  assertHas(await fault("select '{'::text", field(json(int))), { message: /not JSON/ })
})

test("a document's keys may differ from row to row", async () => {
  const query = `select unnest(array['{"n":1}', '{}', '{"m":0,"n":2}']::json[])`
  assert.deepEqual(await list(query, field(json(struct({ n: ifMissing(0)(n) })))), [
    { n: 1 },
    { n: 0 },
    { n: 2 },
  ])
  assert.deepEqual((await list(query, field(json(attempt(struct({ n })))))).map(E.isRight), [
    true,
    false,
    true,
  ])
})

test('a flaw inside is found with no rows', async () => {
  for (const inside of [
    struct({ n: int as never }),
    many(keyedBy('n')(struct({ n }))),
    class User {} as never,
  ]) {
    assertHas(await fault(`${doc('{}')} where false`, field(json<unknown>(inside))), {
      _tag: 'InvalidMapper',
    })
  }
})

test('JSON nests 1000 deep, and past that is a Left', async () => {
  const nested = (depth: number) => `select repeat('[', ${depth}) || repeat(']', ${depth})`
  assert.equal((await one(nested(1000), field(json(raw)))).length, 2000)
  for (const depth of [1001, 1_000_000])
    assertHas(await fault(nested(depth), field(json(unknown))), { message: /more than 1000 deep/ })
})

test('a long array is read whole, and its faults are cut short', async () => {
  const query = "select array_agg('a \"' || n) from generate_series(1, 100000) n"
  assert.equal((await one(query, field(array(string)))).at(-1), 'a "100000')
  assertHas(await fault(query, field(array(literal('x')))), { path: [0] })
  assert.equal(leftOf(field(array(int)).decode({ a: Array(100_000).fill('x') })).also.length, 19)
})

test('plain objects hold containers parsed or as text', () => {
  for (const value of [{ n: 1 }, '{"n":1}'])
    assert.deepEqual(rightOf(field(json(struct({ n }))).decode({ value })), { n: 1 })
  for (const value of [[1], '[1]']) assert.deepEqual(rightOf(field(json(array(int))).decode({ value })), [1])
  for (const value of [['s'], '{s}'])
    assert.deepEqual(rightOf(field(array(literal('s'))).decode({ value })), ['s'])
  assert.equal(rightOf(field(json(string)).decode({ value: '12' })), '12')
  assertHas(leftOf(field(array(int)).decode({ value: 1 })), { actual: 'number' })
})

test("attempt sets a document's unexpected key aside too", async () => {
  const items = await one(doc('[{"n":1},{"n":1,"m":2}]'), field(array(attempt(exact(struct({ n }))))))
  assert.deepEqual(
    items.map(
      E.matchW(
        (error) => error._tag,
        (value) => value,
      ),
    ),
    [{ n: 1 }, 'UnexpectedColumn'],
  )
})

test('a timestamp in JSON keeps its text where a key or another field needs that', async () => {
  const times = ['2024-03-10T12:00:00.000001Z', '2024-03-10T12:00:00.000002Z']
  const query = doc(JSON.stringify(times.map((at) => ({ id: 1, at }))))
  const [date, time] = [new Date(times[0]!), field('at', timestamp)]
  const read = (mapper: Mapper<unknown>) => one(query, field(json(array(mapper))))
  assert.deepEqual(await read(keyedBy('id')(struct({ id: n, all: many(time) }))), [
    { id: 1, all: [date, date] },
  ])
  assert.deepEqual(await read(keyedBy('time')(struct({ time }))), [{ time: date }, { time: date }])
  assert.deepEqual(
    await read(struct({ time, at: field(string) })),
    times.map((at) => ({ time: date, at })),
  )
  assert.deepEqual(
    await read(struct({ at: field(string), time })),
    times.map((at) => ({ time: date, at })),
  )
})

test("a fault's value is still there after later documents have been read", async () => {
  const query = `select d::json from unnest(array['{"a": [1.50, "é"]}', '{"a": 2.50}', '{"a": 3}']) d`
  const found = await list(query, field(json(struct({ a: attempt(n) }))))
  const values = found.map(({ a }) => (E.isLeft(a) ? (a.left as { value?: unknown }).value : a.right))
  assert.deepEqual(values, [[1.5, 'é'], 2.5, 3])
  assertHas(await fault(query, field(json(int))), { value: { a: [1.5, 'é'] } })
})

test.run()
