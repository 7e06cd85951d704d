import assert from 'node:assert/strict'
import fc from 'fast-check'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { db, fault, one, open, schema, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { withVector } from '../support/pgvector.js'
import { assertWorksEverywhere, refusalOf, tableOf } from './everywhere.js'

const cell = r.field(r.vector)

withVector('goes every way', () =>
  assertWorksEverywhere(r.vector, 'vector', [0.1, -0], [3.4028235e38, 1e-45]),
)

withVector('any float4 reaches the server and comes back, bit for bit', async () => {
  const singles = fc.array(fc.float({ noNaN: true, noDefaultInfinity: true }), { minLength: 1 })
  const values = [
    ...fc.sample(singles, { seed: 23, numRuns: 500 }),
    Array.from({ length: 16000 }, (_, n) => n),
  ]
  const text = 'select v, v::float4[]::float8[] as held from unnest($1::vector[]) v'
  const Row = r.struct({ v: cell, held: r.field(r.array(r.double)) })
  const rows = rightOf(await db.queryForList(text, [r.param(r.array(r.vector), values)], Row)())
  assert.deepEqual(
    rows.map(({ held }) => held),
    values,
  )
  assert.deepEqual(
    rows.map(({ v }) => v.map(Math.fround)),
    values,
  )
})

withVector('any text that is taken is the same vector for the server', async () => {
  const nearly = fc.stringMatching(/^\[-?[019]{0,2}(\.[05]?)?(e[+-]?1?)?([, ]-?[01x]{0,2})?\]$/)
  const taken = fc
    .sample(nearly, { seed: 23, numRuns: 2000 })
    .filter((v) => cell.decode({ v })._tag === 'Right')
  assert.ok(taken.length > 100 && taken.length < 1900)
  const read = await db.queryForList(
    'select unnest($1::vector[])',
    [r.param(r.array(r.string), taken)],
    cell,
  )()
  assert.deepEqual(
    taken.map((v) => rightOf(cell.decode({ v }))),
    rightOf(read),
  )
})

withVector("the precision is the column's", async () => {
  for (const [type, v, stored] of [
    ['vector(2)', [1 / 3, 1e-50], [0.33333334, 0]],
    ['halfvec(3)', [0.1, 65519.99, 1e-10], [0.099975586, 65504, 0]],
  ] as const) {
    const { T } = await tableOf(r.vector, type)
    assert.deepEqual(rightOf(await db.insert(T, { id: 1, v: [...v] })()).v, stored)
  }
})

withVector('a value that does not fit is refused with its path, and is not quoted', async () => {
  await sql`create domain embedding as halfvec(2)`
  for (const [type, value, path, message] of [
    ['vector', [777, NaN], ['v', 1], /expected a finite number within the range of vector/],
    ['vector', [-Infinity], ['v', 0], /a finite number/],
    ['vector', [7.77e38], ['v', 0], /the range of vector/],
    ['vector', [1, '777'], ['v', 1], /is a string/],
    ['vector', new Array(2), ['v', 0], /is absent/],
    ['halfvec', [1, 77777], ['v', 1], /the range of halfvec/],
    ['halfvec', [-65519.9999], ['v', 0], /the range of halfvec/],
    ['vector', [], ['v'], /at least one number/],
    ['vector', new Array(16001).fill(777), ['v'], /more than 16000/],
    ['vector', new Float32Array(2), ['v'], /Array.from/],
    ['vector(3)', [777, 777], ['v'], /length 2.*the column is vector\(3\)/],
    ['embedding', [777], ['v'], /the column is halfvec\(2\)/],
  ] as const) {
    const error = await refusalOf(r.vector, type, value)
    assertHas(error, { _tag: 'TypeMismatch', path, message })
    assert.doesNotMatch(r.draw(error), /77/)
  }
  assertHas(await refusalOf(r.array(r.vector), 'vector(1)[]', [[1], [1, 2]]), {
    path: ['v', 1],
    message: /vector\(1\)/,
  })
})

withVector('the extension may be in a schema that is not on the search_path', async () => {
  const { name, Row } = await tableOf(r.vector, 'halfvec(1)')
  const elsewhere = open({ connection: { search_path: 'public' } })
  const T = r.table(name, Row, { schema })
  assert.deepEqual(rightOf(await elsewhere.insert(T, { id: 1, v: [0.1] })()).v, [0.099975586])
  assertHas(leftOf(await elsewhere.insert(T, { id: 2, v: [1, 2] })()), {
    message: /the column is halfvec\(1\)/,
  })
})

withVector('string reads the text, and other types are told the right one', async () => {
  const floats = r.array(r.float)
  assert.equal(await one("select vector '[1, 2.0]'", r.field(r.string)), '[1,2]')
  assertHas(await refusalOf(r.string, 'vector', '[1, 2.0]'), { message: /as the server prints it/ })
  for (const [text, type] of [
    ["select vector '[1,2]'", floats],
    ["select halfvec '[1,2]'", r.double],
    ["select array[vector '[1,2]']", floats],
    ["select to_json(vector '[1,2]')", r.json(floats)],
  ] as [string, r.ColumnType<unknown>][])
    assertHas(await fault(text, r.field(type)), { _tag: 'TypeMismatch', message: /use vector/ })
  assertHas(await refusalOf(floats, 'vector', [1, 2]), { _tag: 'InvalidMapper', message: /use vector/ })
  assertHas(await fault("select sparsevec '{1:1}/3'", cell), {
    _tag: 'TypeMismatch',
    message: /not a vector/,
  })
})

test('is refused for other columns, and for malformed text', async () => {
  assertHas(await fault('select array[1.5]::float4[] where false', cell), {
    message: /is float4\[\], expected vector/,
  })
  assertHas(await fault("select json '[1]'", r.field(r.json(r.vector))), { message: /use array\(double\)/ })
  for (const v of [
    '',
    '[]',
    '[1,]',
    '[NaN]',
    '[1e999]',
    '{1}',
    `[${'1'.repeat(1e6)}x]`,
    `[${'1,'.repeat(1e6)}1]`,
  ])
    assertHas(leftOf(cell.decode({ v })), { _tag: 'TypeMismatch', message: /not a vector/ })
  assertHas(
    leftOf(await db.queryForList('select $1::text', [r.param(r.vector, [NaN])], r.field(r.string))()),
    { _tag: 'TypeMismatch', message: /a finite number/ },
  )
})

test.run()
