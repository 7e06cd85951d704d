// Only compiled, never run. It pins the types of the methods that take a table, as tasks and as promises.
import type { Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import * as r from 'rowfold'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void
type Task<A> = TaskEither<r.DbError, A>

declare const db: r.Database
declare const promises: r.PromiseDatabase
declare function streamOf<A>(value: A): AsyncIterable<A>
const [n, text] = [r.field(r.int), r.field(r.string)]

// A struct

type User = { id: number; email: string; nick: string | null }
const User = r.struct({ id: n, email: text, nick: r.nullable(text) })
const Users = r.table('users', User, { key: ['id'], generated: ['id'], optional: ['nick'] })
const ada = { email: '' }

const tasks = {
  find: db.find(Users, { id: 1, nick: null }),
  delete: db.delete(Users, { id: 1 }),
  insertIfAbsent: db.insertIfAbsent(Users, ada, { on: ['email'] }),
  upsert: db.upsert(Users, ada, { on: ['email'], update: [] }),
  insertAll: db.insertAll(Users, new Set([ada]), { ifAbsent: true, on: ['email'] }),
  upsertAll: db.upsertAll(Users, [ada], { on: ['email'], update: ['nick'] }),
  insertAllReturning: db.insertAllReturning(Users, streamOf(ada), { ifAbsent: true }),
  upsertAllReturning: db.upsertAllReturning(Users, [ada], { on: ['email'] }),
  patchAll: db.patchAll(Users, [{ id: 1, nick: null }, { id: 2, email: undefined }, { id: 3 }]),
}
is<{
  find: Task<Option<User>>
  delete: Task<Option<User>>
  insertIfAbsent: Task<Option<User>>
  upsert: Task<User>
  insertAll: Task<number>
  upsertAll: Task<number>
  insertAllReturning: Task<User[]>
  upsertAllReturning: Task<User[]>
  patchAll: Task<number>
}>()(tasks)

const promised = {
  find: promises.find(Users, { id: 1, nick: null }),
  delete: promises.delete(Users, { id: 1 }),
  insertIfAbsent: promises.insertIfAbsent(Users, ada),
  upsert: promises.upsert(Users, ada, { on: ['email'], update: ['nick'] }),
  insertAll: promises.insertAll(Users, [ada], { ifAbsent: true, on: ['email'] }),
  upsertAll: promises.upsertAll(Users, [ada], { on: ['email'], update: [] }),
  insertAllReturning: promises.insertAllReturning(Users, [ada]),
  upsertAllReturning: promises.upsertAllReturning(Users, streamOf(ada), { on: ['email'], update: [] }),
  patchAll: promises.patchAll(Users, streamOf({ id: 1, nick: '' })),
}
is<{
  find: Promise<User | undefined>
  delete: Promise<User | undefined>
  insertIfAbsent: Promise<User | undefined>
  upsert: Promise<User>
  insertAll: Promise<number>
  upsertAll: Promise<number>
  insertAllReturning: Promise<User[]>
  upsertAllReturning: Promise<User[]>
  patchAll: Promise<number>
}>()(promised)

// @ts-expect-error no key
db.find(Users, { email: '' })
// @ts-expect-error a misspelt property
db.delete(Users, { id: 1, nik: '' })
// @ts-expect-error a missing property
db.insertIfAbsent(Users, { nick: '' })
// @ts-expect-error an option of upsert
db.insertIfAbsent(Users, ada, { update: [] })
// @ts-expect-error update names no property
db.upsert(Users, ada, { update: ['nik'] })
// @ts-expect-error ifAbsent is a boolean
db.insertAll(Users, [ada], { ifAbsent: ['email'] })
// @ts-expect-error an option of insertAll
db.upsertAll(Users, [ada], { ifAbsent: true })
// @ts-expect-error on names no property
db.insertAllReturning(Users, [ada], { ifAbsent: true, on: ['mail'] })
// @ts-expect-error one value in place of many
db.upsertAllReturning(Users, ada)
// @ts-expect-error no key
db.patchAll(Users, [{ email: '' }])
// @ts-expect-error null for a property that may not be
db.patchAll(Users, [{ id: 1, email: null }])
// @ts-expect-error a misspelt property
db.patchAll(Users, [{ id: 1, nik: '' }])

// @ts-expect-error a key of another type
promises.find(Users, { id: '1' })
// @ts-expect-error no key
promises.delete(Users, {})
// @ts-expect-error on names no property
promises.insertIfAbsent(Users, ada, { on: ['mail'] })
// @ts-expect-error update is a list
promises.upsert(Users, ada, { update: 'nick' })
// @ts-expect-error an option of upsertAll
promises.insertAll(Users, [ada], { update: [] })
// @ts-expect-error update names no property
promises.upsertAll(Users, [ada], { update: ['nik'] })
// @ts-expect-error a missing property
promises.insertAllReturning(Users, [{ nick: '' }])
// @ts-expect-error an option of insertAll
promises.upsertAllReturning(Users, [ada], { ifAbsent: true })
// @ts-expect-error no key
promises.patchAll(Users, streamOf({ nick: '' }))

declare const fault: r.MappingError
is<'write' | undefined>()(fault.phase)

// A sum

const Payment = r.sum('kind', {
  card: r.struct({ id: n, note: text, digits: text }),
  cash: r.struct({ id: n, note: text, cents: n }),
})
type Payment = r.TypeOf<typeof Payment>
const Payments = r.table('payments', Payment, { key: ['id'] })
const [card, cash] = [
  { id: 1, note: '', digits: '' },
  { id: 2, note: '', cents: 1 },
]

const ofSum = [
  db.find(Payments, { id: 1, digits: '' }),
  db.insertIfAbsent(Payments, cash),
  db.upsertAllReturning(Payments, [card, cash], { update: ['note'] }),
  promises.delete(Payments, { id: 1 }),
  promises.insertAllReturning(Payments, [card, cash], { ifAbsent: true }),
] as const
is<
  readonly [
    Task<Option<Payment>>,
    Task<Option<Payment>>,
    Task<Payment[]>,
    Promise<Payment | undefined>,
    Promise<Payment[]>,
  ]
>()(ofSum)
db.patchAll(Payments, [card, cash, { id: 3, note: '' }])
// @ts-expect-error a value of no variant
db.insertAllReturning(Payments, [{ id: 1, note: '' }])
// @ts-expect-error update takes only what all variants have
db.upsert(Payments, card, { update: ['digits'] })
// @ts-expect-error no key
promises.patchAll(Payments, [{ note: '' }])

// A class that its constructor fills

class Album {
  constructor(
    readonly id: number,
    readonly title: string,
  ) {}
  describe(): string {
    return this.title
  }
}
const Albums = r.table('albums', r.construct(Album, ['id', n], ['title', text]), {
  key: ['id'],
  generated: ['id'],
})
const album = new Album(0, '')

const ofConstructed = [
  db.delete(Albums, album),
  db.insertAllReturning(Albums, [album, { title: '' }]),
  promises.insertIfAbsent(Albums, album, { on: ['title'] }),
  promises.upsertAllReturning(Albums, [album], { on: ['title'], update: [] }),
] as const
is<readonly [Task<Option<Album>>, Task<Album[]>, Promise<Album | undefined>, Promise<Album[]>]>()(
  ofConstructed,
)
db.patchAll(Albums, [album, { id: 1, title: '' }])
// @ts-expect-error a method is no property
db.upsert(Albums, album, { update: ['describe'] })
// @ts-expect-error a property of another type
promises.patchAll(Albums, [{ id: 1, title: 1 }])

// A class that its setters fill

class Bean {
  id = 0
  private points = 0
  setPoints(points: number) {
    this.points = points
  }
}
const Beans = r.table('beans', r.ClassMapper.of(Bean), { key: ['id'], generated: ['id'] })
const bean = new Bean()

const ofBeans = [
  db.find(Beans, { id: 1, points: 2 }),
  db.upsertAllReturning(Beans, [bean, { points: 1 }], { on: ['points'], update: ['points'] }),
  promises.delete(Beans, { id: bean.id }),
  promises.insertAllReturning(Beans, [bean], { ifAbsent: true }),
] as const
is<readonly [Task<Option<Bean>>, Task<Bean[]>, Promise<Bean | undefined>, Promise<Bean[]>]>()(ofBeans)
db.patchAll(Beans, [bean, { id: 1, points: 2 }])
// @ts-expect-error a setter is no property
db.insertIfAbsent(Beans, bean, { on: ['setPoints'] })
// @ts-expect-error a setter's property of another type
promises.patchAll(Beans, [{ id: 1, points: '' }])
