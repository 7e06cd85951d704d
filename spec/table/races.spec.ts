// The rule: with racing callers and concurrent migrations, every result agrees with what is stored.
// The seed fixes what each caller does, and the server decides who wins. SEED picks other calls, and SCALE gives more.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { inspect } from 'node:util'
import fc from 'fast-check'
import { test } from 'uvu'
import { decimal, field, int, nullable, RowfoldError, string, struct, table } from '../../src/index.js'
import type { DbError, PromiseDatabase } from '../../src/index.js'
import { connect, open } from '../support/db.js'

const SEED = Number(process.env.SEED ?? 21)
const SCALE = Number(process.env.SCALE ?? 1)
const CALLERS = 8

const connection = { synchronous_commit: 'off' }
const owner = connect({ max: 1, connection })
const db = open({ max: CALLERS, connection }).promises

const Row = struct({ id: field(int), owner: nullable(field(string)), price: nullable(field(decimal)) })
const T = table('t', Row, { key: ['id'], optional: ['owner', 'price'] })

const COLUMNS = '(id int primary key, owner text, touched timestamptz, price numeric(10, 4))'
const PLAIN = `create table t ${COLUMNS}`
const triggered = (name: string) =>
  `${PLAIN}; create trigger own before update on t for each row execute function ${name}()`

const TABLES = {
  'a plain table': PLAIN,
  'a table whose trigger stamps each update': triggered('stamps'),
  'a table that skips redundant updates': triggered('suppress_redundant_updates_trigger'),
  'a partitioned table': `${PLAIN} partition by hash (id);
    create table t0 partition of t for values with (modulus 2, remainder 0);
    create table t1 partition of t for values with (modulus 2, remainder 1)`,
}

/** These keep every stored value. */
const HARMLESS = [
  'alter table t add if not exists extra int default 0',
  'alter table t drop if exists extra',
  'alter table t alter owner type varchar(40)',
  'alter table t alter owner type text',
  'create or replace trigger late before update or delete on t for each row execute function passes()',
  'drop trigger if exists late on t',
]

/** These round or drop the prices, so the priced rows move to `archive` first. */
const OF_PRICES = [
  'alter table t alter price type numeric(10, 2)',
  'alter table t alter price type numeric(10, 4)',
  'alter table t drop price, add price numeric(10, 2)',
  'alter table t drop price, add price numeric(10, 4)',
].map(
  (text) => `
    with moved as (delete from t where price is not null returning id, owner, price) insert into archive table moved;
    ${text}`,
)

test.before(async () => {
  await owner.unsafe(`
    create table archive (id int, owner text, price numeric);
    create function stamps() returns trigger language plpgsql as 'begin new.touched = clock_timestamp(); return new; end';
    create function passes() returns trigger language plpgsql as 'begin return coalesce(new, old); end'`)
})

const range = (length: number, from = 0) => Array.from({ length }, (_, at) => from + at)
const sample = <A>(arbitrary: fc.Arbitrary<A>, numRuns: number, salt: number) =>
  fc.sample(arbitrary, { seed: SEED * 100 + salt, numRuns, unbiased: true })

/** Runs the callers at once, and one migration after another until they have ended. */
async function race(migrations: readonly string[], caller: (index: number) => Promise<void>): Promise<void> {
  const steps = sample(fc.tuple(fc.constantFrom(...migrations), fc.integer({ min: 5, max: 40 })), 100, 99)
  let isOver = false
  const migrate = async () => {
    for (let at = 0; !isOver; at++) {
      const [migration, pause] = steps[at % steps.length]!
      // `drop trigger` would lock the partitions first, and deadlock with any writer.
      await owner.unsafe(`lock table t; ${migration}`)
      await sleep(pause)
    }
  }
  const calling = Promise.allSettled(range(CALLERS).map(caller)).finally(() => (isOver = true))
  const migrating = Promise.allSettled([migrate()])
  for (const end of [...(await calling), ...(await migrating)])
    if (end.status === 'rejected') throw end.reason
}

/** The table changed during each attempt or under a transaction, or the value does not fit the column as it is now. */
function isDueToMigration(error: DbError): boolean {
  if (error._tag === 'TypeMismatch') return error.phase === 'write' && error.path[0] === 'price'
  return error._tag === 'QueryFailed' && ['0A000', '40001'].includes(error.code)
}

const REFUSED = Symbol('refused')

/** A call's result, or `REFUSED` for an error which says that nothing was stored. */
function attempt<A>(call: Promise<A>): Promise<A | typeof REFUSED> {
  return call.catch((error: unknown) => {
    const isRefused = error instanceof RowfoldError && !error.outcome && isDueToMigration(error.cause)
    return isRefused ? REFUSED : assert.fail(inspect(error))
  })
}

async function untilDone<A>(call: () => Promise<A>): Promise<A> {
  const result = await attempt(call())
  return result === REFUSED ? untilDone(call) : result
}

/** Tries to be the one caller that does something to a row, and says whether it was. */
type Bid = (on: PromiseDatabase, id: number, owner: string) => Promise<boolean>

