import assert from 'node:assert/strict'
import * as t from 'io-ts'
import * as D from 'io-ts/lib/Decoder.js'
import postgres from 'postgres'
import { test } from 'uvu'
import {
  boolean,
  bytes,
  char,
  database,
  field,
  int,
  literal,
  raw,
  string,
  stringToUUID,
  struct,
  unknown,
  uuid,
} from '../../src/index.js'
import { connect, fault, one, onPostgres, open, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

test.before(async () => void (await sql`create type size as enum ('s', 'm', 'l')`))

const ID = 'a0eebc99-9c0b-0ef8-bb6d-6bb9bd380a11'

test('string reads text, enums and what JavaScript has no value for', async () => {
  for (const [text, type] of [
    ['Ünï 😀', 'text'],
    ['', 'varchar'],
    ['m', 'size'],
    [ID, 'uuid'],
    ['1 day', 'interval'],
    ['12:30:00', 'time'],
    ['10.0.0.0/8', 'inet'],
    ['[1,5)', 'int4range'],
  ]) {
    assert.equal(await one(`select '${text}'::${type}`, field(string)), text)
  }
})

test('string refuses what has a better type', async () => {
  for (const value of [
    '1',
    '1.5',
    'true',
    'now()',
    'current_date',
    "'{}'::json",
    "'a'::bytea",
    "array['a']",
  ]) {
    assertHas(await fault(`select ${value}`, field(string)), { _tag: 'TypeMismatch', row: undefined })
  }
})

test('char takes one character, of any plane', async () => {
  assert.equal(await one("select '😀'", field(char)), '😀')
  for (const text of ['', 'ab']) assertHas(await fault(`select '${text}'`, field(char)), { row: 0 })
})

test('literal takes only its values', async () => {
  assert.equal(await one("select 's'::size", field(literal('s', 'm'))), 's')
  assertHas(await fault("select 'l'::size", field(literal('s', 'm'))), { expected: '"s" | "m"', value: 'l' })
})

test('uuid and stringToUUID give lower case, and want the 8-4-4-4-12 form', async () => {
  assert.equal(await one(`select '${ID}'::uuid`, field(uuid)), ID)
  assert.equal(await one(`select upper('${ID}')`, field(uuid)), ID)
  assert.equal(rightOf(stringToUUID(ID.toUpperCase())), ID)
  for (const text of [ID.replaceAll('-', ''), `${ID}\n`, '']) {
    assertHas(await fault(`select '${text}'`, field(uuid)), { _tag: 'TypeMismatch' })
    assert.match(String(leftOf(stringToUUID(text))), /not a UUID/)
  }
})

test('boolean reads only bool', async () => {
  assert.deepEqual(
    await one('select true as a, false as b', struct({ a: field(boolean), b: field(boolean) })),
    { a: true, b: false },
  )
  assertHas(await fault('select 1', field(boolean)), { actual: 'int4' })
  assertHas(await fault("select 's'::size", field(boolean)), { _tag: 'TypeMismatch', row: 0 })
  assertHas(leftOf(field(boolean).decode({ a: 'true' })), { actual: 'string' })
})

test('bytes reads every byte in either output', async () => {
  const all = Uint8Array.from({ length: 256 }, (_, byte) => byte)
  for (const bytea_output of ['hex', 'escape']) {
    const db = open({ connection: { bytea_output } })
    assert.deepEqual(
      await one(`select '\\x${Buffer.from(all).toString('hex')}'::bytea`, field(bytes), db),
      all,
    )
  }
  assert.deepEqual(rightOf(field(bytes).decode({ b: Buffer.from(all) })), all)
  for (const b of ['plain', '\\xZZ']) assertHas(leftOf(field(bytes).decode({ b })), { _tag: 'TypeMismatch' })
})

test("raw gives the server's text", async () => {
  for (const [value, text] of [
    ['true', 't'],
    ['false', 'f'],
    ['12', '12'],
    ['array[1,2]', '{1,2}'],
    ["row(1, 'a')", '(1,a)'],
  ]) {
    assert.equal(await one(`select ${value}`, field(raw)), text)
  }
})

onPostgres("only unknown and io-ts see the instance's types, and nothing sees its transform", async () => {
  const tagged = { to: 23, from: [23, 16], serialize: String, parse: (text: string) => `<${text}>` }
  const db = database(connect({ types: { tagged }, transform: postgres.camel }))
  const mapper = struct({
    exact: field('the_n', int),
    flag: field(boolean),
    theirs: field('the_n', unknown),
    decoded: field('the_n', D.string),
    doc: field(unknown),
  })
  assert.deepEqual(await one(`select 7 as the_n, true as flag, '{"a_b":1}'::jsonb as doc`, mapper, db), {
    exact: 7,
    flag: true,
    theirs: '<7>',
    decoded: '<7>',
    doc: { a_b: 1 },
  })
  assert.equal(
    await one(`select 7 as the_n, true as flag, '{"a_b":1}'::jsonb as doc`, field('the_n', unknown)),
    7,
  )
})

onPostgres("a throw in the instance's parser is a ConversionFailed", async () => {
  const cause = new Error('no')
  const broken = {
    to: 1700,
    from: [1700],
    serialize: String,
    parse: () => {
      throw cause
    },
  }
  assertHas(await fault('select 1.5', field(unknown), database(connect({ types: { broken } }))), {
    _tag: 'ConversionFailed',
    cause,
  })
})

test('io-ts decoders and codecs are column types, with the path to what they refuse', async () => {
  const decoders = [
    field(D.struct({ tags: D.array(D.string) })),
    field(t.type({ tags: t.array(t.union([t.string, t.null])) })),
  ]
  for (const doc of decoders) {
    assert.deepEqual(await one(`select '{"tags":["a"]}'::json`, doc), { tags: ['a'] })
    const error = await fault(`select '{"tags":["a",4711]}'::json as doc`, struct({ doc }))
    assertHas(error, {
      _tag: 'TypeMismatch',
      path: ['doc', 'tags', 1],
      actual: 'number',
      value: 4711,
      expected: /string/,
    })
    assert.doesNotMatch(error.message, /4711/)
  }
})

test.run()
