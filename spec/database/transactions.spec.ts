// Each case runs on each kind of connection that can begin a transaction.
import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import { test } from 'uvu'
import { database, field, int, string, type Database } from '../../src/index.js'
import { assertUsable, db, list, onPostgres, openPool, sql } from '../support/db.js'
import { DRIVER, type Client } from '../support/drivers.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const insert = (tx: Database, n: number) => tx.update('insert into t values ($1)', [n])
const stored = () => list('select n from t order by n', field(int))
const recover = TE.orElseW(() => TE.right('recovered'))
const single = openPool({ max: 1 })
const unprepared = openPool({ max: 1, prepare: false })

test.before(async () => void (await sql`create table t (n int unique deferrable initially deferred)`))
test.before.each(async () => void (await sql`truncate t`))

function onEach(title: string, run: (on: Database) => Promise<void>, expected: number[]) {
  const check = async (on: Database) => {
    await run(on)
    await assertUsable(on)
    assert.deepEqual(await stored(), expected)
  }
  test(`${title}: pool`, () => check(single.db))
  test(`${title}: pool with prepare off`, () => check(unprepared.db))
  test(`${title}: reserved connection`, async () => {
    const reserved = await single.reserve()
    await check(reserved.db).finally(reserved.release)
  })
}

onEach(
  "a Right commits, and a pool's template runs inside",
  async (on) => {
    const work = (tx: Database) =>
      pipe(
        insert(tx, 1),
        TE.flatMap(() =>
          tx.queryForList(DRIVER === 'postgres' ? sql`select n from t` : 'select n from t', field(int)),
        ),
      )
    assert.deepEqual(rightOf(await on.transaction(work)()), [1])
  },
  [1],
)

onEach(
  'a Left rolls back and comes out as it is',
  async (on) => {
    const reason = { mine: true }
    assert.equal(
      leftOf(
        await on.transaction((tx) =>
          pipe(
            insert(tx, 1),
            TE.flatMap(() => TE.left(reason)),
          ),
        )(),
      ),
      reason,
    )
  },
  [],
)

onEach(
  'a throw rolls back and propagates',
  async (on) => {
    await assert.rejects(
      on.transaction((tx) =>
        pipe(
          insert(tx, 1),
          TE.map(() => assert.fail('boom')),
        ),
      )(),
      /boom/,
    )
    await assert.rejects(on.transaction(() => assert.fail('early'))(), /early/)
  },
  [],
)

onEach(
  'a swallowed failure rolls back',
  async (on) => {
    for (const [values, code] of [
      [[0], '22012'],
      [[undefined], 'UNDEFINED_VALUE'],
    ] as const) {
      const work = (tx: Database) =>
        pipe(
          insert(tx, 1),
          TE.flatMap(() => tx.update('select 1 / $1::int', values)),
          recover,
        )
      assertHas(leftOf(await on.transaction(work)()), { _tag: 'QueryFailed', code })
    }
  },
  [],
)

onEach(
  'a failure that nobody waits for rolls back',
  async (on) => {
    const result = await on.transaction((tx) => async () => {
      void insert(tx, 1)()
      void tx.update('select pg_sleep(0.02); select 1 / 0')()
      return E.right(0)
    })()
    assertHas(leftOf(result), { code: '22012' })
  },
  [],
)

onEach(
  'a failure at commit is a Left',
  async (on) => {
    const error = leftOf(
      await on.transaction((tx) => TE.traverseSeqArray((n: number) => insert(tx, n))([1, 1]))(),
    )
    assertHas(error, { code: '23505', constraint: 't_n_key' })
    assert.doesNotMatch(error.message, /unknown/)
  },
  [],
)

onEach(
  'a tx that has ended gives a Left',
  async (on) => {
    const ended = { _tag: 'QueryFailed', code: 'TRANSACTION_ENDED' }
    const outer = rightOf(
      await on.transaction((tx) => async () => {
        assertHas(leftOf(await insert(rightOf(await tx.transaction(TE.right)()), 1)()), ended)
        return E.right(tx)
      })(),
    )
    assertHas(leftOf(await insert(outer, 2)()), ended)
    assertHas(leftOf(await outer.transaction((tx) => insert(tx, 3))()), ended)
  },
  [],
)

