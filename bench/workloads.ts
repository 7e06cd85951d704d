// Each workload prints its own table. In each, the first contender is the baseline.
import { writeFileSync } from 'node:fs'
import { drizzle } from 'drizzle-orm/postgres-js'
import postgres, { type Row } from 'postgres'
import * as rowfold from 'rowfold'
import { chartOf } from './chart.js'
import { assertEqual, collectGarbage, print, race, type Contenders } from './measure.js'
import { converting, db, onClosures, orThrow, sql, url } from './setup.js'
import { byHand, instanceByHand, PEERS, structOfUser, User, usersTable } from './users.js'

const {
  boolean,
  ClassMapper,
  decodeAll,
  field,
  int,
  keyedBy,
  long,
  many,
  map,
  prefixed,
  string,
  struct,
  timestamp,
} = rowfold
const BASELINE = 'hand-written, unchecked'
const FLOOR = 'postgres.js, no mapping'
const Users = structOfUser(rowfold)

const rowsOf = (query: string, on = sql) => on.unsafe(query, [], { prepare: true, simple: false })
const listing =
  (query: string, mapper: rowfold.Mapper<unknown>, on = db) =>
  async () =>
    orThrow(await on.queryForList(query, mapper)())
const peersOver = (rows: () => Promise<Row[]> | Row[]): Contenders =>
  Object.fromEntries(Object.entries(PEERS).map(([name, check]) => [name, async () => check(await rows())]))

async function compare(title: string, contenders: Contenders, unmapped?: string[], slices?: number) {
  await assertEqual(contenders, unmapped)
  const timings = await race(contenders, slices)
  print(title, timings)
  return timings
}

async function list() {
  const query = 'select * from users'
  // Drizzle replaces the parsers of the pool that it is given.
  const own = postgres(url, { max: 1 })
  const prepared = drizzle(own).select().from(usersTable).prepare('users')
  const title = '100,000 rows of 8 columns'
  const timings = await compare(
    title,
    {
      [BASELINE]: async () => (await rowsOf(query)).map(byHand),
      [FLOOR]: () => rowsOf(query),
      'hand-written, with a class': async () => (await rowsOf(query)).map(instanceByHand),
      'rowfold, struct': listing(query, Users),
      'rowfold, ClassMapper': listing(query, ClassMapper.of(User)),
      'rowfold, struct on closures': listing(query, structOfUser(onClosures), onClosures.database(sql)),
      ...peersOver(() => rowsOf(query, converting)),
      'ArkType, after mapping by hand': async () => PEERS.ArkType!((await rowsOf(query)).map(byHand)),
      'Zod 4, compiled, after mapping by hand': async () =>
        PEERS['Zod 4, compiled']!((await rowsOf(query)).map(byHand)),
      Drizzle: () => prepared.execute(),
    },
    [FLOOR],
  )
  writeFileSync(
    'docs/performance.svg',
    chartOf(`${title}: time from query to values, against hand-written code`, timings),
  )
  await own.end()
}

async function wide() {
  const query = 'select * from wide'
  const mapper = struct({
    id: field(int),
    fullName: field(string),
    balance: field(long),
    isActive: field(boolean),
    createdAt: field(timestamp),
  })
  await compare(
    '20,000 rows of 40 columns, 5 of them mapped',
    {
      [BASELINE]: async () =>
        (await rowsOf(query)).map((row) => ({
          id: row.id,
          fullName: row.full_name,
          balance: BigInt(row.balance),
          isActive: row.is_active,
          createdAt: row.created_at,
        })),
      [FLOOR]: () => rowsOf(query),
      'rowfold, struct': listing(query, mapper),
    },
    [FLOOR],
  )
}

const BY_ID = 'select * from users where id = $1'
const SLICES = 20

const inTurn = (find: (id: number) => Promise<unknown>) => async () => {
  const found = []
  for (let id = 1; id <= 2000 / SLICES; id++) found.push(await find(id))
  return found
}
const findingByHand = inTurn(async (id) => byHand((await sql.unsafe(BY_ID, [id], { prepare: true }))[0]!))
const finding = (mapper: () => rowfold.Mapper<unknown>) =>
  inTurn(async (id) => orThrow(await db.queryForObject(BY_ID, [id], mapper())()))

