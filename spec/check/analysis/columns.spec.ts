// What the analysis says of everyday queries, and of the cases in which the catalog misleads. `outline` explains the marks.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import type { Place } from '../../../src/check/shape.js'
import { db, serverVersion, sql } from '../../support/db.js'
import { skipWithout } from '../../support/strict-uvu.js'
import { outline, withAnalyser } from './support.js'

const SETUP = `
  create domain code as text not null;
  create type size as (w int, h int);
  create table shop (id int primary key, name text not null, city text);
  create table item (id int primary key, shop_id int not null, title text not null, price numeric);
  create table sale (id int primary key, item_id int, at timestamptz not null, tags text[] not null, meta jsonb not null);
  create table odd (code code, size size not null, checked int check (checked is not null), positive int check (positive > 0));
  create table parent (id int not null, kept int not null);
  create table child () inherits (parent);
  create table ruled (id int not null);
  create rule instead_of_it as on insert to ruled do instead insert into odd (code) values ('a') returning positive;
  create view stock as select s.id, i.id as item_id, i.title from shop s left join item i on i.shop_id = s.id;
  create view documents as select json_build_object('id', item_id, 'title', title) as doc from stock;
  create view shops as select * from shop;
  create materialized view counted as select name, count(*) from shop group by name;
  create function lower(int) returns text language sql strict as 'select null::text'`

type Case = [text: string, expected: string, notNull?: Place[]]

const JOINED = 'from shop s left join item i on i.shop_id = s.id'
const OBJECT = "json_build_object('id', i.id, 'title', i.title)"

const version = await serverVersion()

function cases(title: string, all: Case[], since = 14) {
  const declare = version >= since ? test : skipWithout(`the features of PostgreSQL ${since}`)
  declare(title, async () => {
    await withAnalyser(db, async ({ analyse }) => {
      const found: Case[] = []
      for (const [text, , ...notNull] of all)
        found.push([
          text,
          (await analyse(text))
            .columns(notNull[0] ?? [])
            .map(outline)
            .join(' '),
          ...notNull,
        ])
      assert.deepEqual(found, all)
    })
  })
}

test.before(async () => void (await sql.unsafe(SETUP).simple()))

cases('joins and filters', [
  [`select s.id, s.city, i.title ${JOINED}`, '! ? ?'],
  [`select i.title, i.price ${JOINED} where i.price > 1`, '! !'],
  [`select i.title, i.price ${JOINED} where i.price > 1 or i.id = 2`, '! ?'],
  [`select i.title ${JOINED} where i.price > 1 or s.id = 2`, '?'],
  [`select i.title ${JOINED} join sale on sale.item_id = i.id`, '!'],
  ['select id, name, title from shop full join item using (id)', '! ? ?'],
  ["select city from shop where city not in ('a', 'b')", '!'],
  ['select city from shop where city <> all($1)', '?'],
  ["select meta ->> 'a', meta ->> 'b' from sale where meta ->> 'a' is not null", '! ?'],
  ['select nullif(random() > 0.5, true) where nullif(random() > 0.5, true) is not null', '?'],
  [
    'select n from shop s left join lateral (select count(*) n from item where shop_id = s.id) x on true',
    '!',
  ],
])

cases('expressions', [
  [
    "select coalesce(city, name), name || city, concat(city), upper(name), 'no. ' || id from shop",
    '! ? ! ! !',
  ],
  ["select case when city is null then '' else city end, case when id = 1 then 1 end from shop", '! ?'],
  [
    "select date_trunc('day', at), at::date + 1, extract(epoch from at), extract(month from at) from sale",
    '! ! ! ~',
  ],
  [
    "select to_char(at, 'YYYY'), at::time, meta::int, upper(int4range(id, null)), tags[1] from sale",
    '~ ~ ~ ? ?',
  ],
  [
    "select name like 'a!%' escape '!', trim(name), id between 1 and 2, name::varchar(3), current_user from shop",
    '! ! ! ! !',
  ],
  ['select lower(id), id in (select shop_id from item), id in (select item_id from sale) from shop', '~ ! ?'],
  ['select (select count(*) from item), (select id from item limit 1), exists (select from item)', '! ? !'],
  [
    'select * from unnest(array[1, 2]) with ordinality x, jsonb_each_text($1), unnest($2::int[]) y',
    '! ! ! ? ~',
  ],
  ['select generate_series(1, 2)', '!'],
  ['select generate_series(1, 2), generate_series(1, 3)', '? ?'],
])

cases('aggregates and windows', [
  ['select count(*), max(id), coalesce(sum(id), 0) from item', '! ? !'],
  [
    'select max(id), sum(price), max(id) filter (where id > 1), stddev(id) from item group by shop_id',
    '! ? ? ?',
  ],
  ["select name, coalesce(city, ''), max(id) from shop group by name, rollup(coalesce(city, ''))", '! ? !'],
  ["select coalesce(name, 'all'), max(id) from shop group by rollup(name)", '! ?'],
  ['select $1::int + 1, count(*) from shop where nullif($1::int, 1) > 0', '! !'],
  ['select nullif($1::int, 1), count(*) from shop where nullif($1::int, 1) > 0', '? !'],
  [
    'select rank() over w, lag(id) over w, lag(id, 1, 0) over w, sum(id) over w from shop window w as (order by id)',
    '! ? ! !',
  ],
])

cases('writes', [
  [
    'insert into shop values ($1, $2) on conflict (id) do update set name = $2 returning *, xmax = 0',
    '! ! ? !',
  ],
  ['update shop set city = null where city is not null returning city', '?'],
  ['delete from shop where city is not null returning city', '!'],
  ['insert into ruled values (1) returning id', '~'],
  ["update shops set name = 'a' returning id", '~'],
  ['delete from shop', ''],
])

