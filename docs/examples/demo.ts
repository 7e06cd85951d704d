// Run with `npm run demo`.
import assert from 'node:assert/strict'
import { format } from 'node:util'
import { pipe } from 'fp-ts/lib/function.js'
import pg from 'pg'
import postgres from 'postgres'
import {
  ClassMapper,
  database,
  draw,
  field,
  int,
  isoTimestamp,
  long,
  Name,
  rename,
  string,
  struct,
  table,
  type Database,
} from '../../src/index.js'
import { database as pgDatabase } from '../../src/pg.js'

// A bean: rows come in through its setters, and go out through its getters.
class User {
  private id = 0n
  private name = ''
  private points = 0

  getId() {
    return this.id
  }
  setId(id: bigint) {
    this.id = id
  }
  getName() {
    return this.name
  }
  @Name('username')
  setName(name: string) {
    this.name = name
  }
  getPoints() {
    return this.points
  }
  setPoints(points: number) {
    this.points = points
  }
}
const Users = table('users', ClassMapper.of(User, { fields: { id: long } }), { generated: ['id'] })

// The same rows as plain objects.
const Member = struct({ name: pipe(field(string), rename('username')), joinedAt: field(isoTimestamp) })

const Mistaken = struct({ joinedOn: field(isoTimestamp), username: field(int) })

async function tour(db: Database) {
  // Neither this id nor this time would survive in a number or a Date.
  await db.promises.update(`
    create table users (
      id int8 generated always as identity (start 9007199254740993),
      username text not null,
      points int not null,
      joined_at timestamptz not null default '2024-03-10 12:00:00.123456+00')`)

  const user = new User()
  user.setName('ada')
  user.setPoints(120)
  const stored = await db.promises.insert(Users, user)

  const found = await db.promises.queryForObject(
    'select * from users where id = $1',
    [stored.getId()],
    Users.mapper,
  )
  const members = await db.promises.queryForList('select * from users', Member)

  // Without `.promises`, a call is an fp-ts task, and an error is a value.
  const failed = await db.queryForList('select * from users', Mistaken)()
  assert.ok(failed._tag === 'Left', 'the mistakes went unnoticed')

  await db.promises.update('drop table users')
  return [
    format('A bean, stored and read back:\n%O', found),
    format('The same row through a struct:\n%O', members),
    `A mapper with mistakes:\n${draw(failed.left)}`,
  ].join('\n\n')
}

const sql = postgres(process.env.DATABASE_URL!)
const output = await tour(database(sql)).finally(() => sql.end())
console.log(output)

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL })
assert.equal(await tour(pgDatabase(pool)).finally(() => pool.end()), output)
console.log('\nThe output is the same on postgres.js and node-postgres.')
