// Writes into an empty table with a primary key. What each contender stored is compared.
import { pipeline } from 'node:stream/promises'
import * as pg from 'drizzle-orm/pg-core'
import { drizzle } from 'drizzle-orm/postgres-js'
import postgres from 'postgres'
import * as rowfold from 'rowfold'
import { database as onPg } from 'rowfold/pg'
import { compare } from './measure.js'
import { BASELINE, db, orThrow, pool, rowsOf, sql, url } from './setup.js'
import { inTurn, SLICES } from './single.js'
import { byHand, kysely, structOfUser, userColumns } from './users.js'

type User = ReturnType<typeof byHand>

await sql`create table written (like users including all)`
export const Written = rowfold.table('written', structOfUser(rowfold), { key: ['id'] })
export const emptyWritten = () => sql`truncate written`
export const allUsers = async () => (await rowsOf('select * from users')).map(byHand)
const stored = () => rowsOf('select * from written order by id')

const rowOf = (user: User) => ({
  id: user.id,
  full_name: user.fullName,
  token: user.token,
  points: user.points,
  balance: String(user.balance),
  is_active: user.isActive,
  score: user.score,
  created_at: user.createdAt,
})

function* thousands<A>(values: readonly A[]) {
  for (let start = 0; start < values.length; start += 1000) yield values.slice(start, start + 1000)
}

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' }
const lineOf = ({ id, fullName, token, points, balance, isActive, score, createdAt }: User) =>
  `${id}\t${fullName.replace(/[\\\t\n\r]/g, (found: string) => ESCAPES[found])}\t${token}\t${points ?? '\\N'}\t${balance}\t${isActive}\t${score}\t${createdAt.toISOString()}\n`

export async function insertAll() {
  const users = await allUsers()
  const own = postgres(url, { max: 1 })
  const writtenTable = pg.pgTable('written', userColumns())
  const contenders = {
    [BASELINE]: () =>
      sql.begin(async (tx) => {
        for (const some of thousands(users)) await tx`insert into written ${tx(some.map(rowOf))}`
      }),
    'COPY by hand': async () =>
      pipeline(
        function* () {
          for (const some of thousands(users)) yield some.map(lineOf).join('')
        },
        await sql`copy written from stdin`.writable(),
      ),
    'rowfold, insertAll': async () => orThrow(await db.insertAll(Written, users)()),
    'rowfold, insertAll on node-postgres': async () => orThrow(await onPg(pool).insertAll(Written, users)()),
    Drizzle: () =>
      drizzle(own).transaction(async (tx) => {
        for (const some of thousands(users)) await tx.insert(writtenTable).values(some)
      }),
    'Kysely on node-postgres': () =>
      kysely.transaction().execute(async (tx) => {
        for (const some of thousands(users)) await tx.insertInto('written').values(some.map(rowOf)).execute()
      }),
  }
  const title = '100,000 rows inserted, against 1,000 rows a statement'
  return compare(title, contenders, { reset: emptyWritten, stored }).finally(own.end)
}

export async function insert() {
  const users = (await rowsOf('select * from users order by id limit 2000')).map(byHand)
  const contenders = {
    [BASELINE]: inTurn(async (id) => {
      const { fullName, token, points, balance, isActive, score, createdAt } = users[id - 1]!
      const [row] = await sql`
        insert into written (id, full_name, token, points, balance, is_active, score, created_at)
        values (${id}, ${fullName}, ${token}, ${points}, ${String(balance)}, ${isActive}, ${score}, ${createdAt})
        returning *`
      return byHand(row!)
    }),
    'rowfold, insert': inTurn(async (id) => orThrow(await db.insert(Written, users[id - 1]!)())),
  }
  return compare('One row inserted and returned, 2,000 times in turn', contenders, {
    slices: SLICES,
    reset: () => sql`delete from written`,
  })
}
