// Any text gives an Either. A throw inside `decode` would show as a ConversionFailed.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import { Refusal } from '../../src/error/refusal.js'
import { JsonContainer, parseJson, type JsonValue } from '../../src/json/json.js'
import { JsonNumber } from '../../src/json/tokens.js'
import { codesOf } from '../../src/json/codes.js'
import { millisAt } from '../../src/json/time.js'
import { formatDate, parseMoment } from '../../src/text/time.js'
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

function agreesWithJsonParse(text: string): void {
  const parsed = parseJson(text)
  assert.deepEqual(
    parsed instanceof Refusal ? E.left(0) : E.right(plain(parsed)),
    E.tryCatch(
      () => JSON.parse(text),
      () => 0,
    ),
  )
}

test('the JSON parser takes what JSON.parse takes, and finds the same in it', () => {
  fc.assert(fc.property(near(fc.json()), agreesWithJsonParse), SEEDED)
})

test('the JSON parser agrees with JSON.parse on a string or a number that is cut off anywhere', () => {
  const strings = ['"plain text of some length"', '"a\\"b\\\\c\\u00e9\\n"', '"é€ and \t"']
  for (const whole of [...strings, '-0.5e-3', '--1', '-01', '-12345678901234567'])
    for (let end = 0; end <= whole.length; end++) agreesWithJsonParse(whole.slice(0, end))
})

test('a mapper finds in a document what it finds in the result of JSON.parse, whatever it read before', () => {
  // Keys that differ in one character, in their last byte, or only beyond Latin-1, and two spellings of one key.
  const keys = [
    '"a"',
    '"\\u0061"',
    '"name"',
    '"nams"',
    '"name2"',
    '"n€me"',
    '"n₭me"',
    '"n\x7fme"',
    '"unread"',
  ]
  const names = ['a', 'name', 'nams', 'name2', 'n€me', 'n₭me', 'n\x7fme']
  const property = (name: string) => r.ifMissing('absent')(r.nullable(r.field(name, r.unknown)))
  const Item = r.struct(Object.fromEntries(names.map((name) => [name, property(name)])))
  const items = r.field(r.json(r.array(Item)))

  const space = fc.constantFrom('', '', '', ' ', '\n')
  const member = fc.tuple(space, fc.constantFrom(...keys), space, fc.json({ maxDepth: 1 }), space)
  const object = fc
    .uniqueArray(member, { maxLength: 4, selector: ([, key]) => JSON.parse(key) })
    .map((members) => `{${members.map(([a, key, b, value, c]) => `${a}${key}${b}:${value}${c}`).join()}}`)
  const document = fc.array(object, { maxLength: 4 }).map((objects) => `[${objects.join()}]`)

  const outcomes = fc.sample(fc.oneof(document, near(document)), SEEDED).map((text) => {
    const result = items.decode({ text })
    const parsed = E.tryCatch(() => JSON.parse(text), String)
    const expected =
      E.isRight(parsed) && Array.isArray(parsed.right) ? items.decode({ text: parsed.right }) : E.left(0)
    // An edit may double a key, which only rowfold sees.
    if (E.isLeft(result) && result.left._tag === 'AmbiguousColumn' && E.isRight(parsed)) return 'doubled'
    assert.deepEqual(E.getOrElseW(() => 'Left')(result), E.getOrElseW(() => 'Left')(expected), text)
    return result._tag
  })
  assert.ok(outcomes.filter((outcome) => outcome === 'Right').length > 1000 && outcomes.includes('Left'))
})

