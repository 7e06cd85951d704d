// What `rowfold generate` writes must compile, pass `rowfold check --strict`, and read and write the real rows.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import { quoteName, quoteText } from '../../src/text/quote.js'
import { schema, sql } from '../support/db.js'
import { awkwardSchema } from './generate-names.js'
import { assertCopies, db, generated, tablesOf } from './generate-support.js'

const SHOP = `
  create type mood as enum ('sad', 'ok');
  create type nothing as enum ();
  create domain cents as int8 not null default 0;
  create domain grid as int[][];
  create type address as (street text, moods mood[], since date);
  create type words as range (subtype = text);
  create table artists (id int generated always as identity primary key, name text not null, born timestamptz);
  create table albums (
    id serial primary key, artist_id int not null, title text not null, price numeric,
    shout text generated always as (upper(title)) stored);
  create table kinds (
    a int2, b int8, c float4, d float8, e bool, f bytea, g uuid, h date, i time, j timetz, k interval, l timestamp,
    m jsonb, n inet, o "char", p oid, q point, r money, s bit(3), t mood, u mood[], v cents, w grid, x text[][],
    y address, z address[], aa artists, ab int4range, ac datemultirange, ad words, ae nothing, af jsonb[], ag char(3),
    ah timestamptz not null default 'infinity', ai tstzrange);
  create table readings (at timestamptz, sensor int, primary key (sensor, at)) partition by list (sensor);
  create table readings_1 partition of readings for values in (1);
  create table bare ();
  create view titles as select id, artist_id, title, price, length(title) from albums;
  create view shelves as
    select r.name, a.title, (select json_agg(x) from artists x) as everyone, (select ah from kinds limit 1) as until
    from artists r left join albums a on a.artist_id = r.id;
  create extension file_fdw;
  create server files foreign data wrapper file_fdw;
  create foreign table remote (id int not null) server files options (filename '/dev/null');

  insert into artists (name) values ('Ada'), ('Bo');
  insert into albums (artist_id, title, price) values (1, 'Blue', 9.90);
  insert into readings values ('2024-01-01 00:00:00.123456Z', 1);
  insert into kinds default values;
  insert into kinds values (
    1, 9007199254740993, 1.5, 'NaN', true, '\\x00ff', gen_random_uuid(), 'infinity', '09:30', '09:30+02', '1 mon 2 days',
    '2024-01-01 10:00', '{"a": [1]}', '10.0.0.1/8', '', 4294967295, '(1,2)', 3, '101', 'ok', '{sad,NULL}', 5, '{{1,NULL}}',
    '{{a},{NULL}}', ('High St', '{ok}', null), array[('a', null, '2024-01-01')::address, null], (null, null, null),
    '[1,5)', '{[2024-01-01,)}', '[a,b]', null, array['{"b": 1}'::jsonb], 'a', '-infinity', '[2024-01-01,)');
  create materialized view counts as select artist_id, count(*) from albums group by 1`

const NESTED = `
  select r.id, r.name as id, r.born, a,
    coalesce(json_agg(json_build_object('album_id', a.id, 'price', a.price, 'pair', json_build_array(a.id, a.title)))
      filter (where a.id is not null), '[]') as albums,
    json_agg(a) as whole, array_agg(a.title) as titles, json_object_agg(r.name, r.id) as ids, row(r.id, r.name) as pair,
    array_agg(array[r.id]) as grid, jsonb_build_object('a', 1) || '{}' as merged
  from ${schema}.artists r left join ${schema}.albums a on a.artist_id = r.id
  where r.id = any(:ids) and r.name <> :__proto__ and :mood::${schema}.mood = 'ok' and :doc::jsonb = '["a"]'
  group by r.id, a order by r.id -- \`\${1}\\`

const USES = `
import type { NewRow } from 'rowfold'
import type * as classes from './classes.js'
import type * as structs from './structs.js'

type Same<A, B> = [A, B] extends [B, A] ? true : false
export const kinds: Same<classes.KindsRow, structs.KindsRow> = true
export const shelves: Same<classes.ShelvesRow, structs.ShelvesRow> = true
export const mood: Same<structs.Mood, 'sad' | 'ok'> = true
export const name: Same<structs.ShelvesRow['name'], string> = true
export const title: Same<structs.ShelvesRow['title'], string | null> = true
export const album: NewRow<typeof structs.Albums> & NewRow<typeof classes.Albums> = { artistId: 1, title: 'Red' }
// @ts-expect-error The title is required.
export const untitled: NewRow<typeof structs.Albums> = { artistId: 1 }
`

