import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import { z } from 'zod'
import {
  array,
  assumeNotNull,
  attempt,
  boolean,
  ClassMapper,
  exact,
  extend,
  field,
  fromTable,
  ifMissing,
  int,
  json,
  keyedBy,
  lazy,
  literal,
  long,
  many,
  mapWith,
  nullable,
  option,
  prefixed,
  raw,
  record,
  string,
  struct,
  sum,
  timestamp,
  tuple,
  unknown,
  withDefault,
  type Mapper,
} from '../../src/index.js'
import { sql } from '../support/db.js'
import { assertRead } from './findings.js'

test.before(async () => {
  await sql.unsafe(`
    create type format as enum ('cd', 'vinyl');
    create type pair as (a int, b text);
    create domain amount as int;
    create table albums (id int primary key, title text not null, note text, format format not null, plays int8 not null,
      formats format[] not null, tags text[] not null, extra jsonb not null, pair pair not null, amounts amount[] not null,
      made timestamptz not null);
    create table tracks (id int primary key, album_id int not null, name text not null, seconds int);
    create function mine(int) returns text language plpgsql as $$ begin return 'x'; end $$`)
})

const id = field(int)
const name = field(string)
const Track = pipe(struct({ id, name }), keyedBy('id'))
const JOIN = 'from albums a left join tracks t on t.album_id = a.id'
const WITH_TRACK = `select a.id, t.id as t_id, t.name as t_name, t.seconds as t_seconds ${JOIN}`
const albumWith = (tracks: Mapper<unknown>) => keyedBy('id')(struct({ id, tracks: prefixed('t_')(tracks) }))
const STRIPPED = `select json_strip_nulls(json_build_object('id', id, 'name', note)) from albums`
const CAN_BE_NULL = /can be NULL/

test('it finds what db.check finds', async () => {
  await assertRead(
    'select id, title, made from albums',
    exact(struct({ id: name, titel: name })),
    ['error id', /is int4, expected string/],
    ['error titel', /did you mean "title"/],
    ['error', /nothing reads column "title"/],
    ['error', /nothing reads column "made"/],
  )
  await assertRead('select id from albums', many(id), ['error', /many needs a key/])
})

test('a NULL is an error that says why, and what to write', async () => {
  await assertRead('select note from albums', name, [
    'error',
    /"note" can be NULL.*use nullable or withDefault/,
  ])
  await assertRead(`select t.name ${JOIN}`, struct({ name }), ['error name', /left join/])
  await assertRead('select note from albums', pipe(name, mapWith(E.right)), ['error', CAN_BE_NULL])
  await assertRead(
    'select note from albums',
    lazy(() => ifMissing('')(name)),
    ['error', CAN_BE_NULL],
  )
  await assertRead('select mine(id) from albums', name, ['warning', /cannot tell.*assumeNotNull/])
})

test('mappers that take NULL, or never meet one, pass', async () => {
  for (const mapper of [
    nullable(name),
    option(name),
    withDefault('')(name),
    attempt(name),
    assumeNotNull(name),
  ])
    await assertRead('select note from albums', mapper)
  await assertRead('select note from albums where note is not null', name)
  await assertRead('select id from albums', struct({ id, note: ifMissing('')(name) }))
  await assertRead('select count(*) from albums', id)
})

test('assumeNotNull and attempt leave the faults of the columns', async () => {
  await assertRead('select format from albums', assumeNotNull(field(literal('cd'))), ['error', /"vinyl"/])
  await assertRead('select note from albums', attempt(id), ['error', /is text, expected int/])
  await assertRead('select format from albums', attempt(field(literal('cd'))))
})

