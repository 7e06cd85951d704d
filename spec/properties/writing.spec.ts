// The rule: what is written reads back equal through the same mapper, or the write is a Left and nothing is stored.
import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import fc from 'fast-check'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { open, serverVersion, sql } from '../support/db.js'
import { assertHas, rightOf } from '../support/either.js'
import { withVector } from '../support/pgvector.js'
import {
  compositeTypes,
  inComposite,
  SETUP,
  TYPES,
  VECTOR_TYPES,
  writable,
  type Type,
  type Writable,
} from './writable.js'

const pools = [
  open({ max: 1 }),
  open({
    max: 1,
    prepare: false,
    connection: { TimeZone: 'Africa/Monrovia', standard_conforming_strings: 'off' },
  }),
]
const SEED = Number(process.env.SEED ?? 12)
const tally = { Left: 0, Right: 0 }
const created = new Set<string>()
let tables = 0
let hasNegativeScales = true

test.before(async () => {
  await sql.unsafe(SETUP)
  hasNegativeScales = (await serverVersion()) >= 15
})

async function assertRule({ mapper, columns }: Pick<Writable, 'mapper' | 'columns'>, values: unknown[]) {
  const name = `t${++tables}`
  const db = pools[tables % pools.length]!
  compositeTypes.clear()
  const definitions = columns('v', '').map(([column, type]) => `"${column}" ${type}`)
  const texts = [...definitions, ...compositeTypes.values()]
  if (!hasNegativeScales && texts.some((text) => text.includes('numeric(9, -2)'))) return
  for (const [type, statement] of compositeTypes) {
    if (!created.has(type)) await sql.unsafe(statement)
    created.add(type)
  }
  await sql.unsafe(`create table ${name} (n serial, ${definitions})`)
  const Row = r.struct({ v: mapper })
  const T = r.table(name, Row)
  const stored = async () => rightOf(await db.queryForList(`delete from ${name} returning *`, Row)())
  rightOf(await db.check(T)())

  const rows = values.map((v) => ({ v }))
  const good = []
  for (const row of rows) {
    const result = await db.insert(T, row)()
    tally[result._tag]++
    if (E.isRight(result)) good.push(row)
    if (E.isRight(result)) assert.deepEqual(result.right, row)
    else assertHas(result.left, { _tag: 'TypeMismatch', outcome: undefined })
  }
  assert.deepEqual(await stored(), good)

  const all = await db.insertAll(T, rows)()
  assert.equal(E.isRight(all), good.length === rows.length, inspect(all))
  assert.deepEqual(await stored(), E.isRight(all) ? rows : [])
  // Row-level security takes a bulk write off `COPY`.
  for (const security of ['disable', 'enable']) {
    await sql.unsafe(`alter table ${name} ${security} row level security`)
    assert.equal(rightOf(await db.insertAll(T, good)()), good.length)
    assert.deepEqual(await stored(), good)
  }
}

async function assertRuleEverywhere(types: readonly Type[]) {
  for (const { type, sql: sqlType, values } of types) {
    const sample = fc.sample(values, { seed: SEED, numRuns: 25 })
    const check = (inner: r.ColumnType<unknown>, columnType: string, all: unknown[]) =>
      assertRule({ mapper: r.field(inner), columns: () => [['v', columnType]] }, all)
    await check(type, sqlType, sample)
    await check(
      r.array(type),
      `${sqlType}[]`,
      sample.map((value) => [value, value]),
    )
    for (const document of ['json', 'jsonb']) await check(r.json(type), document, sample)
    await assertRule(
      inComposite({ mapper: r.field(type), columns: (key) => [[key, sqlType]], values }),
      sample.map((a) => ({ a })),
    )
  }
}

test('each column type, alone, in an array, in JSON and in a composite', () => assertRuleEverywhere(TYPES))
withVector('vectors, alone, in an array, in JSON and in a composite', () =>
  assertRuleEverywhere(VECTOR_TYPES),
)

test('generated mappers', async () => {
  const cases = writable.chain((each) =>
    fc.tuple(fc.constant(each), fc.array(each.values, { minLength: 4, maxLength: 4 })),
  )
  await fc.assert(
    fc.asyncProperty(cases, ([each, values]) => assertRule(each, values)),
    { seed: SEED, numRuns: 250, endOnFailure: true },
  )
})

test('most values were stored, and some were refused', () => {
  assert.ok(tally.Right > 3 * tally.Left && tally.Left > 100, inspect(tally))
})

test.run()
