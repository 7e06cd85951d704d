// Reads results that are too large for a small heap, and prints what came of each.
import type { Either } from 'fp-ts/lib/Either.js'
import {
  array,
  field,
  int,
  json,
  keyedBy,
  many,
  string,
  struct,
  timestamp,
  type DbError,
} from '../../src/index.js'
import { DRIVER, drivers } from './drivers.js'

const { db, end } = drivers[DRIVER](process.env.DATABASE_URL!, { max: 1 })
const [n, text] = [field(int), field(string)]
const Row = struct({ id: n, a: text, b: text, c: text, at: field(timestamp) })
const rows = (count: number) =>
  `select id, 'the row of number ' || id a, 'another text ' || id b, 'a third text ' || id c, now() at from (select generate_series(1, ${count}) id) s`
const BIG_CELLS = "select repeat('x', 500000) from generate_series(1, 1000)"

function print(title: string, result: Either<DbError, unknown>) {
  if (result._tag === 'Right') console.log(`${title} ${(result.right as unknown[]).length}`)
  else console.log(`${title} ${result.left._tag}${'actual' in result.left ? ` ${result.left.actual}` : ''}`)
}

print('list', await db.queryForList(rows(4e6), Row)())
print('fold', await db.queryForList(rows(4e6), keyedBy('id')(struct({ id: n, a: many(text) })))())
print('big cells', await db.queryForList(BIG_CELLS, text)())
print(
  'one document',
  await db.queryForList(`select '[' || repeat('{},', 8000000) || '{}]'`, field(json(array(struct({})))))(),
)
for await (const item of db.queryForStream(BIG_CELLS, text)) print('big batch', item)
print('object', await db.queryForObject(rows(2e6), Row)())
for (let turn = 0; turn < 2; turn++) print('fitting', await db.queryForList(rows(700_000), Row)())
await end()
