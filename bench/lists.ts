// Long results.
import { drizzle as drizzleOnPg } from 'drizzle-orm/node-postgres'
import { drizzle } from 'drizzle-orm/postgres-js'
import postgres, { type Row } from 'postgres'
import * as rowfold from 'rowfold'
import { database as onPg } from 'rowfold/pg'
import { compare, type Contenders } from './measure.js'
import {
  BASELINE,
  builds,
  converting,
  listing,
  onClosures,
  pool,
  rowsOf,
  sql,
  url,
  type Library,
} from './setup.js'
import { byHand, instanceByHand, kysely, PEERS, structOfUser, User, usersTable } from './users.js'

const FLOOR = 'the driver, no mapping'
const USERS = 'select * from users'

const peersOver = (rows: () => Promise<Row[]>): Contenders =>
  Object.fromEntries(Object.entries(PEERS).map(([name, check]) => [name, async () => check(await rows())]))

export async function list() {
  // Drizzle replaces the parsers of the pool that it is given.
  const own = postgres(url, { max: 1 })
  const prepared = drizzle(own).select().from(usersTable).prepare('users')
  const contenders = {
    [BASELINE]: async () => (await rowsOf(USERS)).map(byHand),
    [FLOOR]: () => rowsOf(USERS),
    ...builds('rowfold, struct', (library, on) => listing(USERS, structOfUser(library), on)),
    'rowfold, ClassMapper': listing(USERS, rowfold.ClassMapper.of(User)),
    'rowfold, struct on closures': listing(USERS, structOfUser(onClosures), onClosures.database(sql)),
    'hand-written, with a class': async () => (await rowsOf(USERS)).map(instanceByHand),
    ...peersOver(() => rowsOf(USERS, converting)),
    Drizzle: () => prepared.execute(),
  }
  return compare('A list of 100,000 rows of 8 columns', contenders, { unmapped: [FLOOR] }).finally(own.end)
}

export function pg() {
  const prepared = drizzleOnPg(pool).select().from(usersTable).prepare('users')
  return compare('The same list on node-postgres', {
    [BASELINE]: async () => (await pool.query(USERS)).rows.map(byHand),
    'rowfold, struct': listing(USERS, structOfUser(rowfold), onPg(pool)),
    'Kysely, then mapped by hand': async () =>
      (await kysely.selectFrom('users').selectAll().execute()).map(byHand),
    Drizzle: () => prepared.execute(),
  })
}

export function wide() {
  const query = 'select * from wide'
  const mapperOf = ({ boolean, field, int, long, string, struct, timestamp }: Library) =>
    struct({
      id: field(int),
      fullName: field(string),
      balance: field(long),
      isActive: field(boolean),
      createdAt: field(timestamp),
    })
  return compare('20,000 rows of 40 columns, 5 of them mapped', {
    [BASELINE]: async () =>
      (await rowsOf(query)).map((row) => ({
        id: row.id,
        fullName: row.full_name,
        balance: BigInt(row.balance),
        isActive: row.is_active,
        createdAt: row.created_at,
      })),
    ...builds('rowfold, struct', (library, on) => listing(query, mapperOf(library), on)),
  })
}

export function mapperOfAlbum({ field, int, keyedBy, many, prefixed, string, struct }: Library) {
  const Track = keyedBy('id')(struct({ id: field(int), name: field(string), seconds: field(int) }))
  return keyedBy('id')(
    struct({ id: field(int), title: field(string), tracks: many(prefixed('track_')(Track)) }),
  )
}

export function foldByHand(rows: Row[]) {
  const albums = new Map()
  for (const row of rows) {
    let album = albums.get(row.id)
    if (!album) albums.set(row.id, (album = { id: row.id, title: row.title, tracks: [] }))
    if (row.track_id !== null)
      album.tracks.push({ id: row.track_id, name: row.track_name, seconds: row.track_seconds })
  }
  return [...albums.values()]
}

export function fold() {
  const query = 'select * from joined'
  return compare('100,000 joined rows folded into 10,000 parents', {
    [BASELINE]: async () => foldByHand(await rowsOf(query)),
    ...builds('rowfold, keyedBy and many', (library, on) => listing(query, mapperOfAlbum(library), on)),
  })
}
