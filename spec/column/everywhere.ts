// Takes a column type along each way that a value goes to the server or comes from it.
import assert from 'node:assert/strict'
import * as O from 'fp-ts/lib/Option.js'
import * as r from '../../src/index.js'
import { db, sql } from '../support/db.js'
import { collect, leftOf, rightOf } from '../support/either.js'

let tables = 0

/** A new table with the columns `id` and `v`. */
export async function tableOf<A>(type: r.ColumnType<A>, sqlType: string) {
  const name = `t${++tables}`
  await sql.unsafe(`create table ${name} (id int primary key, v ${sqlType})`)
  const Row = r.struct({ id: r.field(r.int), v: r.field(type) })
  const stored = async () => rightOf(await db.queryForList(`select * from ${name} order by id`, Row)())
  return { name, Row, stored, T: r.table(name, Row, { key: ['id'] }) }
}

/** The fault of a value, which is the same in a single and a bulk write, and stores nothing. */
export async function refusalOf(type: r.ColumnType<unknown>, sqlType: string, v: unknown) {
  const { T, stored } = await tableOf(type, sqlType)
  const error = leftOf(await db.insert(T, { id: 1, v })())
  assert.equal(leftOf(await db.insertAll(T, [{ id: 1, v }])()).message, error.message)
  assert.deepEqual(await stored(), [])
  return error
}

/** `a` and `b` are values that the server tells apart. */
export async function assertWorksEverywhere<A>(type: r.ColumnType<A>, sqlType: string, a: A, b: A) {
  const { name, Row, T, stored } = await tableOf(type, sqlType)
  const [first, second] = [
    { id: 1, v: a },
    { id: 2, v: b },
  ]
  assert.deepEqual(rightOf(await db.insert(T, first)()), first)
  assert.equal(rightOf(await db.insertAll(T, [second])()), 1)
  assert.deepEqual(
    (await collect(db.queryForStream(`select * from ${name} order by id`, Row))).map(rightOf),
    [first, second],
  )

  const ByValue = r.table(name, Row)
  assert.deepEqual(rightOf(await db.find(ByValue, { v: b })()), O.some(second))
  const idOf = r.query.forObject(`select id from ${name} where v = :v`, { v: r.field(type) }, r.field(r.int))
  assert.equal(rightOf(await db.run(idOf({ v: a }))()), 1)
  const among = `select id from ${name} where v = any($1)`
  assert.equal(rightOf(await db.queryForObject(among, [r.param(r.array(type), [b])], r.field(r.int))()), 2)
  const untyped = r.query.forObject('select :v is null', { v: r.field(type) }, r.field(r.boolean))
  assert.ok(leftOf(await db.run(untyped({ v: a }))()).message.includes(`:v::${sqlType}`))

  class Holder {
    private _v: A | null = null
    getV() {
      return this._v
    }
    setV(v: A) {
      this._v = v
      return this
    }
  }
  const Holders = r.ClassMapper.of(Holder, { fields: { v: type } })
  const holder = rightOf(await db.queryForObject(`select v from ${name} where id = 1`, Holders)())
  assert.deepEqual(holder.getV(), a)
  assert.deepEqual(rightOf(Row.decode(first)), first)

  rightOf(await db.patch(T, { id: 1 }, { v: b })())
  rightOf(await db.upsertAll(T, [{ id: 2, v: a }])())
  assert.deepEqual(await stored(), [
    { id: 1, v: b },
    { id: 2, v: a },
  ])
}
