import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import { field, int } from '../../src/index.js'
import { assertUsable, one, open, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const INSERT = 'insert into t values ($1)'
const db = open({ max: 1 })
const count = () => one('select count(*) from t', field(int))
const sets = (length: number, bad = -1, value: unknown = -1) =>
  Array.from({ length }, (_, at) => [at === bad ? value : at])

test.before(async () => void (await sql`create table t (n int constraint positive check (n >= 0))`))
test.before.each(async () => void (await sql`truncate t`))
test.after.each(() => assertUsable(db))

test('each set has its count', async () => {
  assert.deepEqual(rightOf(await db.batchUpdate(INSERT, sets(2001))()), Array(2001).fill(1))
  assert.deepEqual(rightOf(await db.batchUpdate('delete from t where n < $1', [[2], [2], [5]])()), [2, 0, 3])
  assert.deepEqual(rightOf(await db.batchUpdate(INSERT, [])()), [])
  assert.deepEqual(rightOf(await open({ prepare: false }).batchUpdate(INSERT, sets(2))()), [1, 1])
  assert.equal(await count(), 1998)
})

test('one bad set of 100,000 stores nothing, and is named', async () => {
  const error = leftOf(await db.batchUpdate(INSERT, sets(100_000, 98_765))())
  assertHas(error, { code: '23514', constraint: 'positive', message: /set 98765 / })
  assert.equal(await count(), 0)
})

test('a set that the driver refuses is named too', async () => {
  for (const bad of [[undefined], [], [1, 2], 'text']) {
    const error = leftOf(await db.batchUpdate(INSERT, [...sets(1500), bad as never])())
    assertHas(error, { _tag: 'QueryFailed', message: /set 1500 / })
  }
  assert.equal(await count(), 0)
})

test('a generator serves each run, and one that throws stores nothing', async () => {
  function* generate(throws: boolean) {
    yield* sets(3)
    if (throws) throw new Error('boom')
  }
  const [good, bad] = [db.batchUpdate(INSERT, generate(false)), db.batchUpdate(INSERT, generate(true))]
  for (let run = 0; run < 2; run++) {
    assert.deepEqual(rightOf(await good()), [1, 1, 1])
    assertHas(leftOf(await bad()), { message: /boom/ })
  }
  assert.equal(await count(), 6)
})

test('half a batch is not committed by work that swallows its failure', async () => {
  const result = await db.transaction(
    (tx) => () => tx.batchUpdate(INSERT, sets(1500, 1200))().then(E.right),
  )()
  assertHas(leftOf(result), { code: '23514' })
  assert.equal(await count(), 0)
})

test.run()
