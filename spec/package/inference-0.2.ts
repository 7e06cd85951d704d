// Only compiled, never run. It pins the types that 0.2.0 added: writing, more mappers and `db.promises`.
import { type } from 'arktype'
import { pipe } from 'fp-ts/lib/function.js'
import type { Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import pg from 'pg'
import postgres from 'postgres'
import * as r from 'rowfold'
import { database as onPg } from 'rowfold/pg'
import * as v from 'valibot'
import * as z from 'zod'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void
type Task<A> = TaskEither<r.DbError, A>

const sql = postgres()
const db = r.database(sql)
const [n, text] = [r.field(r.int), r.field(r.string)]

type User = { id: number; email: string; nick: string | null; settled: boolean }
const User = r.struct({ id: n, email: text, nick: r.nullable(text), settled: r.field(r.boolean) })
export const Users = r.table('users', User, { key: ['id'], generated: ['id'], optional: ['nick'] })
const fresh: r.NewRow<typeof Users> = { email: '', settled: true }

const inserted = db.insert(Users, fresh)
is<Task<User>>()(inserted)
const patched = db.patch(Users, { id: 1, email: '' }, { nick: null, email: undefined })
is<Task<Option<User>>>()(patched)
const counted = db.upsertAll(
  Users,
  (async function* () {
    yield fresh
  })(),
  { on: ['email'] },
)
is<Task<number>>()(counted)
db.check(Users)
// @ts-expect-error a missing property
db.insert(Users, { settled: true })
// @ts-expect-error a misspelt property
db.insert(Users, { email: '', settled: true, nik: '' })
// @ts-expect-error a wrongly typed property
db.insertAll(Users, [{ email: 1, settled: true }])
// @ts-expect-error a patch without its key
db.patch(Users, { email: '' }, {})
// @ts-expect-error a patch of a misspelt property
db.patch(Users, { id: 1 }, { emial: '' })
// @ts-expect-error null for a property that may not be
db.patch(Users, { id: 1 }, { email: null })
// @ts-expect-error on names no property
db.upsert(Users, fresh, { on: ['mail'] })
// @ts-expect-error a key that is no property
r.table('users', User, { key: ['ID'] })

class Bean {
  private points = 0
  id = 0
  setPoints(points: number) {
    this.points = points
  }
}
const Beans = r.table('beans', r.ClassMapper.of(Bean), { key: ['id'], generated: ['id'] })
db.insertAll(Beans, [new Bean(), { points: 1 }])
db.patch(Beans, { id: 1 }, { points: 2 })
// @ts-expect-error a setter's property of the wrong type
db.insert(Beans, { points: '' })

const { email } = r.params(User, { id: 1, email: '', nick: null, settled: true })
db.update(sql`select ${email}, ${r.param(r.long, 1n)}`)
// @ts-expect-error a value of another type
r.param(r.long, 1)
const same = (value: string) => value
// @ts-expect-error a way back to another type
r.map<number, string>(String, same)

class Album {
  constructor(
    readonly id: number,
    readonly title: string | null,
  ) {}
}
class Props {
  constructor(readonly props: { id: number }) {}
}
const Albums = r.construct(Album, ['id', n], ['title', text])
is<r.Mapper<Album>>()(Albums)
r.construct(Props, r.struct({ id: n }))
// @ts-expect-error arguments in the wrong order
r.construct(Album, ['title', text], ['id', n])
// @ts-expect-error an argument too few
r.construct(Album, ['id', n])
// @ts-expect-error null for a parameter that may not be
r.construct(Album, ['id', r.nullable(n)], ['title', text])

const extended = pipe(r.struct({ a: n, b: n }), r.fromTable('t'), r.extend({ b: text, c: r.option(n) }))
is<r.Mapper<{ a: number; b: string; c: Option<number> }>>()(extended)
interface Tree {
  children: Tree[]
}
const Tree: r.Mapper<Tree> = r.struct({ children: r.field(r.array(r.lazy(() => Tree))) })

const schemas = r.struct({
  zod: r.field(z.object({ a: z.string().transform((value) => value.length) })),
  valibot: r.field('v', r.array(v.pipe(v.string(), v.transform(Number)))),
  ark: r.field(r.record(type({ a: 'string' }))),
  inJson: r.field(r.json(z.string())),
})
is<r.Mapper<{ zod: { a: number }; valibot: number[]; ark: Record<string, { a: string }>; inJson: string }>>()(
  schemas,
)
r.ClassMapper.of(Bean, { fields: { points: z.number() } })
// @ts-expect-error a schema of another type
r.ClassMapper.of(Bean, { fields: { points: z.string() } })

is<r.Database>()(onPg(new pg.Pool(), { maxRows: 1 }))
onPg(new pg.Client())
onPg(await new pg.Pool().connect())
// @ts-expect-error each driver has its own entry
onPg(sql)
// @ts-expect-error each driver has its own entry
r.database(new pg.Pool())

const found = db.promises.queryForOption('', [1], User)
is<Promise<User | undefined>>()(found)
const streamed = db.promises.withSignal(AbortSignal.abort()).queryForStream(sql``, User)
is<AsyncIterable<User>>()(streamed)
const done = db.promises.transaction((tx) => tx.patch(Users, { id: 1 }, {}))
is<Promise<User | undefined>>()(done)
export const codeOf = (error: unknown) =>
  error instanceof r.RowfoldError ? [error.code, error.cause.outcome] : []
