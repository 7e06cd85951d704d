import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as O from 'fp-ts/lib/Option.js'
import pg from 'pg'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { parseInterval, printInterval } from '../../src/text/interval.js'
import { intervals, spellInterval } from '../properties/scalars.js'
import { db, fault, one, open, serverVersion, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { assertWorksEverywhere, refusalOf, tableOf } from './everywhere.js'

const cell = r.field(r.interval)
const of = (months: number, days: number, microseconds: bigint): r.Interval => ({
  months,
  days,
  microseconds,
})
const STYLES = ['postgres', 'postgres_verbose', 'sql_standard', 'iso_8601']
const styled = STYLES.map((IntervalStyle) => open({ max: 1, connection: { IntervalStyle } }))
const SAMPLE = fc.sample(intervals, { seed: 23, numRuns: 1500 })

/** The three parts as the server holds them, from their binary form. */
const binary = r.map((bytes: Uint8Array) => {
  const view = Buffer.from(bytes)
  return of(view.readInt32BE(12), view.readInt32BE(8), view.readBigInt64BE(0))
})(r.field(r.bytes))

async function assertExact(values: r.Interval[]) {
  const text = 'select interval_send(v) as held, v, to_json(v) as json from unnest($1::interval[]) v'
  const Row = r.struct({ held: binary, v: cell, json: r.field(r.json(r.interval)) })
  for (const on of styled) {
    const rows = rightOf(await on.queryForList(text, [r.param(r.array(r.interval), values)], Row)())
    assert.deepEqual(
      rows,
      values.map((v) => ({ held: v, v, json: v })),
    )
  }
}

const textsOf = async (on: r.Database, spelt: string[]) =>
  rightOf(
    await on.queryForList(
      'select unnest($1::interval[])',
      [r.param(r.array(r.string), spelt)],
      r.field(r.string),
    )(),
  )

test('goes every way', () =>
  assertWorksEverywhere(r.interval, 'interval', of(14, -3, 1n), of(-1, 0, -500_000n)))

test('each IntervalStyle takes and gives the same three parts', () => assertExact(SAMPLE))

test('each part reaches its limits', async () => {
  const isWide = (await serverVersion()) >= 15
  const longest = isWide ? 2n ** 63n - 1n : 2n ** 31n * 3_600_000_000n - 1n
  const counts = [0, 1, -1, 2 ** 31 - 1, isWide ? -(2 ** 31) : 1 - 2 ** 31]
  const lengths = [0n, 1n, -1n, longest, isWide ? -longest - 1n : -longest]
  const all = counts.flatMap((months, m) =>
    counts.flatMap((days, d) =>
      lengths.flatMap((length, l) => (m >= 3 && m === d && m === l ? [] : of(months, days, length))),
    ),
  )
  await assertExact(all)
})

test('is printed as the server prints it in iso_8601', async () => {
  assert.deepEqual(SAMPLE.map(printInterval), await textsOf(styled[3]!, SAMPLE.map(spellInterval)))
})

test('damaged text is refused, or read as the server reads it in that style', async () => {
  const damage = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom('', ...'019 :.TM@'))
  const damages = fc.sample(damage, { seed: 23, numRuns: SAMPLE.length })
  for (const on of styled) {
    const damaged = (await textsOf(on, SAMPLE.map(spellInterval))).map((text, index) => {
      const [position, length, insert] = damages[index]!
      const at = position % text.length
      return text.slice(0, at) + insert + text.slice(at + length)
    })
    // Only sql_standard writes one sign for days and time, and only it reads that so.
    const isOfOtherStyle = (text: string) => on !== styled[2] && /^-\d+ \d/.test(text)
    // The server takes no single number beyond 32 bits, though the sum may be in range.
    const taken = damaged.filter(
      (text) => parseInterval(text) && !isOfOtherStyle(text) && !/\d{9}/.test(text),
    )
    assert.ok(taken.length > 50 && taken.length < damaged.length / 2)
    const query = 'select interval_send(unnest($1::interval[]))'
    const held = rightOf(await on.queryForList(query, [r.param(r.array(r.string), taken)], binary)())
    taken.forEach((text, index) => assert.deepEqual(parseInterval(text), held[index], text))
  }
})

test("reads node-postgres's own objects", async () => {
  const parse = pg.types.getTypeParser(pg.types.builtins.INTERVAL)
  const texts = await textsOf(db, SAMPLE.map(spellInterval))
  assert.deepEqual(
    texts.map((text) => rightOf(cell.decode({ v: parse(text) }))),
    SAMPLE,
  )
})