test("a schema's tables are copied unchanged, its views are read, and a query gives its nested values", async () => {
  await sql.unsafe(SHOP)
  const { structs, classes, nested, nestedClass, rename, street } = await generated(
    {
      structs: ['--schema', schema],
      classes: ['--schema', schema, '--classes'],
      nested: ['--query', NESTED, '--name', 'shelf'],
      nestedClass: ['--query', NESTED, '--name', 'shelf', '--classes'],
      street: ['--query', `select (:home::${schema}.address).street`, '--name', 'street'],
      rename: ['--query', `update ${schema}.artists set name = :name where id = :id`, '--name', 'rename'],
    },
    { 'uses.ts': USES },
  )
  for (const module of [structs, classes]) {
    const names = tablesOf(module).map(({ name }) => name)
    assert.equal(names.join(' '), 'albums artists bare counts kinds readings remote shelves titles')
    for (const table of [module.Artists, module.Albums, module.Kinds, module.Readings])
      await assertCopies(table)
    assert.equal(module.Remote.mapper.decode({ id: null }).right.id, null)
    for (const { sqlName, mapper } of [module.Counts, module.Shelves, module.Titles])
      assert.notDeepEqual(await db.queryForList(`select * from ${sqlName}`, mapper), [])
  }

  const { shelf } = nested
  const values = { ids: [1, 2], ['__proto__']: '', mood: 'ok', doc: ['a'] }
  const blue = { id: 1, artistId: 1, title: 'Blue', price: '9.90', shout: 'BLUE' }
  const ada = {
    ...{ id: 1, id2: 'Ada', born: null, a: blue, albums: [{ albumId: 1, price: '9.90', pair: [1, 'Blue'] }] },
    ...{ whole: [blue], titles: ['Blue'], ids: { Ada: 1 }, pair: [1, 'Ada'], grid: [[1]], merged: { a: 1 } },
  }
  const bo = {
    ...{ ...ada, id: 2, id2: 'Bo', a: null, albums: [], whole: [null], titles: [null] },
    ...{ ids: { Bo: 2 }, pair: [2, 'Bo'], grid: [[2]] },
  }
  assert.equal(shelf.text, NESTED)
  assert.deepEqual(await db.run(shelf(values)), [ada, bo])
  const instances = [ada, bo].map((row) => Object.assign(new nestedClass.ShelfRow(), row))
  assert.deepEqual(await db.run(nestedClass.shelf(values)), instances)
  assert.equal(await db.run(rename.rename({ id: 2, name: 'Cy' })), 1)
  assert.deepEqual(await db.run(street.street({ home: ['a, "b"', ['ok'], null] })), [{ street: 'a, "b"' }])

  // The copy has put the sequence back to its start.
  await sql`select setval('albums_id_seq', 1)`
  const added = await db.insert(structs.Titles, { artistId: 2, title: 'Red' })
  assert.deepEqual([added.price, added.length], [null, 3])
})

test('each table and view of information_schema and pg_catalog is read', async () => {
  // These give the catalog an infinite time, and statistics with two dimensions.
  const role = `${schema}_${process.pid}`
  await sql.unsafe(`
    create table pairs as select n % 3 as a, n % 3 as b from generate_series(1, 100) n;
    create statistics pairs_together on a, b from pairs;
    analyze pairs`)
  const modules = await generated({
    standard: ['--schema', 'information_schema'],
    own: ['--schema', 'pg_catalog'],
  })
  const tables = Object.values(modules).flatMap(tablesOf)
  const [relations] = await sql`
    select count(*)::int from pg_class
    where relnamespace in ('pg_catalog'::regnamespace, 'information_schema'::regnamespace) and relkind in ('r', 'v')`
  assert.equal(tables.length, relations!.count)

  // Only a server that is built for NUMA can give this view's rows.
  const readable = tables.filter(({ name }) => name !== 'pg_shmem_allocations_numa')
  await db.transaction(async (tx) => {
    await tx.update(`create role ${role} login valid until 'infinity'`)
    for (const { sqlName, mapper } of readable) await tx.queryForList(`select * from ${sqlName}`, mapper)
    await tx.update(`drop role ${role}`)
  })
})

test('any name, label or comment stays text', async () => {
  const name = `${schema} '"*/`
  const { text, tables, labels } = awkwardSchema(name, 24)
  await sql.unsafe(text)
  const keys = ['', ...new Set(labels)].slice(0, 50)
  const pairs = keys.map((key, index) => `${quoteText(key)}, ${index}`)
  const columns = labels.map((label, index) => `${index} as ${quoteName(label)}`)
  const query = `select json_build_object(${pairs.join()}), ${columns.join()}`
  const { structs, classes, selecting } = await generated({
    structs: ['--schema', name],
    classes: ['--schema', name, '--classes'],
    selecting: ['--query', query],
  })

  for (const module of [structs, classes]) {
    assert.equal(tablesOf(module).length, tables.length)
    for (const table of tablesOf(module)) {
      const { columns } = tables.find((each) => each.name === table.name)!
      const row = await db.queryForObject(`select * from ${table.sqlName}`, table.mapper)
      // From the sixth on, each column holds its own position.
      assert.deepEqual(Object.values(row).slice(5), [...columns.keys()].slice(5))
      await assertCopies(table)
    }
  }
  assert.equal(selecting.selected.text, query)
  const [row] = await db.run<object[]>(selecting.selected())
  const [document, ...cells] = Object.values(row!)
  assert.deepEqual([Object.values(document), cells], [[...keys.keys()], [...labels.keys()]])
})

test.run()
