import assert from 'node:assert/strict'
import { test } from 'uvu'
import * as z from 'zod'
import * as r from '../../src/index.js'
import { array, composite, field, int, json, nullable, string, struct, tuple } from '../../src/index.js'
import { db, fault, list, one, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { span } from '../support/spans.js'

test.before(async () => {
  await sql`
    create type mood as enum ('calm', 'wild');
    create domain code as int;
    create type label as (id code, full_name text);
    create type parcel as (label label, others label[], mood mood, sizes int4range, extra jsonb);
    create type lists as (whole int[], texts text[]);
    create type nothing as ();
    create type labels as range (subtype = label);
    create table albums (id int primary key, title text not null);
    create table tracks (id int primary key, gone int, album_id int not null, name text, price numeric not null);
    alter table tracks drop gone;
    insert into albums values (1, 'A "live", (sort of)'), (2, ''), (3, 'none');
    insert into tracks values (1, 1, 'back\\slash', 0.10), (2, 1, null, 1), (3, 2, '', 12345678901234567.89)`.simple()
})

const n = field(int)
const text = nullable(field(string))
const Label = struct({ fullName: text, id: n })
const label = field(composite(Label))

test('a struct and a class go by name, and a tuple by position', async () => {
  class Bean {
    id = 0
    fullName = ''
  }
  const query = "select (1, 'a')::label"
  assert.deepEqual(await one(query, label), { id: 1, fullName: 'a' })
  assert.deepEqual(
    await one(query, field(composite(r.ClassMapper.of(Bean, { publicFields: true })))),
    Object.assign(new Bean(), { id: 1, fullName: 'a' }),
  )
  assert.deepEqual(await one(query, field(composite(tuple(n, text)))), [1, 'a'])
  assert.deepEqual(await one('select row()::nothing', field(composite(tuple()))), [])
})

test('NULL, the empty text, the word NULL and a value of NULLs stay apart', async () => {
  const query = "select * from (values (row(null::text)), (row(''::text)), (row('NULL'::text)), (null)) v"
  assert.deepEqual(await list(query, nullable(field(composite(tuple(text))))), [[null], [''], ['NULL'], null])
})

test('nested, with arrays, ranges and validators, also in JSON', async () => {
  const Parcel = struct({
    label,
    others: field(array(nullable(label))),
    mood: field(r.literal('calm', 'wild')),
    sizes: field(r.range(int)),
    extra: field(z.object({ a: z.number() })),
  })
  const parcel = `((1, 'a "b"'), array[(2, '\\'), null]::label[], 'wild', '[1,3)', '{"a": 1}')::parcel`
  const expected = {
    label: { id: 1, fullName: 'a "b"' },
    others: [{ id: 2, fullName: '\\' }, null],
    mood: 'wild',
    sizes: span('[', 1, 3, ')'),
    extra: { a: 1 },
  }
  assert.deepEqual(await one(`select ${parcel}`, field(composite(Parcel))), expected)
  assert.deepEqual(await one(`select array[[${parcel}]]`, field(array(array(composite(Parcel))))), [
    [expected],
  ])
  assert.deepEqual(await one(`select to_jsonb(${parcel})`, field(json(composite(Parcel)))), expected)
  assert.deepEqual(rightOf(field(composite(Parcel)).decode({ parcel: expected })), expected)
  assert.deepEqual(
    await one("select labels((1, 'a')::label, null)", field(r.range(composite(Label)))),
    span('[', { id: 1, fullName: 'a' }, null, ')'),
  )
})

test('an aggregate of whole rows gives the graph of the folded join', async () => {
  const Track = r.keyedBy('id')(struct({ id: n, name: text, price: field(r.decimal) }))
  const Album = struct({ id: n, title: field(string) })
  const from = 'from albums a join tracks t on t.album_id = a.id'
  const folded = await list(
    `select * ${from} order by a.id, t.id`,
    r.extend({ tracks: r.many(r.fromTable('tracks')(Track)) })(r.fromTable('albums')(r.keyedBy('id')(Album))),
  )
  const aggregated = await list(
    `select a, array_agg(t order by t.id) as tracks ${from} group by a order by a`,
    r.extend({ tracks: field(array(composite(Track))) })(field('a', composite(Album))),
  )
  assert.deepEqual(aggregated, folded)
  assert.deepEqual(
    folded.map(({ tracks }) => tracks.length),
    [2, 1],
  )
})

test('a composite is a key, and a child, of a fold', async () => {
  const Row = r.keyedBy('a')(
    struct({ a: field(composite(struct({ id: n }))), t: r.many(field(composite(struct({ id: n })))) }),
  )
  assert.deepEqual(
    await list('select a, t from albums a left join tracks t on t.album_id = a.id order by a.id, t.id', Row),
    [
      { a: { id: 1 }, t: [{ id: 1 }, { id: 2 }] },
      { a: { id: 2 }, t: [{ id: 3 }] },
      { a: { id: 3 }, t: [] },
    ],
  )
})

test("the attributes' names and types are checked before any row", async () => {
  const query = 'select null::parcel as p where false'
  const inParcel = (mapper: r.Mapper<unknown>) => struct({ p: field(composite(mapper)) })
  const wrongType = inParcel(struct({ others: field(array(composite(struct({ id: field(r.boolean) })))) }))
  const expected = {
    _tag: 'TypeMismatch',
    column: 'p',
    path: ['p', 'others', 'id'],
    message: /^attribute "id" in column "p" is int4, expected boolean/,
  }
  assertHas(await fault(query, wrongType), expected)
  assertHas(leftOf(await db.check(query, wrongType)()), expected)
  assertHas(await fault(query, inParcel(struct({ moot: text }))), {
    _tag: 'MissingColumn',
    message: /no attribute matches "moot" in column "p"; did you mean "mood"/,
  })
  assertHas(await fault(query, inParcel(r.exact(struct({ label })))), { _tag: 'UnexpectedColumn' })
  const shared = field(array(int))
  assertHas(
    await fault('select null::lists where false', field(composite(struct({ whole: shared, texts: shared })))),
    {
      path: ['texts'],
    },
  )
})

test("a value's fault has its path, and quotes nothing", async () => {
  const query = "select array[(1, 'a'), (null, 'secret')]::label[] as labels"
  assertHas(await fault(query, struct({ labels: field(array(label)) })), {
    row: 0,
    path: ['labels', 1, 'id'],
    actual: 'NULL',
    message: /^(?!.*secret)/,
  })
  assertHas(leftOf(struct({ v: field(composite(tuple(n))) }).decode({ v: '("secret)' })), {
    path: ['v'],
    message: /^column "v" holds text that is not a composite value, expected composite$/,
  })
})

test('a tuple needs as many attributes as it has fields', async () => {
  const pair = field(composite(tuple(n, n)))
  assertHas(await fault('select row(1, 2, 3)', pair), {
    _tag: 'TypeMismatch',
    message: /3 attributes.*the tuple has 2/,
  })
  assertHas(await fault('select row(1)', pair), { _tag: 'MissingColumn', path: [1] })
})

test('where the order or the names are not known, nothing is guessed', async () => {
  assertHas(await fault("select row(1, 'a') where false", label), { message: /names.*composite\(tuple/ })
  assertHas(leftOf(label.decode({ v: '(1,a)' })), {
    _tag: 'TypeMismatch',
    message: /lacks the attributes' names/,
  })
  const inJson = field(json(composite(tuple(n, text))))
  assert.deepEqual(await one("select to_jsonb(row(1, 'a'))", inJson), [1, 'a'])
  assertHas(await fault("select to_jsonb((1, 'a')::label)", inJson), { message: /keys may be in any order/ })
  assertHas(await fault('select row(1)', field(composite(n))), { _tag: 'InvalidMapper', message: /tuple/ })
})

test('a wrong type names the right one, and string reads the text', async () => {
  const cases: [string, r.Mapper<unknown>][] = [
    ["array[(1, 'a')::label]", field(array(Label))],
    ['array[row(1)] where false', field(array(Label))],
    ["(1, 'a')::label", n],
    ["(1, 'a')::label", field(json(Label))],
    ["(1, 'a')::label", field(array(int))],
    ['row(1) where false', n],
  ]
  for (const [selected, mapper] of cases)
    assertHas(await fault(`select ${selected}`, mapper), { _tag: 'TypeMismatch', message: /use composite\(/ })
  assertHas(await fault("select 'calm'::mood", label), { message: /is mood, expected composite/ })
  assert.deepEqual(await one("select (1, 'a')::label, (2, 'b')::label, row(3)", tuple(label, text, text)), [
    { id: 1, fullName: 'a' },
    '(2,b)',
    '(3)',
  ])
})

test('composites nest 16 deep', async () => {
  const Chain: r.Mapper<unknown> = r.lazy(() => nullable(field(composite(tuple(Chain)))))
  const nested = (depth: number) => `select ${'row('.repeat(depth)}null${')'.repeat(depth)}`
  assert.equal(JSON.stringify(await one(nested(16), Chain)), `${'['.repeat(16)}null${']'.repeat(16)}`)
  assertHas(await fault(nested(17), Chain), { _tag: 'TypeMismatch', message: /nest more than 16 deep/ })
})

test.run()
