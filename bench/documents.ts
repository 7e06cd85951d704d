// JSON: 10,000 documents of 10 users each. The baseline is the driver's JSON.parse and a map.
import { type } from 'arktype'
import { relations } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/postgres-js'
import { jsonArrayFrom } from 'kysely/helpers/postgres'
import postgres, { type Row } from 'postgres'
import * as rowfold from 'rowfold'
import * as z from 'zod'
import { compare } from './measure.js'
import { BASELINE, builds, listing, rowsOf, sql, url, type Library } from './setup.js'
import { kysely, structOfUser, userColumns } from './users.js'

await sql.unsafe(`
  create table teams as select n as id from generate_series(0, 9999) n;
  create table members as select (id - 1) / 10 as team_id, * from users;
  alter table teams add primary key (id);
  create index on members (team_id);
  analyze teams, members`)

const store = (table: string, aggregate: string) =>
  sql.unsafe(`
    create table if not exists ${table} as
    select (id - 1) / 10 as id, ${aggregate} as members from users u group by 1 order by 1`)

export const storeDocuments = (kind = 'json') => store(`${kind}_documents`, `${kind}_agg(u order by id)`)

const teamOf = (member: (library: Library) => rowfold.Mapper<unknown>) => (library: Library) => {
  const { array, field, int, json, struct } = library
  return struct({ id: field(int), members: field(json(array(member(library)))) })
}
export const mapperOfTeam = teamOf(structOfUser)

const memberByHand = (member: Row) => ({
  id: member.id,
  fullName: member.full_name,
  token: member.token,
  points: member.points,
  balance: BigInt(member.balance),
  isActive: member.is_active,
  score: member.score,
  createdAt: new Date(member.created_at),
})
export const teamsByHand = (rows: Row[], member: (member: Row) => unknown = memberByHand) =>
  rows.map((row) => ({ id: row.id, members: row.members.map(member) }))

// The validators check the parsed documents, which the same map then converts. That is their fastest form.
const ark = type({
  id: 'number.integer',
  full_name: 'string',
  token: 'string',
  points: 'number.integer | null',
  balance: 'number.integer',
  is_active: 'boolean',
  score: 'number',
  created_at: 'string',
}).array()
const zod = z.compile(
  z.array(
    z.object({
      id: z.int(),
      full_name: z.string(),
      token: z.string(),
      points: z.int().nullable(),
      balance: z.int(),
      is_active: z.boolean(),
      score: z.number(),
      created_at: z.string(),
    }),
  ),
  { strict: true },
)

const stored = (kind: string) => async () => {
  await storeDocuments(kind)
  const query = `select * from ${kind}_documents`
  const checking = (check: (members: unknown) => Row[]) => async () =>
    (await rowsOf(query)).map((row) => ({ id: row.id, members: check(row.members).map(memberByHand) }))
  return compare(`10,000 stored ${kind} documents of 10 rows`, {
    [BASELINE]: async () => teamsByHand(await rowsOf(query)),
    ...builds('rowfold, json and array', (library, on) => listing(query, mapperOfTeam(library), on)),
    'ArkType, then mapped by hand': checking(ark.assert),
    'Zod 4, compiled, then mapped by hand': checking(zod.parse),
  })
}
export const [json, jsonb] = [stored('json'), stored('jsonb')]

/** The same documents, which the server builds for each query. Its work is then most of the time. */
export function aggregated() {
  const columns = ['id', 'full_name', 'token', 'points', 'balance', 'is_active', 'score', 'created_at']
  const query = `
    select id, (select json_agg(m) from (select ${columns} from members where team_id = teams.id) m) as members
    from teams`
  const teams = pg.pgTable('teams', { id: pg.integer() })
  const members = pg.pgTable('members', { teamId: pg.integer('team_id'), ...userColumns() })
  const schema = {
    teams,
    members,
    ofTeams: relations(teams, ({ many }) => ({ members: many(members) })),
    ofMembers: relations(members, ({ one }) => ({
      team: one(teams, { fields: [members.teamId], references: [teams.id] }),
    })),
  }
  const own = postgres(url, { max: 1 })
  const relational = drizzle(own, { schema })
    .query.teams.findMany({ with: { members: { columns: { teamId: false } } } })
    .prepare('teams')
  const nested = kysely
    .selectFrom('teams')
    .select((builder) => [
      'id',
      jsonArrayFrom(builder.selectFrom('members').select(columns).whereRef('team_id', '=', 'teams.id')).as(
        'members',
      ),
    ])
  return compare('The same documents, built by json_agg in the query', {
    [BASELINE]: async () => teamsByHand(await rowsOf(query)),
    'rowfold, json and array': listing(query, mapperOfTeam(rowfold)),
    "Drizzle's relational query": () => relational.execute(),
    "Kysely's jsonArrayFrom, then mapped by hand": async () => teamsByHand(await nested.execute()),
  }).finally(own.end)
}

/** Other shapes of document: the SQL of one member, its mapper, and its map by hand. */
const SHAPES: Record<
  string,
  [string, (library: Library) => rowfold.Mapper<unknown>, (member: Row) => unknown]
> = {
  'escapes and text beyond Latin-1': [
    `json_build_object('id', id, 'note', E'a "quoted"\\n\\\\ line \\u20ac ' || full_name, 'name', full_name)`,
    ({ field, int, string, struct }) => struct({ id: field(int), note: field(string), name: field(string) }),
    ({ id, note, name }) => ({ id, note, name }),
  ],
  'nested objects and arrays': [
    `json_build_object('id', id, 'home', json_build_object('name', full_name, 'at', array[id, id + 1, id + 2]))`,
    ({ array, field, int, json, string, struct }) =>
      struct({ id: field(int), home: field(json(struct({ name: field(string), at: field(array(int)) }))) }),
    ({ id, home }) => ({ id, home: { name: home.name, at: home.at } }),
  ],
  'unread keys': [
    `json_build_object('id', id, 'more', u, 'token', token, 'name', full_name)`,
    ({ field, int, string, struct }) => struct({ id: field(int), name: field(string) }),
    ({ id, name }) => ({ id, name }),
  ],
  'varying keys': [
    `json_strip_nulls(json_build_object('k' || hashint4(id) % 8, 1, 'id', id, 'points', case when id % 3 = 0 then id end, 'name', full_name))`,
    ({ field, ifMissing, int, string, struct }) =>
      struct({ id: field(int), points: ifMissing(0)(field(int)), name: field(string) }),
    ({ id, points = 0, name }) => ({ id, points, name }),
  ],
}

export async function shapes() {
  for (const [index, [title, [member, mapperOf, byHand]]] of Object.entries(SHAPES).entries()) {
    await store(`shape${index}`, `json_agg(${member} order by id)`)
    const query = `select * from shape${index}`
    await compare(`10,000 documents with ${title}`, {
      [BASELINE]: async () => teamsByHand(await rowsOf(query), byHand),
      ...builds('rowfold, json and array', (library, on) => listing(query, teamOf(mapperOf)(library), on)),
    })
  }
}
