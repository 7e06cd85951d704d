// `fromTable`: a join needs no aliases, and a column of another table is never a Right.
import assert from 'node:assert/strict'
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { db, fault, list, one, open, openPool, schema, sql } from '../support/db.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'
import { startRelay } from '../support/relay.js'

const { field, fromTable, int, string, struct } = r
const [id, name] = [field(int), field(string)]
const Named = r.keyedBy('id')(struct({ id, name }))
const Both = struct({ album: fromTable('albums')(Named), track: fromTable('tracks')(Named) })
const JOIN = 'select * from albums a join tracks t on t.album_id = a.id order by t.id'
const both = [10, 11].map((track) => ({
  album: { id: 1, name: 'Blue' },
  track: { id: track, name: `track ${track}` },
}))

const create = (where: string) => `
  drop table if exists ${where}.albums, ${where}.tracks cascade;
  create table ${where}.albums as values (1, 'Blue'), (2, 'Silence');
  alter table ${where}.albums rename column1 to id; alter table ${where}.albums rename column2 to name;
  create table ${where}.tracks as select id, 'track ' || id as name, 1 as album_id from generate_series(10, 11) id`

test.before.each(async () => void (await sql.unsafe(create(schema))))

test('it splits a join, folds it, and does nothing on JSON and objects', async () => {
  assert.deepEqual(await list(JOIN, Both), both)
  const Album = pipe(Named, fromTable('albums'), r.extend({ tracks: r.many(fromTable('tracks')(Named)) }))
  const albums = [
    { id: 1, name: 'Blue', tracks: both.map(({ track }) => track) },
    { id: 2, name: 'Silence', tracks: [] },
  ]
  const query = 'select * from albums a left join tracks t on t.album_id = a.id order by a.id, t.id'
  assert.deepEqual(await list(query, Album), albums)
  assert.deepEqual((await collect(db.queryForStream(query, Album, { batchSize: 1 }))).map(rightOf), albums)
  const Own = fromTable('nowhere')(Named)
  assert.deepEqual(
    await one('select to_json(a) from albums a where id = 1', field(r.json(Own))),
    rightOf(Own.decode({ id: 1, name: 'Blue' })),
  )
  rightOf(await db.insert(r.table('albums', Own), { id: 3, name: '' })())
})

test('the innermost counts, and positions and exact go by its columns', async () => {
  const mapper = fromTable('albums')(
    struct({ name, track: fromTable('tracks')(r.exact(r.tuple(id, name, id))) }),
  )
  assert.deepEqual(await one(`${JOIN} limit 1`, mapper), { name: 'Blue', track: [10, 'track 10', 1] })
  assertHas(await fault(JOIN, fromTable('tracks')(r.exact(Named))), {
    _tag: 'UnexpectedColumn',
    column: 'album_id',
    also: [],
  })
  await sql`create view first_album as select * from albums where id = 1`
  assert.deepEqual(
    await one('select * from first_album, tracks limit 1', fromTable('first_album')(Named)),
    both[0]!.album,
  )
})

test('in a self-join the occurrence picks, unless the select list leaves that open', async () => {
  const from = 'from tracks a join tracks b on b.id = a.id + 1'
  const Pair = r.tuple(fromTable('tracks')(Named), fromTable('tracks', 1)(Named))
  for (const columns of ['*', 'a.id, a.name, b.name, b.id', 'a.*, b.id, b.name'])
    assert.deepEqual(
      await one(`select ${columns} ${from}`, Pair),
      both.map(({ track }) => track),
    )
  for (const columns of ['a.id, b.id, b.name, a.name', 'a.id, b.name, b.id'])
    assertHas(await fault(`select ${columns} ${from}`, r.ifMissing(0)(Pair)), {
      _tag: 'AmbiguousColumn',
      message: /side after side/,
    })
  assertHas(await fault(JOIN, fromTable('tracks', 1)(Named)), {
    _tag: 'MissingColumn',
    message: /no occurrence 1/,
  })
})

test('where it finds no column, it says what to write', async () => {
  for (const [query, mapper, message] of [
    [JOIN, fromTable('t')(Named), /own name, with no schema and no alias; the tables are: albums, tracks/],
    [JOIN, fromTable('track')(Named), /did you mean "tracks"/],
    [
      'select id, upper(name) as name from albums',
      fromTable('albums')(Named),
      /expression.*outside fromTable/,
    ],
    ['select * from albums union select * from albums', fromTable('albums')(Named), /union/],
    ['select * from albums join tracks using (id)', Both, /join with on/],
  ] as const) {
    assertHas(await fault(query, mapper), { _tag: 'MissingColumn', message })
    assertHas(leftOf(await db.check(query, mapper)()), { message })
  }
})

test('it is right after tables are made anew or swapped, and under each search_path', async () => {
  await sql.unsafe(`create schema ${schema}_other; ${create(`${schema}_other`)}`)
  const swap =
    'alter table albums rename to x; alter table tracks rename to albums; alter table x rename to tracks'
  for (const prepare of [true, false]) {
    await sql.unsafe(create(schema))
    const on = open({ max: 1, prepare })
    // The statement is prepared before any table has been looked up.
    rightOf(await on.queryForList(JOIN, r.skip())())
    const reads = [
      async () => rightOf(await on.queryForList(JOIN, Both)()),
      async () => (await collect(on.queryForStream(JOIN, Both, { batchSize: 1 }))).map(rightOf),
      async () => (await collect(on.queryForStream(JOIN, Both))).map(rightOf),
    ]
    for (const read of reads) {
      for (const change of [
        create(schema),
        create(schema),
        `set search_path = ${schema}_other`,
        `set search_path = ${schema}`,
      ]) {
        rightOf(await on.update(change)())
        assert.deepEqual(await read(), both)
      }
    }
    const names = r.tuple(fromTable('albums')(name), fromTable('tracks')(name))
    const query = 'select albums.name, tracks.name from albums, tracks order by 1, 2 limit 1'
    assert.deepEqual(await one(query, names, on), ['Blue', 'track 10'])
    await sql.unsafe(swap)
    assert.deepEqual(await one(query, names, on), ['track 10', 'Blue'])
  }
})

test('a warm query takes one round trip, and a write is sent once', async () => {
  const relay = await startRelay()
  const on = openPool({ max: 1 }, relay.url).db
  await list(JOIN, Both, on)
  relay.trips = 0
  rightOf(await on.queryForList(JOIN, Both)())
  assert.equal(relay.trips, 1)
  relay.close()
  const insert = "insert into albums values (3, 'a'), (4, 'b') returning *"
  for (let turn = 0; turn < 2; turn++) {
    await sql.unsafe(create(schema))
    assert.equal(
      (await collect(db.queryForStream(insert, fromTable('albums')(Named), { batchSize: 1 }))).map(rightOf)
        .length,
      2,
    )
    assert.equal(await one('select count(*) from albums', id), 4)
  }
})

test.run()