test('refuses other values of a plain object', () => {
  const malformed = [
    '',
    'P',
    'PT',
    'P1DT',
    '@ ',
    '@ ago',
    '1 day ',
    '90 minutes',
    '00:60:00',
    'PT0.0000001S',
    '1'.repeat(1e6),
  ]
  for (const v of malformed)
    assertHas(leftOf(cell.decode({ v })), { _tag: 'TypeMismatch', message: /not an interval/ })
  assertHas(leftOf(cell.decode({ v: 'P2147483648D' })), { message: /outside the server's range/ })
  assertHas(leftOf(cell.decode({ v: '-infinity' })), { message: /an infinite interval/ })
  assertHas(leftOf(cell.decode({ v: 5 })), { _tag: 'TypeMismatch', actual: 'number' })
  assertHas(leftOf(cell.decode({ v: { days: 1, microseconds: 0n } })), { path: ['months'] })
})

test('an infinite interval is refused in each style', async () => {
  const isKnown = (await serverVersion()) >= 17
  for (const on of styled) {
    const error = await fault("select interval 'infinity'", cell, on)
    assertHas(error, isKnown ? { _tag: 'TypeMismatch', message: /infinite.*use string/ } : { code: '22007' })
  }
})

test('a value that does not fit is refused with its path', async () => {
  for (const [value, path, message] of [
    [of(2 ** 31, 0, 0n), ['v', 'months'], /a whole number within 32 bits/],
    [of(0, 1.5, 0n), ['v', 'days'], /a whole number within 32 bits/],
    [of(0, 0, 2n ** 63n), ['v', 'microseconds'], /a bigint within 64 bits/],
    [{ months: 0, days: 0, microseconds: 5 }, ['v', 'microseconds'], /is a number, expected a bigint/],
    [{ ...of(0, 0, 0n), hours: 2 }, ['v'], /more than months, days and microseconds/],
    ['1 day', ['v'], /pass \{ months, days, microseconds \}/],
    [of(2 ** 31 - 1, 2 ** 31 - 1, 2n ** 63n - 1n), ['v'], /takes for infinity/],
    [of(-(2 ** 31), -(2 ** 31), -(2n ** 63n)), ['v'], /takes for infinity/],
  ] as const)
    assertHas(await refusalOf(r.interval, 'interval', value), { _tag: 'TypeMismatch', path, message })
})

test("a column's fields and precision refuse just what the server would change", async () => {
  const values = [of(24, 0, 0n), of(-13, 0, 0n), of(0, 1, 0n), ...SAMPLE.slice(0, 20)]
  for (const length of [3_600_000_000n, 60_000_000n, 1_000_000n, 1000n, 100n, 1n])
    values.push(of(0, 0, -length))
  const fields =
    'year,month,day,hour,minute,second,year to month,day to hour,day to minute,hour to minute,(0),(3),(6),minute to second(4)'
  for (const type of fields.split(',').map((each) => `interval ${each}`)) {
    const { T } = await tableOf(r.interval, type)
    for (const [id, v] of values.entries()) {
      const cast = await one(`select interval_send('${printInterval(v)}'::interval::${type})`, binary)
      const result = await db.insert(T, { id, v })()
      if (printInterval(cast) === printInterval(v)) assert.deepEqual(rightOf(result).v, v)
      else assertHas(leftOf(result), { _tag: 'TypeMismatch', message: /fields or precision would change/ })
    }
  }
  await sql`create domain whole_days as interval day`
  assertHas(await refusalOf(r.array(r.interval), 'whole_days[]', [of(0, 1, 0n), of(0, 1, 1n)]), {
    path: ['v', 1],
  })
  assertHas(await refusalOf(r.interval, 'interval(4)', of(0, 0, 2n ** 63n - 8n)), { _tag: 'TypeMismatch' })
})

test('a month matches 30 days in where, and is still stored as a month', async () => {
  const { name, Row, T, stored } = await tableOf(r.interval, 'interval')
  const [month, days] = [of(1, 0, 0n), of(0, 30, 0n)]
  rightOf(await db.insert(T, { id: 1, v: days })())
  assert.deepEqual(rightOf(await db.find(r.table(name, Row), { v: month })()), O.some({ id: 1, v: days }))
  rightOf(await db.patch(T, { id: 1 }, { v: month })())
  assert.deepEqual(await stored(), [{ id: 1, v: month }])
  rightOf(await db.upsertAll(T, [{ id: 1, v: days }])())
  assert.deepEqual(await stored(), [{ id: 1, v: days }])
})

test('string reads the text, and other types are told the right one', async () => {
  assert.equal(await one("select interval '90 minutes'", r.field(r.string)), '01:30:00')
  assertHas(await fault("select interval '1 day' where false", r.field(r.double)), {
    message: /is interval, expected double; cast it or use interval$/,
  })
  assertHas(await fault("select time '01:00' where false", cell), {
    _tag: 'TypeMismatch',
    message: /use localTime$/,
  })
})

test.run()
