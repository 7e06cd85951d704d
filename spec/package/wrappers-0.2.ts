// Only compiled, never run. Ways to wrap tables, writes and `db.promises` that 0.2.0 allowed, and that every release must.
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import postgres from 'postgres'
import * as r from 'rowfold'

type Task<A> = TaskEither<r.DbError, A>

const options: Parameters<typeof r.database>[1] = { maxRows: 1 }
const db = r.database(postgres(), options)
const { promises } = db
const User = r.struct({ id: r.field(r.int), email: r.field(r.string) })
type User = r.TypeOf<typeof User>
const Users = r.table('users', User, { key: ['id'], generated: ['id'] })
type NewUser = r.NewRow<typeof Users>

export const logged: r.Database = {
  ...db,
  insert: (table, value) => (console.log(table.name), db.insert(table, value)),
  insertAll: (table, values) => db.insertAll(table, values),
  upsert: (table, value, options) => (console.log(options?.on), db.upsert(table, value, options)),
  upsertAll: (...args) => db.upsertAll(...args),
  patch: (...args) => db.patch(...args),
  transaction: (work, options) => db.transaction((tx) => work({ ...tx }), options),
}

export const awaited: r.PromiseDatabase = {
  ...promises,
  queryForOption: (...args) => promises.queryForOption(...args),
  insertAll: async (table, values) => await promises.insertAll(table, values),
  upsert: (...args) => promises.upsert(...args),
  transaction: (work) => promises.transaction(work, { retries: 3 }),
}

export class Repository<A, K, G, O> {
  constructor(private readonly table: r.Table<A, K, G, O>) {}

  add(value: A): Promise<A> {
    return promises.insert(this.table, value)
  }
  addAll(values: A[]): Promise<number> {
    return promises.insertAll(this.table, values)
  }
  save(...args: Parameters<typeof promises.upsert<A, K, G, O>>): Promise<A> {
    return promises.upsert(...args)
  }
  list(): Promise<A[]> {
    return promises.queryForList(`select * from ${this.table.name}`, this.table.mapper)
  }
}

const byEmail = { on: ['email'] } as const
export const shared = (user: NewUser): [Task<User>, Task<number>] => [
  db.upsert(Users, user, byEmail),
  db.upsertAll(Users, [user], byEmail),
]
export const bound: (users: NewUser[]) => Task<number> = (db.insertAll<User, 'id', 'id', never>).bind(
  db,
  Users,
)
export const forwarded = (...args: Parameters<r.Database['insertAll']>) => db.insertAll(...args)
export const chosen = (isNew: boolean, users: NewUser[]): Task<number> =>
  (isNew ? db.insertAll : db.upsertAll)(Users, users)
export const narrowed: Pick<r.PromiseDatabase, 'insert' | 'queryForList'> = promises
export const tables: r.Table<unknown, unknown, unknown, unknown>[] = [Users]
export const checks = tables.map((table) => db.check(table))
export const parameter: r.Param = r.param(r.long, 1n)
