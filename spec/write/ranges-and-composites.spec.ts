import assert from 'node:assert/strict'
import * as O from 'fp-ts/lib/Option.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { array, composite, field, int, multirange, range, string, struct, tuple } from '../../src/index.js'
import { db, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { span } from '../support/spans.js'

test.before(async () => {
  await sql`
    create type size as enum ('s', 'm', 'l');
    create type sizes as range (subtype = size);
    create type words as range (subtype = text, collation = "C");
    create domain stay as int4range;
    create domain some_words as words;
    create type label as (id int, name varchar(3));
    create domain tag as label;
    create type note as (label label, body json)`.simple()
})

const n = field(int)
const text = r.nullable(field(string))
const Label = struct({ name: text, id: n })
let count = 0

async function tableOf(type: r.ColumnType<unknown>, sqlType: string) {
  const name = `t${++count}`
  await sql.unsafe(`create table ${name} (v ${sqlType})`)
  return r.table(name, struct({ v: field(type) }))
}

async function stored(type: r.ColumnType<unknown>, sqlType: string, v: unknown) {
  return rightOf(await db.insert(await tableOf(type, sqlType), { v })()).v
}

async function refusal(type: r.ColumnType<unknown>, sqlType: string, v: unknown) {
  return leftOf(await db.insert(await tableOf(type, sqlType), { v })())
}

test('the server may store another spelling of the same set', async () => {
  assert.deepEqual(await stored(range(int), 'int4range', span('[', 1, 5, ']')), span('[', 1, 6, ')'))
  assert.deepEqual(
    await stored(range(int), 'int4range', span('[', null, null, ']')),
    span('(', null, null, ')'),
  )
  assert.equal(await stored(range(r.byte), 'int4range', span('(', 127, 127, ']')), 'empty')
  assert.deepEqual(
    await stored(multirange(int), 'int4multirange', [span('[', 3, 9, ')'), span('[', 1, 4, ')')]),
    [span('[', 1, 9, ')')],
  )
})

test('a lower bound above the upper one is refused', async () => {
  const inverted = { _tag: 'TypeMismatch', phase: 'write', message: /lower bound is above its upper one/ }
  const cases: [r.ColumnType<unknown>, string, unknown, unknown][] = [
    [int, 'int4range', 10, 9],
    [r.decimal, 'numrange', '-0.1', '-0.10000000000000000001'],
    [r.decimal, 'numrange', 'NaN', 'Infinity'],
    [r.localDate, 'daterange', '0001-01-01', '0002-01-01 BC'],
    [r.isoTimestamp, 'tstzrange', '2024-01-01T00:00:00.000002Z', '2024-01-01T00:00:00.000001Z'],
    [string, 'sizes', 'l', 'm'],
  ]
  for (const [bound, sqlType, lower, upper] of cases) {
    assertHas(await refusal(range(bound), sqlType, span('[', lower, upper, ']')), {
      ...inverted,
      path: ['v'],
    })
    assert.notEqual(await stored(range(bound), sqlType, span('[', upper, lower, ']')), 'empty')
  }
  const spans = [span('[', 1, 2, ')'), span('[', 2, 1, ')')]
  assertHas(await refusal(multirange(int), 'int4multirange', spans), { ...inverted, path: ['v', 1] })
  assertHas(await refusal(r.json(range(int)), 'jsonb', spans[1]), inverted)
  assertHas(leftOf(await db.update('select $1::int4range', [r.param(range(int), spans[1]!)])()), inverted)
  // Only the server knows the order of text.
  assertHas(await refusal(range(string), 'words', span('[', 'b', 'a', ')')), {
    code: '22000',
    message: /lower bound/,
  })
})

test('a range that would not read back is refused', async () => {
  const cases: [r.ColumnType<unknown>, string, unknown, r.MappingError['path'], RegExp][] = [
    [range(r.byte), 'int4range', span('[', 1, 127, ']'), ['v'], /one higher/],
    [range(r.long), 'int4range', span('(', 2n ** 31n - 1n, null, ')'), ['v'], /one higher/],
    [range(r.long), 'int4range', span('[', 1n, 2n ** 31n, ')'), ['v', 'upper'], /range of int4/],
    [range(r.timestamp), 'daterange', span('[', new Date(1), null, ')'), ['v', 'lower'], /time of day/],
    [
      range(int),
      'int4range',
      { lower: 1, includesLower: true, includesUpper: false },
      ['v', 'upper'],
      /pass null/,
    ],
    [range(int), 'int4range', { lower: 1, upper: 2 }, ['v', 'includesLower'], /a boolean/],
    [range(int), 'int4range', '[1,2)', ['v'], /pass \{ lower/],
    [range(r.option(n)), 'int4range', span('[', O.none, null, ')'), ['v', 'lower'], /as no bound/],
    [multirange(int), 'int4multirange', [span('[', 1, 1.5, ')')], ['v', 0, 'upper'], /a fraction/],
    [multirange(int), 'int4multirange', ['empty'], ['v', 0], /not empty/],
  ]
  for (const [type, sqlType, value, path, message] of cases)
    assertHas(await refusal(type, sqlType, value), { _tag: 'TypeMismatch', phase: 'write', path, message })
})

test("a struct is written in the type's order, and each attribute must fit", async () => {
  const T = await tableOf(composite(Label), 'label')
  rightOf(await db.insert(T, { v: { name: '', id: 1 } })())
  assert.deepEqual([...(await sql.unsafe(`select v::text from t${count}`))], [{ v: '(1,"")' }])
  assertHas(await refusal(array(composite(Label)), 'label[]', [{ id: 1, name: 'secret' }]), {
    path: ['v', 0, 'name'],
    column: 'v',
    message: /^(?!.*secret).*longer than/,
  })
  assertHas(await refusal(composite(struct({ nane: text })), 'label', { nane: 'a' }), {
    _tag: 'MissingColumn',
  })
  assertHas(await refusal(composite(tuple(n)), 'label', [1]), { message: /has 2 attributes/ })
  assertHas(await refusal(array(Label), 'label[]', []), { message: /use composite\(/ })
  assert.deepEqual(await stored(composite(struct({ id: n })), 'label', { id: 1 }), { id: 1 })
})

test('where matches them', async () => {
  const Note = struct({ label: field(composite(Label)), body: field(r.json(int)) })
  const label = (id: number) => ({ id, name: null })
  const cases: [r.ColumnType<unknown>, string, (id: number) => unknown][] = [
    [range(int), 'int4range', (id) => span('[', id, null, ')')],
    [range(int), 'stay', (id) => span('[', id, null, ')')],
    [range(string), 'some_words', (id) => span('[', String(id), null, ')')],
    [multirange(int), 'int4multirange', (id) => [span('[', id, null, ')')]],
    [composite(Label), 'label', label],
    [composite(Label), 'tag', label],
    [array(composite(Label)), 'label[]', (id) => [label(id)]],
    [composite(Note), 'note', (id) => ({ label: label(1), body: id })],
  ]
  for (const [type, sqlType, valueOf] of cases) {
    const T = await tableOf(type, sqlType)
    rightOf(await db.insertAll(T, [{ v: valueOf(1) }, { v: valueOf(2) }])())
    const patched = await db.patch(T, { v: valueOf(2) }, { v: valueOf(3) })()
    assert.deepEqual(rightOf(patched), O.some({ v: valueOf(3) }))
    assert.deepEqual(rightOf(await db.find(T, { v: valueOf(2) })()), O.none)
  }
})

test('as parameters, where a struct has no order to go by', async () => {
  const Both = { labels: array(composite(tuple(n, text))), during: range(int) }
  const select = r.query.forObject(
    'select (:labels::label[])[1].name, upper(:during::int4range)',
    Both,
    tuple(text, n),
  )
  assert.deepEqual(rightOf(await db.run(select({ labels: [[1, '",']], during: span('[', 1, 2, ']') }))()), [
    '",',
    3,
  ])
  const value = { id: 1, name: 'a' }
  assertHas(leftOf(await db.update('select $1::label', [r.param(composite(Label), value)])()), {
    _tag: 'InvalidMapper',
    message: /composite\(tuple.*jsonb_populate_record/,
  })
  const populated = 'select jsonb_populate_record(null::label, $1)'
  assert.deepEqual(
    rightOf(await db.queryForObject(populated, [r.param(r.json(Label), value)], field(composite(Label)))()),
    value,
  )
})

test('in JSON they are spelt as to_json does', async () => {
  const Doc = struct({ row: field(composite(tuple(n, text))), during: field(multirange(int)) })
  const doc = r.param(r.json(Doc), { row: [1, null], during: [span('[', 1, 3, ')')] })
  const query = `select $1::jsonb = jsonb_build_object('row', row(1, null), 'during', '{[1,3)}'::int4multirange)`
  assert.equal(rightOf(await db.queryForObject(query, [doc], field(r.boolean))()), true)
})

test('a composite that contains itself cannot be written', async () => {
  const tree = (): r.Mapper<unknown> =>
    r.lazy(() => r.nullable(field(composite(tuple(tree(), tree(), tree())))))
  assertHas(leftOf(await db.update('select $1::label', [r.param(tree(), null)])()), {
    _tag: 'InvalidMapper',
    message: /nest 16 deep/,
  })
})

test.run()
