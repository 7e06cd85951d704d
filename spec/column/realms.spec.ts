// Values from another realm, as under Jest, where `instanceof` fails.
import assert from 'node:assert/strict'
import { runInNewContext as foreign } from 'node:vm'
import { test } from 'uvu'
import { areEqual } from '../../src/base/equality.js'
import * as r from '../../src/index.js'
import { db, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const { field, struct } = r
const date: Date = foreign('new Date(1000)')
const bytes: Uint8Array = foreign('new Uint8Array([1, 2])')
const schemaOf = (validate: (value: unknown) => unknown) => ({
  '~standard': { version: 1 as const, vendor: 'test', validate },
})

test('a Date and bytes are read from plain objects, and named in errors', () => {
  assert.equal(rightOf(field(r.timestamp).decode({ date })).getTime(), 1000)
  assert.equal(rightOf(field(r.isoTimestamp).decode({ date })), '1970-01-01T00:00:01.000000Z')
  assert.deepEqual(rightOf(field(r.bytes).decode({ bytes })), new Uint8Array([1, 2]))
  assertHas(leftOf(field(r.int).decode({ date })), { _tag: 'TypeMismatch', actual: 'Date' })
  assertHas(leftOf(field(r.int).decode({ bytes })), { _tag: 'TypeMismatch', actual: 'Uint8Array' })
})

test('a Date and bytes are written to columns, to JSON and as parameters', async () => {
  await sql`create table realms (at timestamptz, data bytea, doc jsonb, checked timestamptz)`
  const pair = { at: field(r.timestamp), data: field(r.bytes) }
  const Row = struct({
    ...pair,
    doc: field(r.json(struct(pair))),
    checked: field(schemaOf((value) => ({ value }))),
  })
  const [given, own] = [
    { at: date, data: bytes },
    { at: new Date(1000), data: new Uint8Array([1, 2]) },
  ]
  const stored = rightOf(await db.insert(r.table('realms', Row), { ...given, doc: given, checked: date })())
  assert.deepEqual(stored, { ...own, doc: own, checked: own.at })
  const query = 'select count(*) from realms where at = $1 and at = $2 and at = any($3)'
  const values = [date, r.param(r.timestamp, date), r.param(r.array(r.unknown), [date])]
  assert.equal(rightOf(await db.queryForObject(query, values, field(r.int))()), 1)
})

test("a Date and bytes among a query's values arrive as those of this realm do", async () => {
  const query = 'select $1::timestamptz::text, $2::bytea::text, $3::timestamptz[]::text, $4::bytea[]::text'
  const text = field(r.string)
  const send = async (at: Date, data: Uint8Array) =>
    rightOf(await db.queryForObject(query, [at, data, [at], [data]], r.tuple(text, text, text, text))())
  assert.deepEqual(await send(date, bytes), await send(new Date(1000), new Uint8Array([1, 2])))
})

test('equal data are equal, and other data are not', () => {
  class Box {
    constructor(readonly content: unknown) {}
  }
  for (const [source, equal, unequal] of [
    ['new Date(1)', new Date(1), new Date(2)],
    ['new Uint8Array([1])', Buffer.from([1]), Buffer.from([2])],
    ['new Float32Array([1])', new Float32Array([1]), new Int32Array([1])],
    ['new Map([[1, [2]]])', new Map([[1, [2]]]), new Map([[1, [3]]])],
    ['new Set([1])', new Set([1]), new Set([1, 2])],
    ['/a/g', /a/g, /a/],
  ] as const) {
    assert.ok(areEqual(foreign(source), equal), source)
    assert.ok(areEqual(new Box(foreign(source)), new Box(equal)), source)
    assert.ok(!areEqual(foreign(source), unequal), source)
    assert.ok(!areEqual(new Box(foreign(source)), new Box(unequal)), source)
  }
})

test('a promise from a schema or a converter is refused, and its rejection ends no process', async () => {
  for (const source of ['Promise.resolve({ value: 1 })', 'Promise.reject(new Error())', '({ then() {} })']) {
    const promise = () => foreign(source)
    assertHas(leftOf(field(schemaOf(promise)).decode({ n: 1 })), {
      _tag: 'InvalidMapper',
      message: /synchronous/,
    })
    assertHas(leftOf(r.mapWith(promise)(field(r.int)).decode({ n: 1 })), { _tag: 'ConversionFailed' })
  }
  await new Promise(setImmediate)
})

test('a class is read by its own members only', () => {
  const Event = foreign('(class { at = new Date(0); setAt(at) { this.at = at; return { ok: true } } })')
  const row = { at: '1970-01-01T00:00:01Z' }
  const event = rightOf(r.ClassMapper.of<{ at: Date }>(Event, { strict: true }).decode(row))
  assert.equal(event.at.getTime(), 1000)
  const Throwing = foreign('(class { constructor() { throw new Error("no id") } })')
  assertHas(leftOf(r.ClassMapper.of(Throwing).decode(row)), {
    _tag: 'InvalidMapper',
    message: /threw \(no id\)/,
  })
})

test.run()