const ENQUEUE: Bid[] = [
  async (on, id, owner) => (await on.insertIfAbsent(T, { id, owner })) !== undefined,
  async (on, id, owner) => (await on.insertAll(T, [{ id, owner }], { ifAbsent: true })) === 1,
  async (on, id, owner) => (await on.insertAllReturning(T, [{ id, owner }], { ifAbsent: true })).length === 1,
  async (on, id, owner) => (await on.upsert(T, { id, owner }, { update: [] })).owner === owner,
  async (on, id, owner) =>
    (await on.upsertAllReturning(T, [{ id, owner }], { update: [] }))[0]!.owner === owner,
]
// All callers set the same value here, so the row itself does not show who has won.
const RELEASE: Bid[] = [async (on, id) => !!(await on.patch(T, { id, price: '1.0000' }, { price: null }))]
const CLAIM: Bid[] = [async (on, id, owner) => !!(await on.patch(T, { id, owner: null }, { owner }))]
const DELETE: Bid[] = [async (on, id) => !!(await on.delete(T, { id }))]

/** Lets all callers bid for each row, checks that exactly one wins it, and gives the winners. */
async function auction(ids: readonly number[], bids: readonly Bid[]) {
  const wins: { id: number; owner: string }[] = []
  await race(HARMLESS, async (caller) => {
    const name = `caller ${caller}`
    const choices = sample(fc.tuple(fc.constantFrom(...bids), fc.nat(3)), ids.length, caller)
    for (const [at, id] of ids.entries()) {
      const [bid, way] = choices[at]!
      const call = () => (way === 0 ? db.transaction((tx) => bid(tx, id, name)) : bid(db, id, name))
      if (await untilDone(call)) wins.push({ id, owner: name })
    }
  })
  wins.sort((a, b) => a.id - b.id)
  assert.deepEqual(
    wins.map(({ id }) => id),
    ids,
  )
  return wins
}

interface Priced {
  readonly id: number
  readonly owner: string
  readonly price: string
}

/** Writes rows that no other call touches. It gives the rows that it stored, or their number. */
interface Write {
  readonly most: number
  /** The rows are there already, with no price. */
  readonly changes: boolean
  readonly run: (on: PromiseDatabase, rows: Priced[]) => Promise<number | unknown[]>
}

const WRITES: Write[] = [
  { most: 1, changes: false, run: async (on, [row]) => [await on.insert(T, row!)] },
  { most: 1, changes: false, run: async (on, [row]) => [await on.insertIfAbsent(T, row!)] },
  { most: 1, changes: true, run: async (on, [row]) => [await on.upsert(T, row!)] },
  { most: 1, changes: true, run: async (on, [row]) => [await on.patch(T, { id: row!.id }, row!)] },
  { most: 3, changes: false, run: (on, rows) => on.insertAll(T, rows) },
  { most: 3, changes: false, run: (on, rows) => on.insertAll(T, slowly(rows), { ifAbsent: true }) },
  { most: 3, changes: false, run: (on, rows) => on.insertAllReturning(T, rows) },
  { most: 3, changes: true, run: (on, rows) => on.upsertAll(T, slowly(rows)) },
  { most: 3, changes: true, run: (on, rows) => on.upsertAllReturning(T, rows) },
  { most: 3, changes: true, run: (on, rows) => on.patchAll(T, rows) },
]

/** Leaves a migration time to come between a bulk write's start and its rows. */
async function* slowly<A>(values: readonly A[]) {
  for (const value of values) yield await sleep(1, value)
}

/** The scale of the column decides how many zeros a price has at its end. */
const trimmed = (row: unknown) => ({ ...(row as Priced), price: (row as Priced).price.replace(/0+$/, '') })

for (const [title, definition] of Object.entries(TABLES)) {
  const create = () => owner.unsafe(`drop table if exists t; delete from archive; ${definition}`)
  const owners = async () => [...(await owner.unsafe('select id, owner from t order by id'))]

  test(`on ${title}, one of eight callers enqueues a job, one claims it and one deletes it`, async () => {
    const ids = range(25 * SCALE)
    await create()
    assert.deepEqual(await auction(ids, ENQUEUE), await owners())
    await owner.unsafe('update t set owner = null, price = 1')
    await auction(ids, RELEASE)
    assert.deepEqual(await auction(ids, CLAIM), await owners())
    await auction(ids, DELETE)
    assert.deepEqual(await owners(), [])
  })

  test(`on ${title}, a price is stored once and exactly, or refused, while its column keeps changing`, async () => {
    const calls = 30 * SCALE
    const choice = fc.tuple(
      fc.constantFrom(...WRITES),
      fc.constantFrom('1.2345', '1.2345', '6.78'),
      fc.nat(3),
    )
    const expected: Priced[] = []
    let refusals = 0
    await create()
    await race([...OF_PRICES, ...HARMLESS.slice(0, 2)], async (caller) => {
      for (const [at, [{ most, changes, run }, price, way]] of sample(choice, calls, caller).entries()) {
        const ids = range(most, (caller * calls + at) * 3)
        const rows = ids.map((id) => ({ id, owner: `caller ${caller}`, price }))
        if (changes) await db.update(`insert into t (id) values (${ids.join('), (')})`)
        const isolation = way === 0 ? 'repeatable read' : 'read committed'
        const result = await attempt(
          way < 2 ? db.transaction((tx) => run(tx, rows), { isolation }) : run(db, rows),
        )
        if (result === REFUSED) {
          refusals++
          continue
        }
        if (typeof result === 'number') assert.equal(result, rows.length)
        else assert.deepEqual(result.map(trimmed), rows)
        expected.push(...rows)
      }
    })
    const stored = await owner.unsafe(
      'select id, owner, price from t where owner is not null union all table archive order by id',
    )
    assert.deepEqual(
      stored.map(trimmed),
      expected.sort((a, b) => a.id - b.id),
    )
    assert.ok(refusals > 0 && expected.some(({ price }) => price === '1.2345'), 'the column never changed')
  })
}

test.run()
