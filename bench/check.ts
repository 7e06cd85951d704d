// How long `verify` takes for a large application: 500 queries on a schema of 200 tables.
import * as rowfold from 'rowfold'
import { verify } from 'rowfold/check'
import { db, orThrow, sql } from './setup.js'

const { array, decimal, field, int, keyedBy, literal, long, many, nullable, prefixed } = rowfold
const { query, string, struct, timestamp } = rowfold

const [TABLES, QUERIES] = [200, 500]
const tableAt = (index: number) => `checked.t${index % TABLES}`

const Item = struct({ id: field(long), name: field(string) })
const Row = struct({
  id: field(long),
  name: field(string),
  note: nullable(field(string)),
  state: field(literal('open', 'closed')),
  price: field(decimal),
  createdAt: field(timestamp),
})

/** Each makes a query on a table and on the one that refers to it. `n` makes its text differ from all others. */
const KINDS: ((parent: string, child: string, n: number) => object)[] = [
  (parent, _, n) => query.forOption(`select * from ${parent} where id = :id + ${n}`, { id: long }, Row),
  (parent, child, n) =>
    query.forList(
      `select p.id, p.name, c.id as child_id, c.name as child_name from ${parent} p left join ${child} c on c.parent_id = p.id limit ${n}`,
      {},
      keyedBy('id')(
        struct({
          id: field(long),
          name: field(string),
          children: many(prefixed('child_')(keyedBy('id')(Item))),
        }),
      ),
    ),
  (parent, child, n) =>
    query.forList(
      `select p.id, coalesce((select json_agg(json_build_object('id', c.id, 'name', c.name)) from ${child} c where c.parent_id = p.id), '[]') as children from ${parent} p limit ${n}`,
      {},
      struct({ id: field(long), children: field(array(Item)) }),
    ),
  (parent, child, n) =>
    query.forList(
      `with totals as (select parent_id, count(*) as count, sum(price) as total from ${child} group by 1) select name, count, total from ${parent} join totals on totals.parent_id = id where count > ${n}`,
      {},
      struct({ name: field(string), count: field(int), total: field(decimal) }),
    ),
  (parent, _, n) =>
    query.forOption(`update ${parent} set name = :name where id = :id + ${n} returning *`, Item, Row),
]

export async function check() {
  await sql.unsafe(`create schema checked; create type checked.state as enum ('open', 'closed')`)
  for (let index = 0; index < TABLES; index++)
    await sql.unsafe(`
      create table ${tableAt(index)} (id int8 primary key, parent_id int8 not null, name text not null, note text,
        state checked.state not null, price numeric not null, created_at timestamptz not null default now())`)
  const queries = Array.from({ length: QUERIES }, (_, n) => {
    const table = Math.floor((n * TABLES) / QUERIES)
    return KINDS[n % KINDS.length]!(tableAt(table), tableAt(table + 1), n)
  })
  const timed = async () => {
    const start = performance.now()
    const findings = orThrow(await verify(db, queries)())
    return `${((performance.now() - start) / 1000).toFixed(1)} s, ${findings.length} findings`
  }
  console.log(`\nverify: ${QUERIES} queries on ${TABLES} tables`)
  console.log(`  as they are: ${await timed()}`)
  for (let index = 0; index < TABLES; index++)
    await sql.unsafe(`alter table ${tableAt(index)} alter name drop not null`)
  console.log(`  after each table has lost a not null: ${await timed()}`)
  await sql.unsafe('drop schema checked cascade')
}
