// Inputs that look right and are not, and the messages that say why.
import assert from 'node:assert/strict'
import * as t from 'io-ts'
import * as D from 'io-ts/lib/Decoder.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { db, fault, list, one, open, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { liveMegabytes } from '../support/memory.js'

const { array, field, int, json, string, struct } = r

test.before(async () => {
  await sql`create domain frame as box; create domain day as date; create domain blob as bytea; create type pair as (x int, y int); create type code as enum ('AQI=')`.simple()
})

test('a key in JSON is never rounded, while a float of any size is read', async () => {
  for (const key of ['18014398509481990', '-9223372036854775807', '18014398509481990.0'])
    assertHas(await fault(`select to_json(${key})`, field(json(r.double))), {
      message: /cannot hold exactly/,
    })
  assert.equal(await one('select to_jsonb(1.2345678e30::float8)', field(json(r.double))), 1.2345678e30)
  assert.equal(await one('select to_json(2 ^ 60)', field(json(r.double))), 2 ** 60)
})

test('a number that may have been rounded is no decimal', async () => {
  for (const text of ['12345678901234567.89', '0.1234567890123456789', '1000000000000000000001']) {
    for (const type of [r.decimal, r.raw])
      assertHas(leftOf(field(type).decode({ v: Number(text) })), { message: /may have lost digits/ })
  }
  assert.equal(rightOf(field(r.decimal).decode({ v: 19.99 })), '19.99')
  for (const type of [r.decimal, r.long]) {
    const prices = field(D.record(r.toDecoder(struct({ v: field<unknown>(type) }))))
    assertHas(await fault(`select '{"a": {"v": 12345678901234567.89}}'::json as doc`, prices), {
      path: ['a'],
      message:
        /^column "doc" holds an object, expected a row that fits its mapper; column "v" holds a number that may have lost digits/,
    })
  }
})

test('a name that the server cut is an error, even where the column may be missing', async () => {
  class Place {
    country = ''
    countryCode = ''
  }
  const text = field(string)
  for (const prefix of ['p'.repeat(55) + '_', 'é'.repeat(28)]) {
    const query = `select 'NO' as "${prefix}country_code"`
    for (const place of [
      r.ClassMapper.of(Place, { publicFields: true }),
      struct({ country: text, countryCode: r.ifMissing('')(text) }),
    ]) {
      const mapper = r.prefixed(prefix)<unknown>(place)
      assertHas(await fault(query, mapper), { _tag: 'MissingColumn', message: /63 bytes/ })
      assertHas(await fault(`select to_json(t) from (${query}) t`, field(json(mapper))), {
        message: /63 bytes/,
      })
    }
  }
})

test('an array of a domain has the delimiter and the DateStyle check of its base type', async () => {
  const boxes = ['(1,1),(0,0)', null, '(3,3),(2,2)']
  const texts = field(array(r.nullable(field(string))))
  for (const some of [boxes, boxes.slice(0, 1), boxes.slice(1), [null, null]])
    assert.deepEqual(
      await one(`select array[${some.map((box) => (box ? `'${box}'` : 'null'))}]::frame[]`, texts),
      some,
    )
  const query = "select array['2024-03-04']::day[]"
  const swapped = open({ connection: { DateStyle: 'SQL, DMY' } })
  for (const type of [r.unknown, array(r.unknown)]) {
    assertHas(await fault(query, field<unknown>(type), swapped), { message: /DateStyle/ })
    assert.deepEqual(await one(query, field<unknown>(type)), [new Date('2024-03-04')])
  }
})

test('base64 and words are not taken for bytes', async () => {
  for (const text of ['AQI=', 'AQI', 'deadbeef', 'two words'])
    assertHas(await fault(`select to_json('${text}'::text)`, field(json(r.bytes))), { message: /base64/ })
  assertHas(await fault("select 'AQI='::code", field(r.bytes)), { _tag: 'TypeMismatch' })
  assert.deepEqual(await one("select array['\\x0102']::blob[]", field(array(r.bytes))), [Uint8Array.of(1, 2)])
})

test('padding and composite values are named', async () => {
  for (const mapper of [field(r.literal('a')), field(r.char), r.sum('v', { a: r.skip() })])
    assertHas(await fault("select 'a'::char(4) as v", mapper), { message: /char\(n\) pads with spaces/ })
  assertHas(await fault('select (1, 2)::pair', field(json(struct({ x: field(int) })))), {
    message: /to_json/,
  })
})

test("an io-ts wrapper adds no step to the path, and a codec's own message is the cause", () => {
  const both = t.intersection([t.type({ a: t.string }), t.partial({ b: t.number })])
  for (const codec of [
    t.exact(both),
    t.readonly(both),
    t.brand(both, (value): value is never => !value, 'None'),
  ])
    assertHas(leftOf(field<unknown>(codec).decode({ v: { a: 1 } })), { path: ['a'] })
  const picky = new t.Type(
    'Picky',
    t.string.is,
    (value, context) => t.failure(value, context, 'not 4711'),
    String,
  )
  for (const type of [picky, D.withMessage(() => 'not 4711')(D.string)]) {
    const error = leftOf(field(type).decode({ v: 4711 }))
    assertHas(error, { _tag: 'TypeMismatch', cause: 'not 4711' })
    assert.doesNotMatch(JSON.stringify(error) + r.draw(error), /4711/)
    assert.match(r.draw(error, { values: true }), /not 4711/)
  }
})

test('the error for a wide result that matches nothing is small', async () => {
  const names = Array.from({ length: 1600 }, (_, at) => `column_number_${at}`)
  const mapper = struct(Object.fromEntries(names.map((_, at) => [`wanted${at}`, field(int)])))
  const error = leftOf(await db.queryForList(`select ${names.map((name) => `1 as ${name}`)}`, mapper)())
  assertHas(error, { available: names })
  assert.ok(JSON.stringify(error).length < 100_000)
  assert.match(r.draw(error), /^100 or more faults/)
})

test('long keys with one beginning fold by their whole text', async () => {
  const query = "select repeat('k', 17000) || n / 2 as id, n from generate_series(0, 59) n"
  const Parent = r.keyedBy('id')(struct({ id: field(string), n: r.many(field(int)) }))
  assert.deepEqual(
    (await list(query, Parent)).map(({ n }) => n),
    Array.from({ length: 30 }, (_, at) => [2 * at, 2 * at + 1]),
  )
})

test('a string from a document or an array does not keep the whole cell alive', async () => {
  const padding = "repeat('x', 100000)"
  const query = `select json_build_object('a', 'a string of some length', 'b', 1234567890123.4567, 'c', array['one more string'], 'pad', ${padding}) as doc,
    array['an_unquoted_element', 'a quoted element', ${padding}] as list from generate_series(1, 200)`
  const mapper = struct({
    doc: field(json(struct({ a: field(string), b: field(r.decimal), c: field(r.raw) }))),
    list: r.map((all: string[]) => all.slice(0, 2))(field(array(string))),
  })
  const before = await liveMegabytes()
  const kept = []
  for await (const item of db.queryForStream(query, mapper, { batchSize: 10 })) kept.push(rightOf(item))
  assert.ok((await liveMegabytes()) - before < 5)
  assert.equal(kept.length, 200)
})

test.run()
