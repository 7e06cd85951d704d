// Reads a list that is too large for a small heap and then one that fits, and prints what came of each.
import { field, int, string, struct } from '../../src/index.js'
import { DRIVER, drivers } from './drivers.js'

const { db, end } = drivers[DRIVER](process.env.DATABASE_URL!, { max: 1 })
const Row = struct({ id: field(int), text: field(string) })
const ROWS = "select id, repeat('x', 200) || id as text from (select generate_series(1, $1::int) id) s"

for (const count of [4_000_000, 100_000]) {
  const result = await db.queryForList(ROWS, [count], Row)()
  console.log(result._tag === 'Right' ? result.right.length : result.left._tag)
}
await end()
