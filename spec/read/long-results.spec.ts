// Long results, whose rows the drivers read with compiled code after the first few.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { db, fault, list, open, sql } from '../support/db.js'
import { assertHas, collect, rightOf } from '../support/either.js'

const { field, int, nullable, string, struct } = r
const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1)

const Cells = struct({
  n: nullable(field(int)),
  small: nullable(field(r.short)),
  flag: nullable(field(r.boolean)),
  big: nullable(field(r.long)),
  text: nullable(field(string)),
})
const CELLS = `
  select * from json_to_recordset($1::text::json) as t(n int4, small int2, flag bool, big int8, text text)`

async function assertReadBack(rows: readonly r.TypeOf<typeof Cells>[]) {
  const sent = [JSON.stringify(rows, (_, value) => (typeof value === 'bigint' ? String(value) : value))]
  assert.deepEqual(rightOf(await db.queryForList(CELLS, sent, Cells)()), rows)
  for (const batchSize of [7, 32, 33, 50, 1000]) {
    const streamed = (on: r.PromiseDatabase) => collect(on.queryForStream(CELLS, sent, Cells, { batchSize }))
    assert.deepEqual(await streamed(db.promises), rows)
    assert.deepEqual(await db.promises.transaction(streamed), rows)
  }
}

const withTexts = (texts: readonly (string | null)[]) =>
  [...upTo(40).map(String), ...texts].map((text) => ({ n: 1, small: 1, flag: true, big: 1n, text }))

test('every cell arrives as it was sent', async () => {
  const orNull = <A>(values: fc.Arbitrary<A>) => fc.option(values, { freq: 6 })
  const row = fc.record(
    {
      n: orNull(fc.oneof(fc.integer(), fc.constantFrom(0, -1, 2 ** 31 - 1, -(2 ** 31)))),
      small: orNull(fc.integer({ min: -32768, max: 32767 })),
      flag: orNull(fc.boolean()),
      big: orNull(fc.oneof(fc.constant(7n), fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }))),
      text: orNull(fc.string({ unit: fc.constantFrom('a', 'é', '語', '😀'), maxLength: 3 })),
    },
    { noNullPrototype: true },
  )
  for (const rows of fc.sample(fc.array(row, { minLength: 30, maxLength: 300, size: 'max' }), {
    seed: 15,
    numRuns: 20,
  }))
    await assertReadBack(rows)
})

test('text that differs from the row before in one byte, or in its length, is not taken for it', async () => {
  const texts = upTo(70).flatMap((length) => {
    const same = 'a'.repeat(length)
    const changed = upTo(length).flatMap((at) => [`${same.slice(0, at - 1)}b${same.slice(at)}`, same, same])
    return [same, same, ...changed, null, same, '', '', same]
  })
  await assertReadBack(withTexts(texts))
})

test('text is right around a long cell, and when it repeats only after many rows', async () => {
  const long = '語'.repeat(100_000)
  await assertReadBack(withTexts(['', 'a', long, 'a', long, long, ...upTo(200).map(String), 'a', 'a', '200']))
})

test('a parent is read from its own first row, wherever its other rows are', async () => {
  const Child = r.keyedBy('child')(struct({ child: field(int) }))
  const Parent = r.keyedBy('id')(struct({ id: field(int), name: field(string), children: r.many(Child) }))
  const rows = `select id, 'parent ' || id as name, child from generate_series(1, 50) id, generate_series(1, 3) child`
  const parents = upTo(50).map((id) => ({
    id,
    name: `parent ${id}`,
    children: upTo(3).map((child) => ({ child })),
  }))
  for (const order of ['id, child', 'child, id'])
    assert.deepEqual(await list(`${rows} order by ${order}`, Parent), parents)
})

test('rows that wait for the names of their tables keep their cells', async () => {
  const unprepared = open({ prepare: false })
  const n = pipe(struct({ n: field(int) }), r.fromTable('numbers'))
  // The second table is new to a statement that has run before.
  for (const count of [1, 100]) {
    await sql.unsafe(
      `drop table if exists numbers; create table numbers as select generate_series(1, ${count}) as n`,
    )
    assert.deepEqual(
      await list('select n from numbers order by n', n, unprepared),
      upTo(count).map((each) => ({ n: each })),
    )
  }
})

test('a fault names its own row', async () => {
  assertHas(await fault('select nullif(n, 77) as n from generate_series(1, 100) n', field(int)), {
    _tag: 'TypeMismatch',
    row: 76,
  })
})

test.run()
