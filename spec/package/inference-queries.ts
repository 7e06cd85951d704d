// Only compiled, never run. It pins the types of queries as values, which a module must be able to export.
import type { Either } from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import type { Option } from 'fp-ts/lib/Option.js'
import * as RTE from 'fp-ts/lib/ReaderTaskEither.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import postgres from 'postgres'
import * as r from 'rowfold'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void
type Task<A> = TaskEither<r.DbError, A>

const db = r.database(postgres(), { onQuery: (event) => is<r.QueryEvent>()(event) })
type User = { id: bigint; nick: string | null }
const User = r.struct({ id: r.field(r.long), nick: r.nullable(r.field(r.string)) })
declare const user: User

export const all = r.query.forList('', {}, User)
export const one = r.query.forObject('', { id: r.long, nick: r.nullable(r.field(r.string)) }, User)
export const byId = r.query.forOption('', { id: r.long }, User)
export const each = r.query.forStream('', { ids: r.array(r.long) }, User, { batchSize: 10 })
export const save = r.query.update('', User)
export const saveAll = r.query.batchUpdate('', User)

is<r.Operation<User[]>>()(all())
is<Task<User>>()(db.run(one({ id: 1n, nick: null })))
is<Task<Option<User>>>()(db.run(byId({ id: 1n })))
is<AsyncIterable<Either<r.DbError, User>>>()(db.run(each({ ids: [] })))
is<Task<number[]>>()(db.run(saveAll([user])))
is<Promise<User[]>>()(db.promises.run(all()))
is<Promise<User | undefined>>()(db.promises.run(byId({ id: 1n })))
is<AsyncIterable<User>>()(db.promises.run(each({ ids: [] })))
const saved = db.transaction(pipe(one(user), RTE.flatMap(save)))
is<Task<number>>()(saved)
is<r.Mapper<User>>()(r.assumeNotNull(User))

// @ts-expect-error a number is no bigint
byId({ id: 1 })
// @ts-expect-error the values are missing
byId()
// @ts-expect-error a batch takes many values
saveAll(user)
// @ts-expect-error the query was not called
db.promises.run(byId)
// @ts-expect-error the mapper comes after the parameters
r.query.forList('', User)