onEach(
  'a failure in a nested transaction can be recovered',
  async (on) => {
    const failing = (tx: Database) =>
      pipe(
        insert(tx, 2),
        TE.flatMap(() => tx.transaction((inner) => insert(inner, 3))),
        TE.flatMap(() => tx.update('select 1/0')),
      )
    rightOf(
      await on.transaction((tx) =>
        pipe(
          insert(tx, 1),
          TE.flatMap(() => tx.transaction(failing)),
          recover,
          TE.flatMap(() => tx.transaction((inner) => insert(inner, 4))),
        ),
      )(),
    )
  },
  [1, 4],
)

onEach(
  'a sibling started in parallel is refused',
  async (on) => {
    const results = rightOf(
      await on.transaction((tx) =>
        TE.traverseArray((n: number) =>
          pipe(
            tx.transaction((inner) => (n === 1 ? insert(inner, n) : inner.update('select 1/0'))),
            TE.orElseW(TE.right),
          ),
        )([1, 2]),
      )(),
    )
    assert.equal(results[0], 1)
    assertHas(results[1], { code: 'TRANSACTION_BUSY', message: /in turn/ })
  },
  [1],
)

onEach(
  "a nested rollback undoes none of the enclosing tx's writes",
  async (on) => {
    const [before, , during] = rightOf(
      await on.transaction(
        (tx) => async () =>
          E.right(
            await Promise.all([
              insert(tx, 1)(),
              tx.transaction((inner) => inner.update('select 1/0'))(),
              insert(tx, 2)(),
            ]),
          ),
      )(),
    )
    assert.equal(rightOf(before), 1)
    assertHas(leftOf(during), { code: 'TRANSACTION_BUSY' })
  },
  [1],
)

onEach(
  'a rollback in plain text gives no Right, and nothing runs after it',
  async (on) => {
    const work = (tx: Database) =>
      pipe(
        insert(tx, 1),
        TE.flatMap(() => tx.update('rollback')),
        recover,
        TE.flatMap(() => insert(tx, 2)),
        recover,
      )
    assertHas(leftOf(await on.transaction(work)()), { code: 'TRANSACTION_ENDED' })
  },
  [],
)

onEach(
  'nothing runs after text that ends the transaction and then fails',
  async (on) => {
    const end = (tx: Database) => tx.update('rollback; select 1/0')
    for (const first of [end, (tx: Database) => tx.transaction(end)]) {
      const work = (tx: Database) =>
        pipe(
          first(tx),
          recover,
          TE.flatMap(() => insert(tx, 1)),
        )
      assertHas(leftOf(await on.transaction(work)()), { code: '25P02' })
    }
  },
  [],
)

onEach(
  'isolation and readOnly reach the server',
  async (on) => {
    const level = (tx: Database) => tx.queryForObject('show transaction_isolation', field(string))
    assert.equal(rightOf(await on.transaction(level, { isolation: 'repeatable read' })()), 'repeatable read')
    assertHas(leftOf(await on.transaction((tx) => insert(tx, 1), { readOnly: true })()), { code: '25006' })
    rightOf(
      await on.transaction((tx) => async () => {
        assertHas(leftOf(await tx.transaction((inner) => insert(inner, 2), { readOnly: true })()), {
          code: '25006',
        })
        assertHas(leftOf(await tx.transaction(level, { isolation: 'serializable' })()), { code: '25001' })
        return tx
          .transaction(TE.right, { readOnly: true })()
          .then(() => insert(tx, 3)())
      })(),
    )
  },
  [3],
)

onEach(
  'only a conflict is retried, by the outermost transaction, whatever Left it became',
  async (on) => {
    for (const [code, expected] of [
      ['40001', 3],
      ['40P01', 3],
      ['23505', 1],
    ] as const) {
      let runs = 0
      const raise = (tx: Database) => (
        runs++,
        tx.update(`insert into t values (1); do $$ begin raise sqlstate '${code}'; end $$`)
      )
      const work = (tx: Database) =>
        pipe(
          tx.transaction(raise, { retries: 9 }),
          TE.mapLeft(() => 'mine'),
        )
      assert.equal(leftOf(await on.transaction(work, { retries: 2 })()), 'mine')
      assert.equal(runs, expected)
    }
  },
  [],
)

