// A user's program on node-postgres. As .mts it imports rowfold, and as .cts it requires it.
import pg from 'pg'
import { field, long, RowfoldError, string, struct, table } from 'rowfold'
import { database } from 'rowfold/pg'

const Products = table('products', struct({ id: field(long), name: field(string) }))
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, query_timeout: 60_000 })
const db = database(pool).promises

async function main() {
  await db.update('create table products (id int8, name text)')
  await db.insert(Products, { id: 9007199254740993n, name: 'kettle' })
  console.log(await db.queryForList('select * from products', Products.mapper))

  const bolts = [1n, 2n].map((id) => ({ id, name: 'bolt' }))
  await db.insertAll(Products, bolts).catch((error: unknown) => {
    if (!(error instanceof RowfoldError)) throw error
    console.log(error.message)
  })
  console.log(await db.queryForObject('select count(*) from products', field(long)))
  await db.update('drop table products')
}

main().finally(() => pool.end())
