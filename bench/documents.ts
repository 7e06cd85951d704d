// JSON: 10,000 documents of 10 users each. The baseline is the driver's JSON.parse and a map.
import { type } from 'arktype'
import type { Row } from 'postgres'
import * as z from 'zod'
import { compare } from './measure.js'
import { BASELINE, builds, listing, rowsOf, sql, type Library } from './setup.js'
import { structOfUser } from './users.js'

export const storeDocuments = () =>
  sql`
    create table if not exists json_documents as
    select (id - 1) / 10 as id, json_agg(u order by id) as members from users u group by 1 order by 1`

export function mapperOfTeam(library: Library) {
  const { array, field, int, json, struct } = library
  return struct({ id: field(int), members: field(json(array(structOfUser(library)))) })
}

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

export async function json() {
  await storeDocuments()
  const query = 'select * from json_documents'
  const checking = (check: (members: unknown) => Row[]) => async () =>
    (await rowsOf(query)).map((row) => ({ id: row.id, members: check(row.members).map(memberByHand) }))
  return compare('10,000 stored json documents of 10 rows', {
    [BASELINE]: checking((members) => members as Row[]),
    ...builds('rowfold, json and array', (library, on) => listing(query, mapperOfTeam(library), on)),
    'ArkType, then mapped by hand': checking(ark.assert),
    'Zod 4, compiled, then mapped by hand': checking(zod.parse),
  })
}