async function useSavepoints(on: Database, n: number) {
  rightOf(await on.transaction((tx) => insert(tx, n))())
  assertHas(leftOf(await on.transaction((tx) => tx.update('insert into t values (9); select 1/0'))()), {
    code: '22012',
  })
  assert.deepEqual(rightOf(await on.batchUpdate('insert into t values ($1)', [[n + 1]])()), [1])
}

onPostgres("inside the driver's own transaction it is a savepoint", async () => {
  await sql.begin((tx) => useSavepoints(database(tx), 1))
  await assert.rejects(
    sql.begin((tx) => useSavepoints(database(tx), 3).then(() => assert.fail('undo'))),
    /undo/,
  )
  assert.deepEqual(await stored(), [1, 2])
})

test('after a begin by hand it is a savepoint, on a reserved connection and on a pool of one', async () => {
  const use = async ({ db: on, raw }: Client, n: number, ending: string) => {
    await raw('begin')
    await useSavepoints(on, n)
    const [first, second] = await Promise.all([on.transaction(TE.right)(), on.transaction(TE.right)()])
    rightOf(first)
    assertHas(leftOf(second), { code: 'TRANSACTION_BUSY' })
    await raw(ending)
  }
  const reserved = await single.reserve()
  await use(reserved, 5, 'rollback').finally(reserved.release)
  await use(single, 7, 'rollback')
  await use(single, 1, 'commit')
  assert.deepEqual(await stored(), [1, 2])
})

test('a failure sent past rowfold on a reserved connection gives no Right', async () => {
  const reserved = await single.reserve()
  const work = (tx: Database) =>
    pipe(
      insert(tx, 1),
      TE.flatMapTask(() => () => reserved.raw('select 1/0').catch(String)),
    )
  assertHas(leftOf(await reserved.db.transaction(work)()), { code: 'TRANSACTION_ROLLED_BACK' })
  reserved.release()
  assert.deepEqual(await stored(), [])
})

test('savepoints are released', async () => {
  const locks = await db.transaction((tx) =>
    pipe(
      TE.traverseSeqArray((n: number) => tx.transaction((inner) => insert(inner, n)))([1, 2, 3, 4, 5]),
      TE.flatMap(() =>
        tx.queryForObject(
          "select count(*) from pg_locks where pid = pg_backend_pid() and locktype = 'transactionid'",
          field(int),
        ),
      ),
    ),
  )()
  assert.equal(rightOf(locks), 1)
})

test('concurrent serializable transfers keep their total', async () => {
  await sql`create table accounts as select id, 100 as balance from generate_series(0, 2) id`
  let runs = 0
  const transfer = (from: number) => (tx: Database) => async () => {
    runs++
    const read = await tx.queryForList('select balance from accounts order by id', field(int))()
    if (E.isLeft(read)) return read
    const to = (from + 1) % 3
    return tx.batchUpdate('update accounts set balance = $1 where id = $2', [
      [read.right[from]! - from - 1, from],
      [read.right[to]! + from + 1, to],
    ])()
  }
  const transfers = Array.from({ length: 30 }, (_, at) =>
    db.transaction(transfer(at % 3), { isolation: 'serializable', retries: 200 }),
  )
  rightOf(await TE.sequenceArray(transfers)())
  assert.deepEqual(await list('select balance from accounts order by id', field(int)), [120, 90, 90])
  assert.ok(runs > 30, 'there was no conflict to retry')
})

test('a reserved connection whose own transaction has failed begins none', async () => {
  const reserved = await single.reserve()
  await assert.rejects(reserved.raw('begin; select 1/0'))
  assertHas(leftOf(await reserved.db.transaction((tx) => insert(tx, 1))()), { code: '25P02' })
  await reserved.raw('rollback')
  reserved.release()
  assert.deepEqual(await stored(), [])
})

test.run()
