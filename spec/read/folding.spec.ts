import assert from 'node:assert/strict'
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import {
  array,
  attempt,
  bytes,
  decimal,
  decodeAll,
  field,
  ifMissing,
  int,
  json,
  keyedBy,
  long,
  many,
  nullable,
  prefixed,
  skip,
  string,
  struct,
  sum,
  timestamp,
  unknown,
  type Mapper,
} from '../../src/index.js'
import { fault, list, one, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const id = field(int)
const text = field(string)
const byId = keyedBy('id')
const Track = pipe(struct({ id, name: text }), byId)
const Album = pipe(struct({ id, tracks: many(prefixed('t_')(Track)) }), byId)
const Artist = pipe(struct({ id, albums: many(prefixed('a_')(Album)) }), byId)

/** Folds on the server's rows, on the driver's objects and on JSON, which must all agree. */
async function folded<A>(query: string, mapper: Mapper<A>) {
  const values = await list(query, mapper)
  assert.deepEqual(rightOf(decodeAll(mapper)(await sql.unsafe(query))), values)
  assert.deepEqual(await one(`select json_agg(t) from (${query}) t`, field(json(array(mapper)))), values)
  return values
}

test('nested lists fold from unsorted rows, in order of first appearance', async () => {
  const query = `select * from (values
    (2, 20, 201, 'x'), (1, 11, null, null), (2, 21, 210, 'z'), (3, null, null, null), (2, 20, 200, 'y'), (2, 20, 201, 'later')
  ) t(id, a_id, a_t_id, a_t_name)`
  assert.deepEqual(await folded(query, Artist), [
    {
      id: 2,
      albums: [
        {
          id: 20,
          tracks: [
            { id: 201, name: 'x' },
            { id: 200, name: 'y' },
          ],
        },
        { id: 21, tracks: [{ id: 210, name: 'z' }] },
      ],
    },
    { id: 1, albums: [{ id: 11, tracks: [] }] },
    { id: 3, albums: [] },
  ])
})

test('sibling lists do not multiply', async () => {
  const mapper = pipe(struct({ id, tags: many(field('tag', string)), items: many(field('item', int)) }), byId)
  const query = "select 1 as id, tag, item from unnest(array['a','b']) tag, unnest(array[7,8,9]) item"
  assert.deepEqual(await folded(query, mapper), [{ id: 1, tags: ['a', 'b'], items: [7, 8, 9] }])
})

test('a long list keeps each child once, and a child may have two parents', async () => {
  const query =
    'select id, n * 7 % 100 as n from generate_series(0, 299) n, generate_series(1, 2) id order by n.n, id'
  const n = Array.from({ length: 100 }, (_, at) => (at * 7) % 100)
  assert.deepEqual(await folded(query, pipe(struct({ id, n: many(id) }), byId)), [
    { id: 1, n },
    { id: 2, n },
  ])
})

test('the parts of a composite key do not run together', async () => {
  const part = nullable(text)
  const query = `select * from (values ('a', 'bc', 1), ('ab', 'c', 2), ('a', 'bc', 3), ('a', null, 4), ('a', 'null', 5), ('a', '', 6)) t(a, b, n)`
  const values = await folded(query, pipe(struct({ a: part, b: part, n: many(id) }), keyedBy('a', 'b')))
  assert.deepEqual(
    values.map(({ n }) => n),
    [[1, 3], [2], [4], [5], [6]],
  )
})

test('keys compare by cell value', async () => {
  for (const [type, cells] of [
    [long, '9007199254740992, 9007199254740993, 9007199254740992'],
    [timestamp, "date '2024-01-01', '2024-01-02', '2024-01-01'"],
    [bytes, "'a'::bytea, 'b', 'a'"],
    [unknown, `'{"a":1}'::jsonb, '{"a":2}', '{"a":1}'`],
  ] as const) {
    const query = `select * from unnest(array[${cells}], array[1, 2, 3]) t(id, n)`
    const values = await folded(query, pipe(struct({ id: field<unknown>(type), n: many(id) }), byId))
    assert.deepEqual(
      values.map(({ n }) => n),
      [[1, 3], [2]],
    )
  }
  const Price = pipe(struct({ id: field(decimal) }), byId)
  assert.deepEqual(await list('select unnest(array[1.50, 1.5]) as id', Price), [{ id: '1.50' }])
  assert.deepEqual(await one(`select '[{"id":1.0},{"id":1}]'::json`, field(array(Price))), [{ id: '1.0' }])
  const query =
    "select unnest(array[timestamp '2024-01-01 00:00:00.000001', '2024-01-01 00:00:00.000002']) as id"
  assert.equal((await list(query, pipe(struct({ id: field(timestamp) }), byId))).length, 2)
})

test('a NULL key at the top is refused unless nullable', async () => {
  const query = "select * from (values (1, 'a'), (null, 'b'), (null, 'c')) t(id, name)"
  assertHas(await fault(query, pipe(struct({ id: nullable(id) }), byId)), {
    _tag: 'TypeMismatch',
    actual: 'NULL',
    row: 1,
    path: ['id'],
  })
  assert.deepEqual(await folded(query, nullable(Track)), [{ id: 1, name: 'a' }, null, null])
})

test('a keyed part has lists of its own', async () => {
  const mapper = pipe(
    struct({
      id,
      album: nullable(prefixed('a_')(Album)),
      plain: struct({ names: nullable(many(field('a_t_name', string))) }),
    }),
    byId,
  )
  const query =
    "select * from (values (1, 5, 1, 'a'), (1, 6, 2, 'b'), (1, 5, 3, 'c'), (2, null, null, null)) t(id, a_id, a_t_id, a_t_name)"
  assert.deepEqual(await folded(query, mapper), [
    {
      id: 1,
      album: {
        id: 5,
        tracks: [
          { id: 1, name: 'a' },
          { id: 3, name: 'c' },
        ],
      },
      plain: { names: ['a', 'b', 'c'] },
    },
    { id: 2, album: null, plain: { names: null } },
  ])
})

test("a child's fault has its own row and its place in the output", async () => {
  const query = "select * from (values (1, 1, 'a'), (2, 2, 'b'), (1, 3, null)) t(id, t_id, t_name)"
  assertHas(await fault(query, Album), { path: ['tracks', 1, 'name'], row: 2, column: 't_name' })
  assert.deepEqual(
    (await list(query, attempt(Album))).map(({ _tag }) => _tag),
    ['Left', 'Right'],
  )
  assertHas(await fault('select 1 as id, 1 as t_id', Album), {
    _tag: 'MissingColumn',
    path: ['tracks', 'name'],
  })
})

test('variants fold by their own keys and lists', async () => {
  const keyed = {
    person: pipe(struct({ id, pets: many(field('x', string)) }), byId),
    firm: pipe(struct({ id, staff: many(field('x', string)) }), byId),
  }
  const Owner = sum('kind', { ...keyed, nobody: skip('nobody') })
  const query = `select * from (values ('person', 1, 'cat'), ('firm', 1, 'Bo'), ('nobody', 1, null), ('person', 1, 'dog'), ('nobody', 1, null)) t(kind, id, x)`
  assert.deepEqual(await folded(query, Owner), [
    { id: 1, pets: ['cat', 'dog'] },
    { id: 1, staff: ['Bo'] },
    'nobody',
    'nobody',
  ])
  const parent = pipe(struct({ id: field('p', int), owners: many(sum('kind', keyed)) }), byId)
  assert.deepEqual(await folded('select 1 as p, null as kind, null::int as id, null as x', parent), [
    { id: 1, owners: [] },
  ])
  assertHas(await fault('select 1 as p, null as kind, 5 as id, null as x', parent), {
    actual: 'NULL',
    column: 'kind',
  })
  assertHas(await fault("select 1 as p, 'cow' as kind, 1 as id, null as x", parent), { path: ['owners', 0] })
})

test('a list may be missing, but a key may not', async () => {
  const mapper = pipe(
    struct({ id: ifMissing(0)(id), tracks: ifMissing('none')(many(prefixed('t_')(Track))) }),
    byId,
  )
  assert.deepEqual(await folded('select 1 as id', mapper), [{ id: 1, tracks: 'none' }])
  assertHas(await fault('select 1 as other', mapper), { _tag: 'MissingColumn', column: 'id' })
})

test("a child's missing key is never taken for NULL", async () => {
  const [album] = await one(`select '[{"id":1,"t_name":"a"}]'::json`, field(array(attempt(Album))))
  assertHas(leftOf(album!), { _tag: 'MissingColumn', path: [0, 'tracks', 0, 'id'] })
})

for (const [name, mapper, message] of [
  ['no key on the parent', struct({ id, n: many(id) }), /add keyedBy/],
  ['no parent', many(id), /add keyedBy/],
  ['no key on the child', byId(struct({ id, all: many(struct({ n: id })) })), /to the child/],
  ['a key that is no property', keyedBy('ID')(struct({ id })), /"ID", which is none of the properties: id/],
  ['a key that reads nothing', byId(struct({ id: skip() })), /reads no column/],
  ['a list as a key', keyedBy('n')(struct({ n: many(id) })), /reads no column/],
  [
    "a child with its parent's key",
    byId(struct({ id, all: many(byId(struct({ id, n: id }))) })),
    /give it a prefix/,
  ],
  [
    'a child that is partly keyed',
    byId(struct({ id, all: many(sum('id', { a: keyedBy('n')(struct({ n: id })), b: skip() })) })),
    /each variant/,
  ],
  ['a key on a field', byId(field('id', int)), /applies to a struct/],
  [
    'a variant with a list and no key',
    sum('id', { a: Track, b: struct({ n: many(id) }) }),
    /variant with many/,
  ],
] as const) {
  test(`${name} is an InvalidMapper`, async () => {
    assertHas(await fault('select 1 as id, 2 as n', mapper), { _tag: 'InvalidMapper', message, also: [] })
  })
}

test('a keyed mapper may be missing, or a NULL element', async () => {
  assert.deepEqual(await folded('select generate_series(1, 2) as other', ifMissing('none')(Track)), [
    'none',
    'none',
  ])
  const query = `select '[null, {"id":1,"name":"a"}, null]'::json`
  assert.deepEqual(await one(query, field(array(nullable(Track)))), [null, { id: 1, name: 'a' }, null])
})

test('NaN, a NULL numeric and a bigint inside an object are keys like any other', async () => {
  const ById = pipe(struct({ id: field(unknown) }), byId)
  assert.equal(rightOf(decodeAll(ById)([NaN, NaN, [1n], [1n], [1]].map((id) => ({ id })))).length, 3)
  const Prices = pipe(struct({ id, price: many(field(decimal)) }), byId)
  assert.deepEqual(await list('select 1 as id, unnest(array[0.0, null, 0]) as price', Prices), [
    { id: 1, price: ['0.0'] },
  ])
})

test('a JSON column is a key by its value, and its null is NULL', async () => {
  const query = "select 1 as id, unnest(array['1.0', '1.00', 'null', null]::jsonb[]) as n"
  assert.deepEqual(await list(query, byId(struct({ id, n: many(field(json(int))) }))), [{ id: 1, n: [1] }])
})

test.run()
