import assert from 'node:assert/strict'
import * as t from 'io-ts'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { db, one, onPostgres, sql } from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'

const { array, field, int, json, param, params, raw, string, struct } = r
const n = field(int)
const sent = async (value: r.Param, type: string) =>
  rightOf(await db.queryForObject(`select $1::${type}`, [value], r.nullable(field(raw)))())
const refused = async (value: r.Param) => leftOf(await db.update('select $1::text', [value])())

test('a param reaches the server exactly', async () => {
  const Cents = new t.Type(
    'Cents',
    t.bigint.is,
    (value, context) => (typeof value === 'string' ? t.success(BigInt(value)) : t.failure(value, context)),
    String,
  )
  for (const [value, type, expected] of [
    [
      param(json(struct({ id: field(r.long), theName: field('name', string) })), {
        id: 2n ** 64n,
        theName: '"',
      }),
      'json',
      '{"id":18446744073709551616,"name":"\\""}',
    ],
    [param(json(r.tuple(n, r.skip(), field(r.decimal))), [1, null, '1.10']), 'json', '[1,null,1.10]'],
    [param(json(r.record(Cents)), { a: 5n }), 'json', '{"a":"5"}'],
    [param(r.isoTimestamp, '+012345-01-01T00:00:00.000001Z'), 'timestamp', '12345-01-01 00:00:00.000001'],
    [param(r.isoTimestamp, '2024-01-01T01:00+01:00'), 'timestamp', '2024-01-01 00:00:00'],
    [param(array(r.nullable(field(string))), ['NULL', null, '{"\\']), 'text[]', '{"NULL",NULL,"{\\"\\\\"}'],
    [param(array(r.unknown), [1, 'a']), 'text[]', '{1,a}'],
    [param(r.unknown, 5), 'int', '5'],
    [param(r.nullable(n), null), 'int', null],
  ] as const)
    assert.equal(await sent(value, type), expected)
})

test('a param that does not fit fails each method before anything is sent', async () => {
  await sql`create table t (n int)`
  const [insert, bad] = ['insert into t values ($1) returning n', param(int, 1.5)]
  const results = [
    await db.update(insert, [bad])(),
    await db.queryForList(insert, [bad], n)(),
    ...(await collect(db.queryForStream(insert, [bad], n))),
  ]
  for (const result of results)
    assertHas(leftOf<unknown>(result), { _tag: 'TypeMismatch', message: /a fraction/ })
  assertHas(leftOf(await db.batchUpdate(insert, [[param(int, 1)], [bad]])()), {
    _tag: 'TypeMismatch',
    row: 1,
  })
  assertHas(leftOf(await db.update('select $1::int[]', [[param(int, 1)]])()), {
    message: /not inside an array/,
  })
  assert.equal(await one('select count(*) from t', n), 0)
  assert.deepEqual(rightOf(await db.batchUpdate(insert, [[param(int, 1)], [2]])()), [1, 1])
})

test('a property of params fails only a query that uses it', async () => {
  const Row = struct({
    id: field(r.long),
    again: field('id', r.decimal),
    size: r.map((value: string) => value.length)(field(string)),
    at: struct({ x: n, y: n }),
    bad: n,
  })
  const { id, again, size, at, bad } = params(Row, {
    id: 1n,
    again: '2',
    size: 1,
    at: { x: 1, y: 2 },
    bad: NaN,
  })
  assert.deepEqual([await sent(id, 'int'), await sent(again, 'int')], ['1', '2'])
  assertHas(await refused(size), { _tag: 'InvalidMapper', path: ['size'], message: /one-way/ })
  assertHas(await refused(at), { _tag: 'InvalidMapper', message: /writes 2/ })
  assertHas(await refused(bad), { _tag: 'TypeMismatch', path: ['bad'], also: [] })
  assertHas(await refused(params(int as never, { id: 1 }).id), {
    _tag: 'InvalidMapper',
    message: /wrap it in field/,
  })
})

test('what would read back as something else is refused, with its path', async () => {
  const Keyed = r.keyedBy('id')(struct({ id: r.nullable(n) }))
  const Loop: r.Mapper<unknown> = struct({
    a: field(json(r.lazy(() => Loop))),
    b: field(json(r.lazy(() => Loop))),
  })
  const cycle: Record<string, unknown> = {}
  cycle.a = cycle.b = cycle
  for (const [value, expected] of [
    [param(json(array(Keyed)), [{ id: 1 }, { id: 1 }]), { message: /two items have one key/ }],
    [param(json(array(Keyed)), [{ id: null }]), { message: /key is null/, path: [0] }],
    [
      param(json(r.nullable(struct({ a: r.nullable(n) }))), { a: null }),
      { message: /read back as the default/ },
    ],
    [param(array(array(int)), [[1], [1, 2]]), { message: /different lengths/ }],
    [param(json(r.record(array(int))), { a: [1, 0.5] }), { path: ['a', 1] }],
    [param(json(Loop), cycle), { message: /more than 1000 deep/ }],
    [param(json(r.tuple(struct({ a: n }))), [{ a: 1 }]), { _tag: 'InvalidMapper', message: /field\(json/ }],
  ] as const)
    assertHas(await refused(value), expected)
})

test('a sum writes the variant that keeps all of the value, however deep it recurs', async () => {
  class Cat {
    constructor(readonly name: string) {}
  }
  class Dog extends Cat {}
  const Pet = r.sum('kind', {
    cat: r.construct(Cat, ['name', field(string)]),
    dog: r.construct(Dog, ['name', field(string)]),
  })
  assert.equal(
    await sent(param(json(array(Pet)), [new Dog('a'), new Cat('b')]), 'json'),
    '[{"kind":"dog","name":"a"},{"kind":"cat","name":"b"}]',
  )

  const inner = r.nullable(field(json(r.lazy(() => Term))))
  const Term: r.Mapper<unknown> = r.sum('op', {
    negate: struct({ inner, op: field(r.literal('negate')) }),
    root: struct({ inner, op: r.skip('root') }),
    square: struct({ inner, op: r.skip('square') }),
  })
  assertHas(await refused(param(json(Term), { inner: null, op: 'cube' })), {
    _tag: 'TypeMismatch',
    message: /fits no variant/,
  })
  let term: unknown = null
  for (let depth = 0; depth < 100; depth++) term = { inner: term, op: 'square' }
  assert.deepEqual(
    rightOf(await db.queryForObject('select $1::jsonb', [param(json(Term), term)], field(json(Term)))()),
    term,
  )
})

onPostgres('a param works in a template, its fragments and its helpers', async () => {
  const big = param(r.long, 2n ** 62n)
  const query = sql`select ${big}::int8 + ${sql`${param(int, 1)}`} as sum, ${sql({ text: param(string, 'a') })}`
  assert.deepEqual(
    rightOf(await db.queryForObject(query, struct({ sum: field(r.long), text: field(string) }))()),
    { sum: 2n ** 62n + 1n, text: 'a' },
  )
  await assert.rejects(sql`select ${big}::text`, /query that rowfold runs/)
})

test.run()
