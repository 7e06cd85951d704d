// Only compiled, never run. It pins what is inferred, and what must not compile.
import { sequenceS } from 'fp-ts/lib/Apply.js'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import type { Option } from 'fp-ts/lib/Option.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import * as t from 'io-ts'
import * as D from 'io-ts/lib/Decoder.js'
import postgres from 'postgres'
import * as r from 'rowfold'

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
declare function is<Expected>(): <Actual>(
  value: Actual,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void
declare function gives<Expected>(): <Actual>(
  mapper: r.Mapper<Actual>,
  ...proof: Same<Actual, Expected> extends true ? [] : [never]
) => void

const n = r.field(r.int)
const text = r.field(r.string)

// @ts-expect-error the check itself can fail
gives<number | null>()(n)

export const User = r.struct({
  id: r.field(r.long),
  name: pipe(text, r.rename('username'), r.nullable),
  uuid: pipe(text, r.mapWith(r.stringToUUID)),
  points: pipe(n, r.withDefault(0)),
  complex: r.skip(),
})
type User = { id: bigint; name: string | null; uuid: r.UUID; points: number; complex: null }
gives<User>()(User)
is<User>()({} as r.TypeOf<typeof User>)

gives<'s' | 'm' | 'none'>()(pipe(r.field(r.literal('s', 'm')), r.withDefault('none')))
gives<number | undefined>()(pipe(n, r.ifMissing(undefined)))
gives<Date>()(r.skip(() => new Date()))
gives<[number, string]>()(r.tuple(n, text))
gives<{ a: number } | { b: string }>()(r.sum('kind', { a: r.struct({ a: n }), b: r.struct({ b: text }) }))
gives<E.Either<r.MappingError, number>>()(r.attempt(n))
gives<{ id: number; tags: string[] }>()(
  pipe(r.struct({ id: n, tags: r.many(text) }), r.keyedBy('id'), r.exact),
)
gives<(number | null)[][]>()(r.field(r.array(r.array(r.nullable(n)))))
gives<User[]>()(r.field(r.json(r.array(User))))
gives<string[]>()(r.field('tags', D.array(D.string)))
gives<number>()(r.field(r.json(t.number)))
gives<unknown>()(r.field(r.unknown))
gives<number>()(
  pipe(
    text,
    r.map((value) => value.length),
  ),
)
gives<number>()(
  pipe(
    text,
    r.mapWith((value) => (value ? E.right(value.length) : E.left('empty'))),
  ),
)
gives<{ a: number; b: string }>()(sequenceS(r.Applicative)({ a: n, b: text }))
is<D.Decoder<unknown, User>>()(r.toDecoder(User))
is<E.Either<r.MappingError, User[]>>()(r.decodeAll(User)([]))

// @ts-expect-error a converter of the wrong type
pipe(n, r.mapWith(r.stringToUUID))
// @ts-expect-error a converter that gives no Either
r.mapWith((value: string) => value.length)
// @ts-expect-error a converter that would meet null
pipe(text, r.nullable, r.mapWith(r.stringToUUID))
// @ts-expect-error a column type where a mapper belongs
r.struct({ id: r.int })
// @ts-expect-error a mapper where a column type belongs
r.field(User)
// @ts-expect-error skip takes no mapper
pipe(n, r.skip)
// @ts-expect-error a key needs a property
r.keyedBy()

class Player {
  level = 0
  setName(name: string | null) {
    void name
  }
  set score(score: bigint) {
    void score
  }
  play() {}
}
gives<Player>()(r.ClassMapper.of(Player, { fields: { level: r.int, name: r.nullable(text), score: r.Skip } }))
// @ts-expect-error an entry of the wrong type for a field
r.ClassMapper.of(Player, { fields: { level: r.string } })
// @ts-expect-error an entry of the wrong type for a setter
r.ClassMapper.of(Player, { fields: { name: n } })
// @ts-expect-error an entry that may be null for a property that may not
r.ClassMapper.of(Player, { fields: { level: r.nullable(n) } })
// @ts-expect-error a method is no property
r.ClassMapper.of(Player, { fields: { play: r.Skip } })
class Needy {
  constructor(readonly id: number) {}
}
// @ts-expect-error a constructor with a parameter
r.ClassMapper.of(Needy)

const sql = postgres()
const db = r.database(sql)
type Task<A> = TE.TaskEither<r.DbError, A>
const list = db.queryForList('', User)
is<Task<User[]>>()(list)
const object = db.queryForObject('', [1], User)
is<Task<User>>()(object)
const option = db.queryForOption(sql``, User)
is<Task<Option<User>>>()(option)
const listOrElse = db.queryForListOrElseGet('', User, () => [])
is<Task<User[]>>()(listOrElse)
const objectOrElse = db.queryForObjectOrElseGet('', [1], User, () => null)
is<Task<User | null>>()(objectOrElse)
is<AsyncIterable<E.Either<r.DbError, User>>>()(db.queryForStream('', [1], User, { batchSize: 1 }))
is<Task<void>>()(db.check('', User))
is<Task<number>>()(db.update(sql``))
const transaction = db.transaction(() => TE.left<'mine', number>('mine'))
is<TE.TaskEither<'mine' | r.DbError, number>>()(transaction)
void sql.begin(async (tx) => r.database(tx))
r.database(await sql.reserve())
r.database(postgres({ types: { bigint: postgres.BigInt } }))

// @ts-expect-error the class in place of its mapper
db.queryForList('', Player)
// @ts-expect-error arguments swapped
db.queryForList(User, '')
// @ts-expect-error a template holds its own values
db.queryForList(sql``, [1], User)
// @ts-expect-error work that gives a promise
db.transaction(async () => E.right(1))