async function single() {
  const contenders = {
    [BASELINE]: findingByHand,
    'hand-written, with a template': inTurn(async (id) =>
      byHand((await sql`select * from users where id = ${id}`)[0]!),
    ),
    'rowfold, struct': finding(() => Users),
    'rowfold, struct and a template': inTurn(async (id) =>
      orThrow(await db.queryForObject(sql`select * from users where id = ${id}`, Users)()),
    ),
    'rowfold, ClassMapper.of in the call': finding(() => ClassMapper.of(User)),
  }
  await compare('One row, 2,000 queries in turn', contenders, [], SLICES)
}

async function rebuilt() {
  const contenders = {
    [BASELINE]: findingByHand,
    'rowfold, struct': finding(() => structOfUser(rowfold)),
    'rowfold, ClassMapper with fields': finding(() => ClassMapper.of(User, { fields: { id: int } })),
    'rowfold, struct with a new function': finding(() => map((user) => user)(structOfUser(rowfold))),
    'rowfold, ClassMapper with a new function': finding(() =>
      ClassMapper.of(User, { fields: { id: map((id: number) => id)(field(int)) } }),
    ),
  }
  await compare('One row, 2,000 queries in turn, each with a mapper built anew', contenders, [], SLICES)
}

const Track = keyedBy('id')(struct({ id: field(int), name: field(string), seconds: field(int) }))
const Album = keyedBy('id')(
  struct({ id: field(int), title: field(string), tracks: many(prefixed('track_')(Track)) }),
)

function foldByHand(rows: Row[]) {
  const albums = new Map()
  for (const row of rows) {
    let album = albums.get(row.id)
    if (!album) albums.set(row.id, (album = { id: row.id, title: row.title, tracks: [] }))
    if (row.track_id !== null)
      album.tracks.push({ id: row.track_id, name: row.track_name, seconds: row.track_seconds })
  }
  return [...albums.values()]
}

async function fold() {
  const query = 'select * from joined'
  await compare('100,000 joined rows folded into 10,000 parents', {
    [BASELINE]: async () => foldByHand(await rowsOf(query)),
    'rowfold, keyedBy and many': listing(query, Album),
  })
}

async function objects() {
  const rows = (await rowsOf('select * from users')).map(byHand)
  const decode = decodeAll(Users)
  await compare('100,000 plain objects, no database', {
    'rowfold, decodeAll': () => orThrow(decode(rows)),
    ...peersOver(() => rows),
  })
}

async function growth() {
  for (const [kind, table, mapper, mapByHand] of [
    ['list', 'users', Users, (rows: Row[]) => rows.map(byHand)],
    ['fold', 'joined', Album, foldByHand],
  ] as const) {
    const [few, all] = [`select * from ${table} limit 10000`, `select * from ${table}`]
    for (const [name, run] of [
      [BASELINE, async (query: string) => mapByHand(await rowsOf(query))],
      ['rowfold', (query: string) => listing(query, mapper)()],
    ] as const) {
      print(
        `Ten times the rows, ${kind}: ${name}`,
        await race({ '10,000 rows': () => run(few), '100,000 rows': () => run(all) }),
      )
    }
  }
}

async function stream() {
  const liveHeap = () => (collectGarbage(), process.memoryUsage().heapUsed / 1e6)
  const before = liveHeap()
  let [count, peak] = [0, 0]
  for await (const item of db.queryForStream('select u.* from generate_series(1, 50), users u', Users)) {
    orThrow(item)
    if (++count % 250_000 === 1) peak = Math.max(peak, liveHeap() - before)
  }
  console.log(
    `\nA stream of ${count.toLocaleString('en')} rows\n  the live heap grew by at most ${peak.toFixed(1)} MB`,
  )
}

export const WORKLOADS = { list, wide, single, rebuilt, fold, objects, growth, stream }