cases('what the catalog does not promise', [
  ['select code, (size).w, checked, positive from odd', '~ ? ! ?'],
  ['select * from counted', '~ !'],
])

cases('JSON, arrays and rows', [
  ['select to_json(x), to_json(y) from unnest($1::size[]) x(p, q), parent y(p, q)', '!{w~ h~} !{id! kept!}'],
  ['select unnest(array(select id from item))', '!'],
  ['select * from unnest(array[array[null::int]])', '~'],
  [`select json_agg(${OBJECT}) ${JOINED} group by s.id`, '![!{id? title?}]'],
  [
    `select coalesce(json_agg(${OBJECT}) filter (where i.id is not null), '[]') ${JOINED}`,
    '![!{id! title!}]',
  ],
  [`select jsonb_agg(i) ${JOINED} group by s.id`, '![?{id! shop_id! title! price?}]'],
  [`select case when i.id is not null then ${OBJECT} end ${JOINED}`, '?{id! title!}'],
  [
    `select array_agg(i.id), array_remove(array_agg(i.id), null), array_agg(s.id)::text[] ${JOINED} group by s.id`,
    '![?] ![!] ![!]',
  ],
  [
    "select coalesce(jsonb_object_agg(name, city), '{}'), coalesce(array_agg(id), '{}') from shop",
    '!<?> ![!]',
  ],
  [
    'select json_build_array(id, city), row(id, city), row(id, id)::size, array(select title from item) from shop',
    '!(! ?) !{f1! f2?} !{w! h!} ![!]',
  ],
  ['with d as (select doc::jsonb from documents) select row_to_json(d) from d', '!{doc!{id? title?}}'],
  [
    "select json_build_object('meta', meta, 'tags', tags), coalesce(meta, '{}') from sale",
    '!{meta~ tags!} !',
  ],
  [
    "select json_build_object(name, id), jsonb_build_object('a', 1) - 'a', json_build_object('a', 1, 'a', 2) from shop",
    '!# !# !#',
  ],
  [
    'with recursive r(j) as (select json_build_array(1) union all select json_build_array(j) from r) select j from r',
    '!(!#)',
  ],
  [`select json_build_object('é "{x}"', 1, '', 2), 1 as "<>", 2 as ":a ["`, '!{é "{x}"! !} ! !'],
])

cases('places that are taken to be not NULL', [
  [`select i.id, i.title, i.price ${JOINED}`, '! ! ?', [[0]]],
  [`select x.id, i.title ${JOINED} left join sale x on x.item_id = i.id`, '! !', [[0]]],
  [`select i.id, x.at ${JOINED} left join sale x on x.item_id = i.id`, '! ?', [[0]]],
  ['select item_id, title from stock', '! !', [[0]]],
  ['select doc from documents', '!{id! title!}', [[0, 0]]],
  [
    `select j, j from (select json_agg(${OBJECT}) j ${JOINED}) x`,
    '?[!{id! title!}] ?[!{id? title?}]',
    [[0, 0, 0]],
  ],
  [`select i.id, min(i.id) over () ${JOINED}`, '! ?', [[0]]],
  ['select city from shop', '?', [[3], [0, 1]]],
])

cases(
  'old and new rows',
  [
    ["insert into shop values (1, 'a') returning old.id, new.id", '? !'],
    ['update shop set city = null where city is not null returning old.id, new.city', '! ?'],
    ['delete from shop returning old.id, new.id', '! ?'],
    [
      'merge into shop s using item i on i.id = s.id when not matched by source then delete returning s.id, i.id',
      '! ~',
    ],
  ],
  18,
)

test('a "not null" counts only where the server holds every row to it', async () => {
  const loosen =
    version >= 18
      ? 'alter table parent alter id drop not null; alter table parent add not null id not valid'
      : 'alter table child alter id drop not null'
  await withAnalyser(db, async ({ tx, analyse }) => {
    await sql.unsafe(loosen).simple()
    const remote = [
      'create foreign data wrapper nowhere',
      'create server nothing foreign data wrapper nowhere',
      'create table split (id int not null) partition by list (id)',
      'create foreign table remote partition of split default server nothing',
    ]
    for (const statement of remote) assert.equal((await tx.update(statement)())._tag, 'Right')
    const analysis = await analyse('select * from parent, split, remote')
    assert.deepEqual(analysis.columns([]).map(outline), ['?', '!', '~', '~'])
    assert.equal((await tx.update('drop foreign data wrapper nowhere cascade')())._tag, 'Right')
  })
})

test('a column has its name, its reason, its type and its origin', async () => {
  const [ids] =
    await sql`select 'item'::regclass::int as item, 'odd'::regclass::int as odd, 'code'::regtype::int as code`
  await withAnalyser(db, async ({ analyse }) => {
    const text = "select title, $1::int8 as given, json_build_object('c', code) as doc from stock, odd"
    const [title, given, doc] = (await analyse(text, [{ is: 'possible', why: 'it is optional' }])).columns([])
    assert.deepEqual(title, {
      name: 'title',
      nullness: { is: 'possible', why: 'i is on the optional side of a left join' },
      typeId: 25,
      origin: { tableId: ids!.item, name: 'title' },
    })
    assert.deepEqual(given, {
      name: 'given',
      nullness: { is: 'possible', why: 'it is optional' },
      typeId: 20,
    })
    const member = doc?.parts?.kind === 'object' ? doc.parts.members[0] : undefined
    assert.deepEqual([member?.typeId, member?.origin], [ids!.code, { tableId: ids!.odd, name: 'code' }])
  })
})

test.run()
