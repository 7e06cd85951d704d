// The short reads of a service. Drizzle's statements are prepared once, which is its fastest form.
import { eq, gte, sql as expression } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import type { Row } from 'postgres'
import * as rowfold from 'rowfold'
import { kysely, pool, serve, sql } from './callers.js'
import { foldByHand, mapperOfAlbum } from './lists.js'
import { orThrow } from './setup.js'
import { byHand, structOfUser, usersTable } from './users.js'

const { array, boolean, field, int, json, query, string, struct } = rowfold
const { placeholder } = expression

await sql.unsafe(`
  create table albums as select distinct id, title from joined where id < 1000;
  create table tracks as select track_id as id, id as album_id, track_name as name, track_seconds as seconds
    from joined where id < 1000;
  alter table albums add primary key (id);
  create index on tracks (album_id);
  create table settings as select id, jsonb_build_object(
    'theme', 'theme ' || id % 5, 'size', id % 20, 'beta', is_active, 'tags', array['a', 'b' || id]) as settings
    from users where id <= 10000;
  alter table settings add primary key (id);
  analyze albums, tracks, settings`)

const User = structOfUser(rowfold)
const rowsOnPg = async (text: string, values: unknown[]) => (await pool.query(text, values)).rows
const first = async <A>(rows: PromiseLike<A[]>) => (await rows)[0]!

const BY_ID = 'select * from users where id = $1'
const userById = query.forObject('select * from users where id = :id', { id: int }, User)

export const one = () =>
  serve('One row', {
    byHandOnPostgres: async (id) => byHand((await sql`select * from users where id = ${id}`)[0]!),
    byHandOnPg: async (id) => byHand((await pool.query(BY_ID, [id])).rows[0]),
    rowfold: {
      rowfold: (db) => async (id) => orThrow(await db.queryForObject(BY_ID, [id], User)()),
      'rowfold, a query value': (db) => async (id) => orThrow(await db.run(userById({ id }))()),
    },
    kysely: async (id) =>
      byHand(await kysely.selectFrom('users').selectAll().where('id', '=', id).executeTakeFirstOrThrow()),
    drizzle: (db) => {
      const where = eq(usersTable.id, placeholder('id'))
      const prepared = db.select().from(usersTable).where(where).prepare('one')
      return (id) => first(prepared.execute({ id }))
    },
  })

export function page() {
  const text = 'select * from users where id >= $1 order by id limit 25'
  return serve('25 rows', {
    byHandOnPostgres: async (id) =>
      (await sql`select * from users where id >= ${id} order by id limit 25`).map(byHand),
    byHandOnPg: async (id) => (await pool.query(text, [id])).rows.map(byHand),
    rowfold: { rowfold: (db) => async (id) => orThrow(await db.queryForList(text, [id], User)()) },
    kysely: async (id) => {
      const from = kysely.selectFrom('users').selectAll().where('id', '>=', id)
      return (await from.orderBy('id').limit(25).execute()).map(byHand)
    },
    drizzle: (db) => {
      const where = gte(usersTable.id, placeholder('id'))
      const prepared = db
        .select()
        .from(usersTable)
        .where(where)
        .orderBy(usersTable.id)
        .limit(25)
        .prepare('page')
      return (id) => prepared.execute({ id })
    },
  })
}

export function join() {
  const text = `
    select a.id, title, t.id as track_id, name as track_name, seconds as track_seconds
    from albums a join tracks t on album_id = a.id where a.id >= $1 and a.id < $2 order by a.id, t.id`
  const Album = mapperOfAlbum(rowfold)
  const albums = pg.pgTable('albums', { id: pg.integer(), title: pg.text() })
  const tracks = pg.pgTable('tracks', {
    id: pg.integer(),
    albumId: pg.integer('album_id'),
    name: pg.text(),
    seconds: pg.integer(),
  })
  return serve('A join of 100 rows, folded into 10 parents', {
    byHandOnPostgres: async (id) =>
      foldByHand(
        await sql`
          select a.id, title, t.id as track_id, name as track_name, seconds as track_seconds
          from albums a join tracks t on album_id = a.id where a.id >= ${id} and a.id < ${id + 10} order by a.id, t.id`,
      ),
    byHandOnPg: async (id) => foldByHand(await rowsOnPg(text, [id, id + 10])),
    rowfold: { rowfold: (db) => async (id) => orThrow(await db.queryForList(text, [id, id + 10], Album)()) },
    kysely: async (id) =>
      foldByHand(
        await kysely
          .selectFrom('albums')
          .innerJoin('tracks', 'album_id', 'albums.id')
          .select([
            'albums.id',
            'title',
            'tracks.id as track_id',
            'name as track_name',
            'seconds as track_seconds',
          ])
          .where('albums.id', '>=', id)
          .where('albums.id', '<', id + 10)
          .orderBy('albums.id')
          .orderBy('tracks.id')
          .execute(),
      ),
    drizzle: (db) => {
      const ofTrack = { track_id: tracks.id, track_name: tracks.name, track_seconds: tracks.seconds }
      const prepared = db
        .select({ id: albums.id, title: albums.title, ...ofTrack })
        .from(albums)
        .innerJoin(tracks, eq(tracks.albumId, albums.id))
        .where(expression`${albums.id} >= ${placeholder('from')} and ${albums.id} < ${placeholder('to')}`)
        .orderBy(albums.id, tracks.id)
        .prepare('join')
      return async (id) => foldByHand(await prepared.execute({ from: id, to: id + 10 }))
    },
  })
}

export function documents() {
  const text = 'select * from settings where id >= $1 order by id limit 25'
  const Settings = struct({
    theme: field(string),
    size: field(int),
    beta: field(boolean),
    tags: field(array(string)),
  })
  const Stored = struct({ id: field(int), settings: field(json(Settings)) })
  const storedByHand = ({ id, settings: { theme, size, beta, tags } }: Row) => ({
    id,
    settings: { theme, size, beta, tags },
  })
  const settings = pg.pgTable('settings', { id: pg.integer(), settings: pg.jsonb() })
  return serve('25 small JSON documents', {
    byHandOnPostgres: async (id) =>
      (await sql`select * from settings where id >= ${id} order by id limit 25`).map(storedByHand),
    byHandOnPg: async (id) => (await rowsOnPg(text, [id])).map(storedByHand),
    rowfold: { rowfold: (db) => async (id) => orThrow(await db.queryForList(text, [id], Stored)()) },
    kysely: async (id) => {
      const from = kysely.selectFrom('settings').selectAll().where('id', '>=', id)
      return (await from.orderBy('id').limit(25).execute()).map(storedByHand)
    },
    drizzle: (db) => {
      const where = gte(settings.id, placeholder('id'))
      const prepared = db
        .select()
        .from(settings)
        .where(where)
        .orderBy(settings.id)
        .limit(25)
        .prepare('documents')
      return (id) => prepared.execute({ id })
    },
  })
}

export function deadline() {
  const newSignal = () => AbortSignal.timeout(30_000)
  return serve('One row under a new deadline', {
    byHandOnPostgres: async (id) =>
      byHand((await sql`select * from users where id = ${id}`.signal(newSignal()))[0]!),
    // node-postgres takes no signal, so this only makes one and looks at it.
    byHandOnPg: async (id) => {
      newSignal().throwIfAborted()
      return byHand((await pool.query(BY_ID, [id])).rows[0])
    },
    rowfold: {
      rowfold: (db) => async (id) =>
        orThrow(await db.withSignal(newSignal()).queryForObject(BY_ID, [id], User)()),
    },
  })
}
