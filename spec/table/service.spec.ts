// Two jobs of a service, with no hand-written SQL for their writes.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import '../support/db.js'
import { given, n, refused, rowsOf, text, trigger } from './setup.js'

const { field, nullable, struct, table } = r
const upTo = (length: number) => Array.from({ length }, (_, at) => at)

for (const [kind, triggers] of Object.entries({
  plain: '',
  stamped: trigger('before update on jobs', 'new.updated_at := clock_timestamp(); return new'),
})) {
  test(`eight workers of a ${kind} queue enqueue each job once, and claim none twice`, async () => {
    const { promises: db } = await given(
      `create table jobs (
        id int generated always as identity primary key, name text not null,
        state text not null default 'waiting', worker int, updated_at timestamptz);
      create unique index on jobs (name) where state <> 'done'; ${triggers}`,
      { max: 8 },
    )
    const Job = struct({ id: n, name: text, state: text, worker: nullable(n) })
    const Jobs = table('jobs', Job, { key: ['id'], generated: ['id'], optional: ['state', 'worker'] })
    const names = upTo(60).map((at) => `job ${at}`)
    const byEight = async (work: (worker: number) => Promise<string[]>) =>
      (await Promise.all(upTo(8).map(work))).flat().sort()

    const enqueued = await byEight(async () => {
      const own: string[] = []
      for (const name of names) if (await db.insertIfAbsent(Jobs, { name }, { on: ['name'] })) own.push(name)
      return own
    })
    assert.deepEqual(enqueued, names.toSorted())

    const next = () =>
      db.queryForOption("select min(id) from jobs where state = 'waiting' having count(*) > 0", n)
    const claimed = await byEight(async (worker) => {
      const own: string[] = []
      for (let id = await next(); id !== undefined; id = await next()) {
        const job = await db.patch(Jobs, { id, state: 'waiting' }, { state: 'running', worker })
        if (!job) continue
        own.push(job.name)
        const done = await db.patch(Jobs, { id, worker }, { state: 'done' })
        assert.deepEqual(done, { id, name: job.name, state: 'done', worker })
        assert.deepEqual(await db.delete(Jobs, { id, state: 'done' }), done)
      }
      return own
    })
    assert.deepEqual(claimed, names.toSorted())
    assert.deepEqual(await rowsOf('select from jobs'), [])
  })
}

test('an import stores parents with their children, all or nothing, and can be run again', async () => {
  const { promises: db } = await given(`
    create table orders (id int generated always as identity primary key, code text not null, note text not null);
    create unique index on orders (lower(code));
    create table lines (order_id int references orders, position int, price numeric(6, 2) not null, primary key (order_id, position))`)
  const Orders = table('orders', struct({ id: n, code: text, note: text }), {
    key: ['id'],
    generated: ['id'],
  })
  const Lines = table('lines', struct({ orderId: n, position: n, price: field(r.decimal) }), {
    key: ['orderId', 'position'],
  })
  const file = (note: string, cents: string) =>
    upTo(300).map((at) => ({
      code: `${299 - at}`,
      note,
      prices: upTo(at % 4).map(() => `${299 - at}.${cents}`),
    }))
  const importing = (orders: ReturnType<typeof file>) =>
    db.transaction(async (tx) => {
      const stored = await tx.upsertAllReturning(Orders, orders, { on: ['code'] })
      const lines = stored.flatMap(({ id }, at) =>
        orders[at]!.prices.map((price, position) => ({ orderId: id, position, price })),
      )
      return tx.upsertAll(Lines, lines)
    })
  const summary = () =>
    rowsOf(`
      select note, (price - code::int)::text, count(*)::int, (select count(*)::int from orders)
      from orders join lines on order_id = id group by 1, 2`)

  assert.equal(await importing(file('first', '10')), 450)
  assert.deepEqual(await summary(), [['first', '0.10', 450, 300]])
  await refused(importing(file('bad', '125')), { row: 0, path: ['price'], phase: 'write' })
  assert.deepEqual(await summary(), [['first', '0.10', 450, 300]])
  assert.equal(await importing(file('second', '20')), 450)
  assert.deepEqual(await summary(), [['second', '0.20', 450, 300]])
})

test.run()