test("the quick reader of JSON's timestamps agrees with the full one, or leaves the text to it", () => {
  const pair = (most: number) => fc.nat(most).map((value) => String(value).padStart(2, '0'))
  const offset = fc
    .tuple(fc.constantFrom('+', '-'), pair(25), pair(61))
    .map(([sign, h, m]) => `${sign}${h}:${m}`)
  const valid = fc
    .tuple(
      fc.date({ noInvalidDate: true, min: new Date('0000'), max: new Date('9999') }),
      fc.nat(7),
      fc.option(offset),
    )
    .map(
      ([date, digits, zone]) => `${date.toISOString().slice(0, -1)}456`.slice(0, 19 + digits) + (zone ?? 'Z'),
    )
  const quickly = (text: string) => millisAt(codesOf(`"${text}"`), 1, codesOf(text).size + 1)
  const read = fc
    .sample(near(valid), { ...SEEDED, numRuns: 20_000 })
    .filter((text) => !Number.isNaN(quickly(text)))
  assert.ok(read.length > 500)
  for (const text of read) {
    const { seconds, micros } = parseMoment(text) ?? assert.fail(text)
    assert.equal(quickly(text), seconds * 1000 + Math.floor(micros / 1000), text)
  }

  const usual = '2024-12-19T19:59:59.123-11:30'
  for (let at = 0; at < usual.length; at++) {
    for (let code = 0; code < 0x100; code++) {
      const text = usual.slice(0, at) + String.fromCharCode(code) + usual.slice(at + 1)
      const moment = text[10] === 'T' ? parseMoment(text) : undefined
      const millis = quickly(text)
      // A year with a sign, or of another length, is left to the parser of text.
      if (!Number.isNaN(millis) || (moment && /^\d{4}-/.test(text)))
        assert.equal(millis, moment && moment.seconds * 1000 + Math.floor(moment.micros / 1000), text)
    }
  }
})

test('a Date is written as toISOString writes it', () => {
  const usual = fc
    .integer({ min: Date.parse('-000001'), max: Date.parse('+010001') })
    .map((time) => new Date(time))
  const dates = fc.sample(fc.oneof(usual, fc.date({ noInvalidDate: true })), { ...SEEDED, unbiased: true })
  for (const date of [...dates, new Date(-1), new Date('2024-02-29T23:59:59.999Z')])
    assert.equal(formatDate(date), date.toISOString())
})

test('a JSON number gives the nearest double, or none', () => {
  const text = fc.stringMatching(/^-?(0|[1-9]\d{0,17})(\.\d{1,18})?$/)
  const doubles = fc.sample(text, { ...SEEDED, numRuns: 20_000 }).map((digits) => {
    const value = parseJson(digits)
    const double = value instanceof JsonNumber ? value.double : value
    if (!Number.isNaN(double)) assert.equal(double, Number(digits), digits)
    return double
  })
  assert.ok(doubles.filter((double) => !Number.isNaN(double)).length > 10_000)
})

test('a JSON string keeps every code unit, half of a surrogate pair too', () => {
  const unit = fc.constantFrom(
    'a',
    'é',
    '\x7f',
    '€',
    '😀',
    '\ud83d',
    '\ude00',
    '\\',
    '\\\\',
    '\\n',
    '\\ud83d',
  )
  for (const inside of fc.sample(fc.string({ unit }), SEEDED)) {
    const parsed = parseJson(`"${inside}"`)
    const expected = E.tryCatch(
      () => JSON.parse(`"${inside}"`),
      () => 0,
    )
    assert.deepEqual(
      parsed instanceof Refusal ? E.left(0) : E.right(parsed),
      expected,
      JSON.stringify(inside),
    )
  }
})

test('long runs of one piece end', () => {
  for (const run of ['0', '9', '"', '\\', '{', '[', '[1:2]', ' ', '-']) {
    for (const [, type] of PARSERS) {
      const result = r.field(type).decode({ text: `${run.repeat(200_000)}!` })
      assert.ok(E.isRight(result) || result.left._tag === 'TypeMismatch')
    }
  }
})

test('a timestamp in a document is read as it is in the result of JSON.parse', () => {
  const mapper = r.field(r.json(r.struct({ at: r.field(r.timestamp) })))
  const valid = fc.constantFrom(
    '{"at":"2024-02-29T23:59:59.1234+05:45"}',
    '{"at":"2024-03-10T12:00:00Z","b":"Z"}',
  )
  const outcomes = fc.sample(near(valid), SEEDED).map((text) => {
    const expected = E.flatMap(
      E.tryCatch(() => ({ text: Object(JSON.parse(text)) }), String),
      mapper.decode,
    )
    const result = mapper.decode({ text })
    assert.deepEqual(E.getOrElseW(() => 'Left')(result), E.getOrElseW(() => 'Left')(expected), text)
    return result._tag
  })
  assert.deepEqual(new Set(outcomes), new Set(['Left', 'Right']))
})

test.run()
