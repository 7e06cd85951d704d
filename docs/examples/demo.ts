// Run with `npm run demo`.
import { getOrElseW } from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import postgres from 'postgres'
import {
  ClassMapper,
  Column,
  database,
  draw,
  field,
  int,
  isoTimestamp,
  long,
  mapWith,
  Name,
  nullable,
  rename,
  string,
  stringToUUID,
  struct,
  toError,
  withDefault,
  type DbError,
} from '../../src/index.js'

const sql = postgres(process.env.DATABASE_URL!)
const db = database(sql)

const run = async <A>(task: TaskEither<DbError, A>) =>
  pipe(
    await task(),
    getOrElseW((error) => {
      throw toError(error)
    }),
  )

await run(
  db.update(`
  create table users (id int8, username text, uuid text, points int, joined_at timestamptz);
  insert into users values
    (1, 'ada', 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', 120, '2024-03-10 12:00:00.123456+00'),
    (9007199254740993, null, '6ecd8c99-4036-403d-bf84-cf8400f67836', null, '2025-01-01 00:00+01')`),
)

const User = struct({
  id: field(long),
  name: pipe(field(string), rename('username'), nullable),
  uuid: pipe(field(string), mapWith(stringToUUID)),
  points: pipe(field(int), withDefault(0)),
  joinedAt: field(isoTimestamp),
})
console.log('With combinators:', await run(db.queryForList('SELECT * FROM users', User)))

class Player {
  @Column(long) id = 0n
  private name: string | null = null
  private points = 0

  @Name('username')
  setName(name: string | null) {
    this.name = name
  }
  setPoints(points: number) {
    this.points = points
  }
}
console.log('\nWith ClassMapper:', await run(db.queryForList('SELECT * FROM users', ClassMapper.of(Player))))

const Mistaken = struct({ joinedOn: field(isoTimestamp), username: field(int) })
const result = await db.queryForList('SELECT * FROM users', Mistaken)()
if (result._tag === 'Right') throw new Error('the mistakes went unnoticed')
console.log(`\nA mapper with mistakes:\n${draw(result.left)}`)

await sql.end()
