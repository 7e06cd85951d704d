import assert from 'node:assert/strict'
import { test } from 'uvu'
import { byte, decimal, double, field, float, int, long, safeInt, short } from '../../src/index.js'
import { fault, one } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

test('count(*) fits int', async () => {
  assert.equal(await one('select count(*) from generate_series(1,3)', field(int)), 3)
})

for (const [type, min, max] of [
  [byte, -128n, 127n],
  [short, -32768n, 32767n],
  [int, -2147483648n, 2147483647n],
  [safeInt, -9007199254740991n, 9007199254740991n],
] as const) {
  test(`a whole-number type takes ${min} to ${max}, and nothing beyond`, async () => {
    for (const cast of ['int8', 'numeric', 'numeric(30, 2)']) {
      for (const edge of [min, max])
        assert.equal(await one(`select (${edge})::${cast}`, field(type)), Number(edge))
      for (const beyond of [min - 1n, max + 1n]) {
        assertHas(await fault(`select (${beyond})::${cast}`, field(type)), { _tag: 'TypeMismatch', row: 0 })
      }
    }
  })
}

test('an int4 is held against a narrower type', async () => {
  assertHas(await fault('select 128', field(byte)), { _tag: 'TypeMismatch', actual: 'int4', value: 128 })
})

test('a big key keeps its digits, or is refused', async () => {
  const query = 'select 9007199254740993::int8 as id'
  assert.equal(await one(query, field(long)), 9007199254740993n)
  assert.equal(await one(query, field(decimal)), '9007199254740993')
  assertHas(await fault(query, field(safeInt)), { _tag: 'TypeMismatch', message: /use long/ })
  assertHas(await fault(query, field(double)), { _tag: 'TypeMismatch', message: /cannot hold exactly/ })
})

test('long reads whole numbers of any size', async () => {
  assert.equal(await one('select -1e40::numeric(50, 3)', field(long)), -(10n ** 40n))
  assert.equal(await one('select 7::int2', field(long)), 7n)
})

test('a fraction or NaN is no whole number', async () => {
  for (const type of [int, long]) {
    assertHas(await fault('select 1.5', field<unknown>(type)), { message: /a fraction/ })
    assertHas(await fault("select 'NaN'::numeric", field<unknown>(type)), { message: /not a finite number/ })
  }
})

test('a column of the wrong type is refused with no rows', async () => {
  const error = await fault('select 1.0::float8 as n where false', field(int))
  assertHas(error, { _tag: 'TypeMismatch', expected: 'int', actual: 'float8', row: undefined, column: 'n' })
})

test('double and float round fractions, and pass NaN, infinities and -0', async () => {
  assert.equal(await one('select 0.1234567890123456789', field(double)), Number('0.1234567890123456789'))
  assert.equal(await one('select 0.1::float4', field(float)), 0.1)
  assert.equal(await one('select 9007199254740994::int8', field(double)), 9007199254740994)
  for (const value of [NaN, Infinity, -Infinity]) {
    for (const cast of ['float8', 'numeric'])
      assert.equal(await one(`select '${value}'::${cast}`, field(double)), value)
  }
  assert.equal(await one("select '-0'::float8", field(double)), -0)
  assertHas(await fault('select 1e400', field(double)), { message: /too large/ })
})

test('decimal is digit for digit', async () => {
  assert.equal(await one('select 12345678901234567.890', field(decimal)), '12345678901234567.890')
  assert.equal(await one('select 5', field(decimal)), '5')
})

test('plain objects may hold what any driver gives', () => {
  for (const n of [3, 3n, '3']) {
    assert.equal(rightOf(field(int).decode({ n })), 3)
    assert.equal(rightOf(field(long).decode({ n })), 3n)
    assert.equal(rightOf(field(double).decode({ n })), 3)
    assert.equal(rightOf(field(decimal).decode({ n })), '3')
  }
  for (const n of [2 ** 53, 1.5, NaN, '', ' 3', '0x10', true, []]) {
    assertHas(leftOf(field(long).decode({ n })), { _tag: 'TypeMismatch', value: n })
  }
  for (const n of ['', '1,5', true]) {
    assertHas(leftOf(field(double).decode({ n })), { _tag: 'TypeMismatch' })
    assertHas(leftOf(field(decimal).decode({ n })), { _tag: 'TypeMismatch' })
  }
})

test.run()
