import assert from 'node:assert/strict'
import { test } from 'uvu'
import { array, field, isoTimestamp, json, localDate, timestamp, unknown } from '../../src/index.js'
import { fault, one, open } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const ZONES = ['UTC', 'America/New_York', 'Asia/Kathmandu', 'Africa/Monrovia', 'Pacific/Kiritimati']
const inZone = ZONES.map((TimeZone) => open({ max: 1, connection: { TimeZone } }))

for (const [input, iso] of [
  ['2024-03-10 12:00:00.123456+00', '2024-03-10T12:00:00.123456Z'],
  ['1969-12-31 23:59:59.9999+00', '1969-12-31T23:59:59.999900Z'],
  // Local mean time, whose offsets have seconds.
  ['1880-06-01 00:00:00+00', '1880-06-01T00:00:00.000000Z'],
  ['0050-01-01 00:00:00+00', '0050-01-01T00:00:00.000000Z'],
  ['0001-02-29 00:00:00+00 BC', '0000-02-29T00:00:00.000000Z'],
  ['0044-03-15 12:00:00+00 BC', '-000043-03-15T12:00:00.000000Z'],
  ['12345-01-01 00:00:00.5+00', '+012345-01-01T00:00:00.500000Z'],
] as const) {
  test(`${input} is the same instant in every connection's zone`, async () => {
    const date = new Date(iso.replace(/\d{3}Z/, 'Z'))
    for (const db of inZone) {
      assert.equal(await one(`select timestamptz '${input}'`, field(isoTimestamp), db), iso)
      assert.equal(await one(`select timestamp '${input}'`, field(isoTimestamp), db), iso)
      assert.equal(await one(`select to_json(timestamptz '${input}')`, field(json(isoTimestamp)), db), iso)
      assert.deepEqual(await one(`select timestamptz '${input}'`, field(timestamp), db), date)
    }
    assert.equal(rightOf(field(isoTimestamp).decode({ iso })), iso)
  })
}

test("no day shifts with the process's zone", async () => {
  for (const zone of ZONES) {
    process.env.TZ = zone
    assert.equal(await one("select date '2024-03-10'", field(localDate)), '2024-03-10')
    assert.deepEqual(await one("select date '2024-03-10'", field(timestamp)), new Date('2024-03-10T00:00Z'))
    assert.deepEqual(
      await one("select timestamp '2024-03-10 02:30'", field(timestamp)),
      new Date('2024-03-10T02:30Z'),
    )
  }
  assert.equal(new Date('2024-03-10T00:00Z').getHours(), 14)
})

test('infinity passes as text, and is no Date', async () => {
  for (const value of ['infinity', '-infinity']) {
    assert.equal(await one(`select '${value}'::timestamptz`, field(isoTimestamp)), value)
    assert.equal(await one(`select '${value}'::date`, field(localDate)), value)
    assertHas(await fault(`select '${value}'::timestamptz`, field(timestamp)), {
      _tag: 'TypeMismatch',
      message: /isoTimestamp/,
    })
  }
  assert.equal(rightOf(field(isoTimestamp).decode({ at: -Infinity })), '-infinity')
})

test('a year beyond Date is refused, or read as text', async () => {
  const query = "select timestamptz '294276-12-31 23:59:59.999999+00'"
  assertHas(await fault(query, field(timestamp)), { message: /beyond the range of a Date/ })
  assert.equal(await one(query, field(isoTimestamp)), '+294276-12-31T23:59:59.999999Z')
})

test('localDate keeps eras and long years, and reads only a date', async () => {
  for (const day of ['0044-03-15 BC', '5874897-12-31'])
    assert.equal(await one(`select date '${day}'`, field(localDate)), day)
  assertHas(await fault('select now()', field(localDate)), { actual: 'timestamptz' })
})

for (const DateStyle of ['SQL, DMY', 'Postgres, MDY', 'German']) {
  test(`DateStyle ${DateStyle} is named, never misread`, async () => {
    const db = open({ max: 1, connection: { DateStyle } })
    const named = { _tag: 'TypeMismatch', message: /DateStyle/ }
    for (const type of [timestamp, isoTimestamp, unknown]) {
      for (const value of ["date '2024-03-04'", "timestamptz '2024-03-04 12:00+00'"]) {
        assertHas(await fault(`select ${value}`, field(type), db), named)
        assertHas(await fault(`select array[${value}]`, field(array(type)), db), named)
      }
    }
    assertHas(await fault("select date '2024-03-04'", field(localDate), db), named)
    assertHas(await fault("select array[date '2024-03-04']", field(unknown), db), named)
    assert.equal(await one("select to_json(date '2024-03-04')", field(json(localDate)), db), '2024-03-04')
  })
}

test('plain objects hold a Date or ISO text', () => {
  const date = new Date('2024-03-10T12:00:00.123Z')
  for (const at of [date, '2024-03-10T13:00:00.123+01:00']) {
    assert.deepEqual(rightOf(field(timestamp).decode({ at })), date)
    assert.equal(rightOf(field(isoTimestamp).decode({ at })), '2024-03-10T12:00:00.123000Z')
  }
  for (const at of [new Date(NaN), '2023-02-29', '2024-03-10T24:00:00Z', 'March 10', 0]) {
    assertHas(leftOf(field(timestamp).decode({ at })), { _tag: 'TypeMismatch' })
  }
  assertHas(leftOf(field(localDate).decode({ date })), { message: /depends on the driver/ })
  assertHas(leftOf(field(isoTimestamp).decode({ at: '2024-03-10T12:00:00.1234567Z' })), { message: /finer/ })
})

test.run()
