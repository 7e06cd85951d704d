// Writes into a table with a primary key. What each contender stored is compared.
import { pipeline } from 'node:stream/promises'
import * as rowfold from 'rowfold'
import { database as onPg } from 'rowfold/pg'
import { compare, type Contenders } from './measure.js'
import { BASELINE, db, orThrow, pool, rowsOf, sql } from './setup.js'
import { byHand, rowOf, structOfUser } from './users.js'

type User = ReturnType<typeof byHand>

await sql`create table written (like users including all)`
export const Written = rowfold.table('written', structOfUser(rowfold), { key: ['id'] })
export const emptyWritten = () => sql`truncate written`
export const allUsers = async () => (await rowsOf('select * from users')).map(byHand)
const stored = () => rowsOf('select * from written order by id')

function* thousands<A>(values: readonly A[]) {
  for (let start = 0; start < values.length; start += 1000) yield values.slice(start, start + 1000)
}

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' }
const lineOf = ({ id, fullName, token, points, balance, isActive, score, createdAt }: User) =>
  `${id}\t${fullName.replace(/[\\\t\n\r]/g, (found: string) => ESCAPES[found])}\t${token}\t${points ?? '\\N'}\t${balance}\t${isActive}\t${score}\t${createdAt.toISOString()}\n`

export async function insertAll() {
  const users = await allUsers()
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
  }
  const title = '100,000 rows inserted, against 1,000 rows a statement'
  return compare(title, contenders, { reset: emptyWritten, stored })
}

const TYPES = ['int', 'text', 'uuid', 'int', 'int8', 'bool', 'float8', 'timestamptz']
const UNNEST = `unnest(${TYPES.map((type, at) => `$${at + 1}::${type}[]`).join(', ')})`

const arrayOf = (users: readonly User[], textOf: (user: User) => unknown) => `{${users.map(textOf).join()}}`
const quotedName = ({ fullName }: User) => `"${fullName.replace(/["\\]/g, '\\$&')}"`
/** An array for each column. They are written as text here, which is faster than leaving that to the driver. */
const columnsOf = (users: readonly User[]) => [
  arrayOf(users, (user) => user.id),
  arrayOf(users, quotedName),
  arrayOf(users, (user) => user.token),
  arrayOf(users, (user) => user.points ?? 'NULL'),
  arrayOf(users, (user) => user.balance),
  arrayOf(users, (user) => user.isActive),
  arrayOf(users, (user) => user.score),
  arrayOf(users, (user) => user.createdAt.toISOString()),
]

const sendArrays = (text: string, arrays: string[]) => sql.unsafe(text, arrays, { prepare: true })

/** One `unnest` statement by hand, against a method on each driver. */
function againstUnnest(
  name: string,
  unnest: () => unknown,
  write: (on: rowfold.PromiseDatabase) => unknown,
): Contenders {
  return {
    [BASELINE]: unnest,
    [`rowfold, ${name}`]: () => write(db.promises),
    [`rowfold, ${name} on node-postgres`]: () => write(onPg(pool).promises),
  }
}

const fillWritten = (condition: string) => async () => {
  await emptyWritten()
  await sql.unsafe(`insert into written select * from users where ${condition}; analyze written`)
}

export async function insertAllReturning() {
  const users = await allUsers()
  const text = `insert into written select * from ${UNNEST} returning *`
  const contenders = againstUnnest(
    'insertAllReturning',
    async () => (await sendArrays(text, columnsOf(users))).map(byHand),
    (on) => on.insertAllReturning(Written, users),
  )
  return compare('100,000 rows inserted and returned, against unnest', contenders, { reset: emptyWritten })
}

export async function ifAbsent() {
  const users = await allUsers()
  const text = `insert into written select * from ${UNNEST} on conflict do nothing`
  const contenders = againstUnnest(
    'ifAbsent',
    () => sendArrays(text, columnsOf(users)),
    (on) => on.insertAll(Written, users, { ifAbsent: true }),
  )
  const title = '100,000 rows inserted if absent, as half of them are, against unnest'
  return compare(title, contenders, { reset: fillWritten('id % 2 = 0'), stored })
}

export async function patchAll() {
  const users = (await allUsers()).map((user) => ({ ...user, fullName: `new ${user.fullName}`, points: 7 }))
  const changes = users.map(({ id, fullName, points }) => ({ id, fullName, points }))
  const text = `
    update written set full_name = given.full_name, points = given.points
    from unnest($1::int[], $2::text[], $3::int[]) given(id, full_name, points)
    where written.id = given.id`
  const columns = () => [
    arrayOf(users, (user) => user.id),
    arrayOf(users, quotedName),
    arrayOf(users, (user) => user.points),
  ]
  const contenders = againstUnnest(
    'patchAll',
    () => sendArrays(text, columns()),
    (on) => on.patchAll(Written, changes),
  )
  const title = 'Two columns of 100,000 rows changed, against unnest'
  return compare(title, contenders, { reset: fillWritten('true'), stored })
}

/** Ten times the rows, or ten times a cell's size, should take about ten times as long. */
export async function writeGrowth() {
  const users = await allUsers()
  const withName = (length: number) => [{ ...users[0]!, fullName: 'a "b"\tc\\ d'.repeat(length / 10) }]
  const sizes = {
    rows: [users.slice(0, 10_000), users],
    "one cell's size, from 1 MB": [withName(1e6), withName(1e7)],
  }
  const methods: Record<string, (values: User[]) => unknown> = {
    insertAll: (values) => db.promises.insertAll(Written, values),
    insertAllReturning: (values) => db.promises.insertAllReturning(Written, values),
    ifAbsent: (values) => db.promises.insertAll(Written, values, { ifAbsent: true }),
    patchAll: (values) => db.promises.patchAll(Written, values),
  }
  for (const [method, write] of Object.entries(methods)) {
    for (const [what, [small, large]] of Object.entries(sizes)) {
      const contenders = { small: () => write(small!), 'ten times the size': () => write(large!) }
      const reset = method === 'patchAll' ? fillWritten('true') : emptyWritten
      await compare(`Growth of ${method}: ${what}`, contenders, { unmapped: Object.keys(contenders), reset })
    }
  }
}
