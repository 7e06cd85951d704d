// Uses each kind of request once, to show that a driver or a runtime carries them all.
import assert from 'node:assert/strict'
import * as r from '../../src/index.js'
import { assertHas, collect, leftOf, rightOf } from './either.js'

const n = r.field(r.int)
const Items = r.table('items', r.struct({ id: r.field(r.long), name: r.field(r.string) }))

async function streamOf(db: r.Database): Promise<number[]> {
  const items = await collect(
    db.queryForStream('select generate_series(1, $1::int)', [5], n, { batchSize: 2 }),
  )
  return items.map(rightOf)
}

/** Asserts the right result of a write, a read, a stream, a transaction, a batch, a bulk write and a cancel. */
export async function workOut(db: r.Database): Promise<void> {
  const { promises } = db
  await promises.update('drop table if exists items; create table items (id int8 primary key, name text)')
  const item = { id: 9007199254740993n, name: 'kettle ☕' }
  assert.deepEqual(await promises.insert(Items, item), item)
  assert.deepEqual(await promises.queryForList('select * from items', Items.mapper), [item])
  assertHas(leftOf(await db.insert(Items, item)()), { code: '23505', constraint: 'items_pkey' })
  assert.equal(await promises.update(''), 0)
  assert.deepEqual(await streamOf(db), [1, 2, 3, 4, 5])

  const undone = await db.transaction((tx) => async () => {
    assert.equal(rightOf(await tx.update('delete from items')()), 1)
    assert.deepEqual(await streamOf(tx), [1, 2, 3, 4, 5])
    return tx.update('select 1 / 0')()
  })()
  assertHas(leftOf(undone), { code: '22012' })
  await promises.transaction((tx) => tx.insert(Items, { id: -1n, name: 'pot' }))
  await promises.batchUpdate('insert into items values ($1)', [[-2], [-3]])
  const bolts = Array.from({ length: 20_000 }, (_, id) => ({ id: BigInt(id), name: 'bolt '.repeat(10) }))
  assert.equal(await promises.insertAll(Items, bolts), 20_000)
  assert.equal(
    (await promises.queryForList('select * from items where id >= 0', Items.mapper)).length,
    20_001,
  )

  await assertCancels(db)
  assert.equal(await promises.queryForObject('select count(*) from items', n), 20_004)
  await promises.update('drop table items')
}

/** The error must be the server's own, which shows that the cancel has reached it. */
export async function assertCancels(db: r.Database): Promise<void> {
  rightOf(await db.update('select 1')())
  const error = leftOf(await db.withSignal(AbortSignal.timeout(300)).update('select pg_sleep(20)')())
  assertHas(error, { code: '57014', outcome: undefined })
  assertHas((error as r.QueryFailed).cause, { severity: 'ERROR' })
}
