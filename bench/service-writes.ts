// The short writes of a service.
import { eq, sql as expression } from 'drizzle-orm'
import * as pg from 'drizzle-orm/pg-core'
import { pipe } from 'fp-ts/lib/function.js'
import { toUndefined } from 'fp-ts/lib/Option.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import * as rowfold from 'rowfold'
import { CALLS, kysely, pool, serve, sql } from './callers.js'
import { orThrow } from './setup.js'
import { byHand, rowOf, structOfUser, userColumns } from './users.js'

const { placeholder } = expression

await sql.unsafe(`
  create table accounts as select * from users where id <= 10000;
  alter table accounts add primary key (id);
  create table signups (like accounts including all);
  analyze accounts`)

const User = structOfUser(rowfold)
const accounts = pg.pgTable('accounts', userColumns())

export async function insert() {
  const users = (await sql`select * from users order by id limit ${CALLS}`).map(byHand)
  const Signups = rowfold.table('signups', User, { key: ['id'] })
  const text = `
    insert into signups (id, full_name, token, points, balance, is_active, score, created_at)
    values ($1, $2, $3, $4, $5, $6, $7, $8) returning *`
  return serve('insert', {
    reset: () => sql`delete from signups`,
    byHandOnPostgres: async (id) => {
      const { fullName, token, points, balance, isActive, score, createdAt } = users[id - 1]!
      const [row] = await sql`
        insert into signups (id, full_name, token, points, balance, is_active, score, created_at)
        values (${id}, ${fullName}, ${token}, ${points}, ${String(balance)}, ${isActive}, ${score}, ${createdAt})
        returning *`
      return byHand(row!)
    },
    byHandOnPg: async (id) => {
      const { fullName, token, points, balance, isActive, score, createdAt } = users[id - 1]!
      const values = [id, fullName, token, points, balance, isActive, score, createdAt]
      return byHand((await pool.query(text, values)).rows[0])
    },
    rowfold: { rowfold: (db) => async (id) => orThrow(await db.insert(Signups, users[id - 1]!)()) },
    kysely: async (id) =>
      byHand(
        await kysely
          .insertInto('signups')
          .values(rowOf(users[id - 1]!))
          .returningAll()
          .executeTakeFirstOrThrow(),
      ),
    drizzle: (db) => {
      const values = Object.fromEntries(Object.keys(userColumns()).map((name) => [name, placeholder(name)]))
      const prepared = db
        .insert(pg.pgTable('signups', userColumns()))
        .values(values)
        .returning()
        .prepare('insert')
      return async (id) => (await prepared.execute(users[id - 1]!))[0]
    },
  })
}

export function patch() {
  const Accounts = rowfold.table('accounts', User, { key: ['id'] })
  const text = 'update accounts set full_name = $1, points = $2 where id = $3 returning *'
  const [fullName, points] = ['a new name', 7]
  return serve('patch', {
    byHandOnPostgres: async (id) => {
      const [row] =
        await sql`update accounts set full_name = ${fullName}, points = ${points} where id = ${id} returning *`
      return byHand(row!)
    },
    byHandOnPg: async (id) => byHand((await pool.query(text, [fullName, points, id])).rows[0]),
    rowfold: {
      rowfold: (db) => async (id) =>
        toUndefined(orThrow(await db.patch(Accounts, { id }, { fullName, points })())),
    },
    kysely: async (id) => {
      const update = kysely.updateTable('accounts').set({ full_name: fullName, points }).where('id', '=', id)
      return byHand(await update.returningAll().executeTakeFirstOrThrow())
    },
    drizzle: (db) => {
      const where = eq(accounts.id, placeholder('id'))
      const prepared = db.update(accounts).set({ fullName, points }).where(where).returning().prepare('patch')
      return async (id) => (await prepared.execute({ id }))[0]
    },
  })
}

export function transaction() {
  const UPDATE = 'update accounts set points = 8 where id = $1'
  const SELECT = 'select * from accounts where id = $1'
  return serve('A transaction of two statements', {
    byHandOnPostgres: (id) =>
      sql.begin(async (tx) => {
        await tx`update accounts set points = 8 where id = ${id}`
        return byHand((await tx`select * from accounts where id = ${id}`)[0]!)
      }),
    byHandOnPg: async (id) => {
      const client = await pool.connect()
      try {
        await client.query('begin')
        await client.query(UPDATE, [id])
        const user = byHand((await client.query(SELECT, [id])).rows[0])
        await client.query('commit')
        return user
      } finally {
        client.release()
      }
    },
    rowfold: {
      rowfold: (db) => async (id) => {
        const work = (tx: rowfold.Database) =>
          pipe(
            tx.update(UPDATE, [id]),
            TE.chain(() => tx.queryForObject(SELECT, [id], User)),
          )
        return orThrow(await db.transaction(work)())
      },
    },
    kysely: (id) =>
      kysely.transaction().execute(async (tx) => {
        await tx.updateTable('accounts').set({ points: 8 }).where('id', '=', id).execute()
        return byHand(
          await tx.selectFrom('accounts').selectAll().where('id', '=', id).executeTakeFirstOrThrow(),
        )
      }),
    // A statement that Drizzle has prepared is bound to the pool, so these two are built for each call.
    drizzle: (db) => (id) =>
      db.transaction(async (tx) => {
        await tx.update(accounts).set({ points: 8 }).where(eq(accounts.id, id))
        return (await tx.select().from(accounts).where(eq(accounts.id, id)))[0]
      }),
  })
}