test('a child is judged only for the rows in which it is there', async () => {
  const Timed = extend({ seconds: id })(Track)
  for (const tracks of [
    many(Track),
    nullable(Track),
    nullable(struct({ id, name })),
    many(field('name', string)),
  ])
    await assertRead(WITH_TRACK, albumWith(tracks))
  await assertRead(WITH_TRACK, albumWith(many(Timed)), ['error tracks.seconds', CAN_BE_NULL])
  await assertRead(WITH_TRACK, albumWith(nullable(struct({ id, seconds: id }))), [
    'error tracks.seconds',
    CAN_BE_NULL,
  ])
  await assertRead(
    WITH_TRACK,
    albumWith(Track),
    ['error tracks.id', /left join/],
    ['error tracks.name', /left join/],
  )
  await assertRead(
    `select a.id, t.* ${JOIN}`,
    struct({ album: fromTable('albums')(struct({ id })), track: fromTable('tracks')(nullable(Track)) }),
  )
})

test('a nullable struct is there if any one of its columns is', async () => {
  await assertRead(`select a.title, t.name ${JOIN}`, nullable(struct({ title: name, name })), [
    'error name',
    /left join/,
  ])
})

test('a key must not be NULL, even if its field takes that', async () => {
  const Keyed = keyedBy('seconds')(struct({ seconds: nullable(id) }))
  await assertRead('select seconds from tracks', Keyed, ['error seconds', /a key must not be/])
  await assertRead('select seconds from tracks', nullable(Keyed))
  await assertRead(
    'select id, seconds from tracks',
    keyedBy('id', 'seconds')(struct({ id, seconds: nullable(id) })),
  )
})

test('a sum needs a variant for each label, and a NULL is certain only in all variants', async () => {
  const [Plain, Noted] = [struct({ id }), struct({ note: name })]
  const text = 'select * from albums'
  await assertRead(text, sum('format', { cd: Plain, vinyl: Plain }))
  await assertRead(text, sum('format', { cd: Plain }), ['error', /"vinyl".*add a variant/])
  await assertRead(text, sum('format', { cd: Plain, vinyl: Noted }), [
    'warning note',
    /where "format" is "vinyl"/,
  ])
  await assertRead(text, sum('format', { cd: Noted, vinyl: Noted }), ['error note', CAN_BE_NULL])
  await assertRead(text, sum('note', { a: Plain }), ['error', CAN_BE_NULL])
  await assertRead(
    'select t.id, a.format as t_format, a.id as t_id, a.title as t_title from tracks t left join albums a on a.id = t.album_id',
    albumWith(many(keyedBy('id')(sum('format', { cd: Plain, vinyl: struct({ id, title: name }) })))),
  )
})

test('labels are held against the enum', async () => {
  await assertRead('select format from albums', field(literal('cd', 'vinyl')))
  await assertRead('select format from albums', field(literal('cd')), ['error', /"vinyl".*add it to literal/])
  await assertRead('select format from albums', field(literal('cd', 'vinyl', 'tape')), [
    'warning',
    /no label "tape"/,
  ])
  await assertRead('select format from albums', field(z.enum(['cd'])), ['error', /"vinyl".*validator/])
  await assertRead('select formats from albums', field(array(literal('cd'))), ['error', /"vinyl"/])
  await assertRead(
    `select json_build_object('f', format) from albums`,
    field(json(struct({ f: field(literal('cd')) }))),
    ['error f', /"vinyl"/],
  )
})

test('a type must fit an enum, a composite and a domain', async () => {
  await assertRead('select format from albums', id, ['error', /the enum .*format, expected int/])
  await assertRead('select format from albums', field(array(string)), ['error', /the enum .*expected array/])
  await assertRead('select pair from albums', field(timestamp), ['error', /the composite .*pair/])
  await assertRead('select pair from albums', field(json(struct({ a: id }))), ['error', /the composite/])
  await assertRead('select amounts from albums', field(array(boolean)), [
    'error',
    /is int4, expected boolean/,
  ])
  await assertRead('select array_agg(t) from tracks t group by album_id', field(array(Track)), [
    'error',
    /composite/,
  ])
  await assertRead(
    'select format, pair, pair, amounts from albums',
    tuple(name, name, field(raw), field(array(int))),
  )
})

test("a table's int8 needs long", async () => {
  await assertRead('select plays from albums', id, ['warning', /int8.*use long/])
  await assertRead('select plays from albums', field(long))
})

