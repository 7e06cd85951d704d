// Any text gives an Either. A throw inside `decode` would show as a ConversionFailed.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import { Refusal } from '../../src/text/refusal.js'
import { JsonContainer, JsonNumber, parseJson, type JsonValue } from '../../src/text/json.js'
import * as r from '../../src/index.js'

const SEEDED = { seed: 5, numRuns: 3000 }
const piece = fc.constantFrom(
  ...'{}[]",:\\ -+.eETZ0159\n\0é',
  '',
  'NULL',
  'null',
  'true',
  ' BC',
  '\\u00',
  '\\x',
  '[1:2]=',
  '999999',
)

/** Valid text with a few places changed, and text made of the pieces alone. */
const near = (valid: fc.Arbitrary<string>) =>
  fc.oneof(
    fc.string({ unit: piece }),
    fc.string({ unit: 'binary' }),
    fc
      .tuple(valid, fc.array(fc.tuple(fc.nat(40), fc.nat(2), piece), { maxLength: 2 }))
      .map(([text, edits]) =>
        edits.reduce((all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut), text),
      ),
  )

const times = fc.constantFrom(
  '2024-02-29 23:59:59.123456+05:45:30',
  '0044-03-15 BC',
  '+012345-01-01T00:00:00Z',
)
const numbers = fc.constantFrom('-12.50', '1e+30', '9007199254740993', 'NaN', '1e999999999')
const PARSERS: [string, r.ColumnType<unknown>, fc.Arbitrary<string>][] = [
  [
    'array',
    r.array(r.array(r.nullable(r.field(r.string)))),
    fc.constantFrom('[0:1][1:2]={{a,"b\\"c"},{NULL,""}}'),
  ],
  ['json', r.json(r.array(r.nullable(r.field(r.unknown)))), fc.json().map((text) => `[${text}]`)],
  ['bytes', r.json(r.bytes), fc.constantFrom('\\x00ff10', 'a\\\\b\\001\\377')],
  ['timestamp', r.timestamp, times],
  ['isoTimestamp', r.isoTimestamp, times],
  ['localDate', r.localDate, times],
  ['long', r.long, numbers],
  ['int', r.int, fc.constantFrom('-12', '1e3', '2147483648')],
  ['double', r.double, numbers],
  ['decimal', r.decimal, numbers],
  ['uuid', r.uuid, fc.uuid()],
]

for (const [name, type, valid] of PARSERS) {
  test(`${name} reads any text or refuses it`, () => {
    const mapper = r.field(type)
    const outcomes = fc.sample(near(valid), SEEDED).map((text) => {
      const result = mapper.decode({ text })
      if (E.isLeft(result)) assert.equal(result.left._tag, 'TypeMismatch', JSON.stringify(text))
      return result._tag
    })
    assert.deepEqual(new Set(outcomes), new Set(['Left', 'Right']))
  })
}

function plain(value: JsonValue): unknown {
  if (value instanceof JsonNumber) return Number(value.text)
  if (!(value instanceof JsonContainer)) return value
  const { scanner, depth, isArray } = value
  const entries: [string, unknown][] = []
  for (let more = scanner.enter(value); more; more = scanner.next(value))
    entries.push([isArray ? '' : scanner.key(), plain(scanner.value(depth))])
  return isArray ? entries.map(([, item]) => item) : Object.fromEntries(entries)
}

test('the JSON parser takes what JSON.parse takes, and finds the same in it', () => {
  const property = fc.property(near(fc.json()), (text) => {
    const parsed = parseJson(text)
    assert.deepEqual(
      parsed instanceof Refusal ? E.left(0) : E.right(plain(parsed)),
      E.tryCatch(
        () => JSON.parse(text),
        () => 0,
      ),
    )
  })
  fc.assert(property, SEEDED)
})

test('long runs of one piece end', () => {
  for (const run of ['0', '9', '"', '\\', '{', '[', '[1:2]', ' ', '-']) {
    for (const [, type] of PARSERS) {
      const result = r.field(type).decode({ text: `${run.repeat(200_000)}!` })
      assert.ok(E.isRight(result) || result.left._tag === 'TypeMismatch')
    }
  }
})

test.run()
