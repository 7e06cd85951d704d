import assert from 'node:assert/strict'
import { test } from 'uvu'
import * as z from 'zod'
import * as r from '../../src/index.js'
import { array, field, int, json, multirange, range, string, struct } from '../../src/index.js'
import { db, fault, list, one, sql } from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'
import { span } from '../support/spans.js'

test.before(async () => {
  await sql`
    create type words as range (subtype = text, collation = "C");
    create type floats as range (subtype = float8);
    create domain stay as daterange`.simple()
})

const ints = field(range(int))

test('no bound, infinity and an empty range stay apart', async () => {
  const query = `select unnest(array['empty', '(,)', '[-infinity,infinity]', '("2024-01-01 00:00:00.000001+00",)']::tstzrange[])`
  assert.deepEqual(await list(query, field(range(r.isoTimestamp))), [
    'empty',
    span('(', null, null, ')'),
    span('[', '-infinity', 'infinity', ']'),
    span('(', '2024-01-01T00:00:00.000001Z', null, ')'),
  ])
  assertHas(await fault(query, struct({ unnest: field(range(r.timestamp)) })), {
    _tag: 'TypeMismatch',
    row: 2,
    path: ['unnest', 'lower'],
    message: /use isoTimestamp/,
  })
})

test('a bound keeps each digit', async () => {
  assert.deepEqual(
    await one('select numrange(0.10, 12345678901234567890.123)', field(range(r.decimal))),
    span('[', '0.10', '12345678901234567890.123', ')'),
  )
  assert.deepEqual(
    await one("select int8range(1, 9007199254740992, '(]')", field(range(r.long))),
    span('[', 2n, 9007199254740993n, ')'),
  )
})

test("ranges of the user's own, and a domain over one", async () => {
  assert.deepEqual(
    await one(`select words('', 'a "b", \\)')`, field(range(string))),
    span('[', '', 'a "b", \\)', ')'),
  )
  assert.deepEqual(await one('select floats(0.1, 1e300)', field(range(r.double))), span('[', 0.1, 1e300, ')'))
  assert.deepEqual(await one(`select words_multirange(words(null, ''))`, field(multirange(string))), [
    span('(', null, '', ')'),
  ])
  assert.deepEqual(
    await one("select '[2024-02-28,2024-02-29]'::stay", field(range(r.localDate))),
    span('[', '2024-02-28', '2024-03-01', ')'),
  )
})

test('a bound may have a mapper or a validator', async () => {
  const doubled = r.map((n: number) => 2 * n)(field(int))
  assert.deepEqual(await one('select int4range(1, 3)', field(range(doubled))), span('[', 2, 6, ')'))
  for (const query of ['select int4range(1, 3)', 'select floats(1, 3)'])
    assert.deepEqual(await one(query, field(range(z.number()))), span('[', 1, 3, ')'))
  assertHas(await fault('select int4range(1, 3)', field(range(z.number().max(2)))), { path: ['upper'] })
})

test('in arrays, in JSON, in streams and as keys', async () => {
  const both = [span('[', 1, 3, ')'), span('[', 5, null, ')')]
  assert.deepEqual(await one("select array['[1,3)', '[5,)']::int4range[]", field(array(range(int)))), both)
  assert.deepEqual(
    await one("select to_jsonb('{[1,3),[5,)}'::int4multirange)", field(json(multirange(int)))),
    both,
  )
  assert.deepEqual(await one("select '{}'::int4multirange", field(multirange(int))), [])
  const Slot = r.keyedBy('during')(struct({ during: ints, n: r.many(field(int)) }))
  const query = 'select int4range(n / 2, 9) as during, n from generate_series(0, 2) n'
  const slots = [
    { during: span('[', 0, 9, ')'), n: [0, 1] },
    { during: span('[', 1, 9, ')'), n: [2] },
  ]
  assert.deepEqual(await list(query, Slot), slots)
  assert.deepEqual((await collect(db.queryForStream(query, Slot, { batchSize: 1 }))).map(rightOf), slots)
})

test('a plain object holds the text, or what reading gives', () => {
  const Row = struct({ one: ints, some: field(multirange(int)) })
  const row = { one: span('[', 1, null, ')'), some: [span('(', null, 3, ')')] }
  assert.deepEqual(rightOf(Row.decode({ one: '[1,)', some: '{(,3)}' })), row)
  assert.deepEqual(rightOf(Row.decode(row)), row)
  assertHas(leftOf(Row.decode({ ...row, one: { ...row.one, upper: undefined } })), { path: ['one', 'upper'] })
  assertHas(leftOf(Row.decode({ ...row, some: '{[1,2),[3,secret)}' })), {
    path: ['some', 1, 'upper'],
    message: /^(?!.*secret)/,
  })
  assertHas(leftOf(Row.decode({ ...row, one: '[1,2' })), {
    path: ['one'],
    message: /text that is not a range/,
  })
})

test('a wrong type names the right one, and string reads the text', async () => {
  const cases: [string, r.Mapper<unknown>, RegExp][] = [
    ['int4range(1, 2) where false', field(int), /is int4range, expected int; cast it or use range\(/],
    ['int4range(1, 2) where false', field(multirange(int)), /use range\(/],
    ['int4multirange() where false', field(array(range(int))), /use multirange\(/],
    ['daterange(null, null) where false', ints, /is date, expected int; cast it or use localDate/],
    ['1 where false', ints, /is int4, expected range/],
    ['floats(1, 2)', field(r.double), /use range\(/],
    ['floats_multirange(floats(1, 2))', ints, /use multirange\(/],
  ]
  for (const [selected, mapper, message] of cases)
    assertHas(await fault(`select ${selected}`, mapper), { _tag: 'TypeMismatch', message })
  assert.deepEqual(
    await one(
      'select int4range(1, 2), int4multirange(), floats(1, 2)',
      r.tuple(field(string), field(string), field(string)),
    ),
    ['[1,2)', '{}', '[1,2)'],
  )
})

test.run()