test('JSON that the query builds is judged as columns are', async () => {
  const OBJECT = `json_build_object('id', t.id, 'name', t.name)`
  const Tracks = field(array(Track))
  await assertRead(`select json_agg(${OBJECT}) from tracks t`, Tracks, ['error', CAN_BE_NULL])
  await assertRead(`select json_agg(t) ${JOIN} group by a.id`, Tracks, ['error', /a value in.*filter/])
  await assertRead(`select json_agg(t) ${JOIN} group by a.id`, field(array(nullable(Track))))
  await assertRead(`select json_agg(${OBJECT}) ${JOIN} group by a.id`, field(array(nullable(Track))))
  await assertRead(
    `select coalesce(json_agg(${OBJECT}) filter (where t.id is not null), '[]') ${JOIN} group by a.id`,
    Tracks,
  )
  await assertRead(
    `select json_agg(${OBJECT}) ${JOIN} group by a.id`,
    Tracks,
    ['error id', /key "id"/],
    ['error name', /key "name"/],
  )
  await assertRead(`select array_agg(seconds) from tracks group by album_id`, field(array(int)), [
    'error',
    CAN_BE_NULL,
  ])
  await assertRead(
    `select json_object_agg(name, seconds) from tracks group by album_id`,
    field(record(int)),
    ['error', CAN_BE_NULL],
  )
  await assertRead(`select json_build_array(id, seconds) from tracks`, field(json(tuple(id, id))), [
    'error 1',
    CAN_BE_NULL,
  ])
})

test('keys and types in such JSON must fit', async () => {
  const text = 'select to_json(a) from albums a'
  const reading = (fields: Record<string, Mapper<unknown>>) => field(json(struct(fields)))
  await assertRead(
    text,
    reading({ id, made: field(timestamp), tags: field(array(string)), extra: nullable(field(json(Track))) }),
  )
  await assertRead(text, reading({ titel: name }), ['error titel', /did you mean "title"/])
  await assertRead(text, reading({ titel: ifMissing('')(name) }))
  await assertRead(
    text,
    reading({ id: name, title: id }),
    ['error id', /is int4, expected string/],
    ['error title', /is text, expected int/],
  )
  await assertRead(text, reading({ title: struct({ id: name }) }), ['error title.id', /expected string/])
  await assertRead(text, reading({ title: field(array(string)) }), ['error title', /expected array/])
  await assertRead(text, field(array(Track)), ['error', /is an object, expected array/])
  await assertRead('select json_agg(id) from tracks group by name', field(json(Track)), [
    'error',
    /is an array, expected an object/,
  ])
})

test('what is stored in JSON or an array gives no finding, and what is not understood a warning', async () => {
  const Tree: Mapper<unknown> = struct({ id, children: field(array(lazy(() => Tree))) })
  const Nested: Mapper<unknown> = field(array(lazy(() => Nested)))
  await assertRead(
    'select extra, tags, tags, tags from albums',
    tuple(field(json(Tree)), field(array(string)), field(array(array(string))), Nested),
  )
  await assertRead(STRIPPED, nullable(field(json(Track))), ['warning', /cannot tell what is inside/])
  await assertRead(STRIPPED, nullable(field(json(unknown))))
})

class Song {
  seconds = 0
  name = ''
  setSeconds(seconds: number) {
    this.seconds = seconds
  }
  setName(name: string) {
    this.name = name
  }
}

test("a class's setter with no column, and its zero for NULL, are warnings", async () => {
  const text = 'select name, seconds from tracks'
  await assertRead('select name from tracks', ClassMapper.of(Song), ['warning seconds', /never set.*Skip/])
  await assertRead(text, ClassMapper.of(Song), ['warning seconds', /take as 0/])
  await assertRead(text, ClassMapper.of(Song, { strict: true }), ['warning seconds', /take as 0/])
  await assertRead(text, ClassMapper.of(Song, { defaultNullValueForPrimitives: false }), [
    'error seconds',
    /start as null/,
  ])
  await assertRead(text, ClassMapper.of(Song, { fields: { seconds: withDefault(0)(id) } }))
  await assertRead(`select t.name, t.id as seconds ${JOIN}`, nullable(ClassMapper.of(Song)))
})

test.run()
