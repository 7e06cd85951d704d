// The rule: a bulk method leaves and gives what its single method does row by row, or both fail and nothing is stored.
// SEED picks other cases, and SCALE multiplies their number.
import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import fc from 'fast-check'
import { test } from 'uvu'
import { RowfoldError, type DbError, type PromiseDatabase } from '../../src/index.js'
import { connect, open, schema } from '../support/db.js'
import {
  clashingValues,
  designs,
  loneTraits,
  LONG,
  newValues,
  ROLE,
  SETUP,
  sqlOf,
  tableOf,
  type Design,
  type Value,
} from './generated-tables.js'

const SEED = Number(process.env.SEED ?? 21)
const SCALE = Number(process.env.SCALE ?? 1)

const owner = connect({ max: 1, connection: { synchronous_commit: 'off' } })
const db = open({ max: 1, connection: { role: ROLE, synchronous_commit: 'off' } }).promises

type Table = ReturnType<typeof tableOf>
type Names = (keyof Value)[]

interface Call {
  readonly kind: 'insert' | 'ifAbsent' | 'upsert' | 'patch'
  readonly options?: { readonly on?: Names; readonly update?: Names }
  readonly returns?: boolean
  readonly values: readonly Value[]
}

const on = fc.constantFrom<Names>(['id'], ['code'])
const update = fc.subarray<keyof Value>(['code', 'n', 'parent', 'note'])
const someOf = <A>(model: { [K in keyof A]: fc.Arbitrary<A[K]> }) =>
  fc.record(model, { requiredKeys: [], noNullPrototype: true })
const callOf = (kind: Call['kind'], values: fc.Arbitrary<Value[]>, options: fc.Arbitrary<Call['options']>) =>
  fc.record({ kind: fc.constant(kind), options, returns: fc.boolean(), values }, { noNullPrototype: true })

const CALLS: fc.Arbitrary<Call>[] = [
  callOf('insert', fc.oneof(newValues, newValues, clashingValues), fc.constant({})),
  callOf('ifAbsent', clashingValues, someOf({ on })),
  callOf('upsert', clashingValues, someOf({ on, update })),
  clashingValues.map((values) => ({
    kind: 'patch',
    values: values.map((value) => ({ ...value, id: 1 + (value.id % 4) })),
  })),
]

function inBulk(table: Table, { kind, options, returns, values }: Call): Promise<unknown> {
  if (kind === 'patch') return db.patchAll(table, values)
  if (kind === 'upsert') return db[returns ? 'upsertAllReturning' : 'upsertAll'](table, values, options)
  const ifAbsent = kind === 'ifAbsent'
  return db[returns ? 'insertAllReturning' : 'insertAll'](table, values, { ...options, ifAbsent })
}

function single(tx: PromiseDatabase, table: Table, { kind, options }: Call, value: Value): Promise<unknown> {
  const { id, ...changes } = value
  if (kind === 'patch') return tx.patch(table, { id }, changes)
  if (kind === 'upsert') return tx.upsert(table, value, options)
  return kind === 'ifAbsent' ? tx.insertIfAbsent(table, value, options) : tx.insert(table, value)
}

const isSkipped = ({ cause }: RowfoldError) => cause._tag === 'IncorrectResultSize' && cause.actual === 0

/** A single write has no row to give where a trigger skips it. A count leaves that row out, unless it had to find it. */
function passesOverSkip({ kind, options = {}, returns }: Call, value: Value): boolean {
  if (returns || kind === 'patch') return false
  const matched = ['id', ...(options.on ?? [])]
  const updated = options.update ?? Object.keys(value).filter((name) => !matched.includes(name))
  return kind !== 'upsert' || updated.some((name) => name in value)
}

function rowByRow(table: Table, call: Call): Promise<unknown> {
  return db.transaction(async (tx) => {
    const rows = []
    for (const value of call.values) {
      const row = await single(tx, table, call, value).catch((error: RowfoldError) => {
        if (!passesOverSkip(call, value) || !isSkipped(error)) throw error
      })
      if (row) rows.push(row)
    }
    return call.returns ? rows : rows.length
  })
}

async function contents(): Promise<unknown> {
  const [row] = await owner.unsafe(`select
    array(select (to_jsonb(t) || jsonb_build_object('note', md5(note)))::text from t order by 1) as rows,
    array(select entry from log order by at) as log,
    array(select id from elsewhere order by id) as elsewhere`)
  return row
}

/** A constraint, a policy, a trigger, no index for `on`, `on conflict` with a rule or with a deferrable constraint. */
const REFUSALS = /^(?:23...|42501|P0001|42P10|0A000|55000)$/

function assertIsRefusal(error: DbError): void {
  const isRefusal =
    error._tag === 'QueryFailed' ? REFUSALS.test(error.code) : /TypeMismatch|ResultSize/.test(error._tag)
  assert.ok(isRefusal && error.outcome === undefined, inspect(error))
}

/** What a write gives and leaves on a new table. */
async function effectOf(design: Design, write: () => Promise<unknown>) {
  await owner.unsafe(sqlOf(design))
  // A write that first has to learn of the new table would run its statement triggers once more.
  await db.find(tableOf(design), { id: 1 })
  const before = await contents()
  try {
    return { given: await write(), left: await contents() }
  } catch (error) {
    if (!(error instanceof RowfoldError)) throw error
    assertIsRefusal(error.cause)
    assert.deepEqual(await contents(), before)
    return 'refused'
  }
}

/** Checks the rule for one call, and says whether that was stored. */
async function assertRule(design: Design, short: Call): Promise<boolean> {
  const lengthen = (value: Value) => (value.note === LONG ? { ...value, note: 'x'.repeat(2 ** 20) } : value)
  const call = { ...short, values: short.values.map(lengthen) }
  const table = tableOf(design)
  const actual = await effectOf(design, () => inBulk(table, call))
  assert.deepEqual(actual, await effectOf(design, () => rowByRow(table, call)))
  return actual !== 'refused'
}

async function assertAll(
  cases: fc.Arbitrary<[Design, Call]>,
  numRuns: number,
  seed: number,
): Promise<number> {
  let stored = 0
  const rule = fc.asyncProperty(cases, async ([design, call]) => {
    if (await assertRule(design, call)) stored++
  })
  await fc.assert(rule, { seed, numRuns, unbiased: true, includeErrorInReport: true })
  return stored
}

test.before(async () => void (await owner.unsafe(`${SETUP}; grant usage on schema ${schema} to ${ROLE}`)))

test('each trait alone, with each kind of write', async () => {
  const pairs = loneTraits.flatMap((design) => CALLS.map((calls) => fc.tuple(fc.constant(design), calls)))
  let stored = 0
  for (const [index, cases] of pairs.entries()) stored += await assertAll(cases, SCALE, SEED * 1000 + index)
  assert.ok(stored > 0.3 * pairs.length * SCALE, `only ${stored} writes were stored`)
})

test('traits together, on each layout and with each index', async () => {
  const runs = 120 * SCALE
  const stored = await assertAll(fc.tuple(designs, fc.oneof(...CALLS)), runs, SEED)
  assert.ok(stored > 0.3 * runs && stored < 0.9 * runs, `${stored} of ${runs} writes were stored`)
})

test.run()
