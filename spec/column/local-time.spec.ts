import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as O from 'fp-ts/lib/Option.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { db, fault, one } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { assertWorksEverywhere, refusalOf, tableOf } from './everywhere.js'

const cell = r.field(r.localTime)

test('goes every way', () => assertWorksEverywhere(r.localTime, 'time', '24:00:00', '00:00:00.000001'))

test('a time without seconds, or with zeros at the end, is written as the same time', async () => {
  const { name, Row, T } = await tableOf(r.localTime, 'time(1)')
  const pairs = [
    ['09:30', '09:30:00'],
    ['24:00', '24:00:00'],
    ['09:30:10.500000000', '09:30:10.5'],
  ] as const
  for (const [id, [given, v]] of pairs.entries()) {
    assert.deepEqual(rightOf(await db.insert(T, { id, v: given })()), { id, v })
    assert.deepEqual(rightOf(await db.find(r.table(name, Row), { v: given })()), O.some({ id, v }))
  }
})

test('any text that is taken is the same time for the server, in the same spelling', async () => {
  const nearly = fc.stringMatching(/^[0-2]?[0-49]:[056][09](:[056][09](\.[059]{0,8})?)?$/)
  const texts = fc.sample(nearly, { seed: 23, numRuns: 4000 })
  const taken = texts.filter((v) => cell.decode({ v })._tag === 'Right')
  assert.ok(taken.length > 500 && taken.length < 3500)
  const sent = [r.param(r.array(r.string), taken)]
  const printed = rightOf(await db.queryForList('select unnest($1::time[])', sent, r.field(r.string))())
  assert.deepEqual(
    taken.map((v) => rightOf(cell.decode({ v }))),
    printed,
  )
})

test('what the server would change or refuse is refused', async () => {
  for (const v of [
    '',
    '9:30',
    '24:00:00.000001',
    '24:01',
    '23:59:60',
    '09:30:00+01',
    '09:30 PM',
    '09:30\n',
    'now',
  ])
    assertHas(await refusalOf(r.localTime, 'time', v), {
      _tag: 'TypeMismatch',
      path: ['v'],
      message: /not a time from/,
    })
  assertHas(await refusalOf(r.localTime, 'time', '09:30:00.0000001'), { message: /time\(6\) would round/ })
  assertHas(await refusalOf(r.array(r.localTime), 'time(0)[]', ['09:30', '09:30:00.5']), {
    path: ['v', 1],
    message: /time\(0\) would round/,
  })
  assertHas(await refusalOf(r.localTime, 'time', new Date(0)), { _tag: 'TypeMismatch', actual: 'Date' })
  assertHas(leftOf(cell.decode({ v: 930 })), { _tag: 'TypeMismatch', actual: 'number' })
})

test('timetz is another type, string reads the text, and other types are told the right one', async () => {
  assertHas(await fault("select timetz '09:30+01' where false", cell), {
    message: /is timetz, expected localTime; cast it or use string$/,
  })
  assertHas(await fault("select to_json(timetz '09:30+01')", r.field(r.json(r.localTime))), {
    message: /no time zone/,
  })
  assert.equal(await one("select time '9:30'", r.field(r.string)), '09:30:00')
  assertHas(await refusalOf(r.string, 'time', '09:30'), { message: /as the server prints it/ })
  assertHas(await fault("select time '9:30' where false", r.field(r.timestamp)), {
    message: /use localTime$/,
  })
})

test.run()
