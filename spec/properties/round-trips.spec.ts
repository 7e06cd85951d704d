// Generated values go to the server as text, and have to come back equal by every way there is.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { connect } from '../support/db.js'
import { rightOf } from '../support/either.js'
import { withVector } from '../support/pgvector.js'
import { halves, intervals, spellInterval, times, vectors } from './scalars.js'

const SEEDED = { seed: 20240310, numRuns: 40 }
const pools = [
  connect({ max: 1 }),
  connect({
    max: 1,
    connection: { TimeZone: 'Africa/Monrovia', bytea_output: 'escape', IntervalStyle: 'sql_standard' },
  }),
  connect({ max: 1, connection: { TimeZone: 'Australia/Lord_Howe', IntervalStyle: 'postgres_verbose' } }),
]

/** The text that is sent, and the value that must come back. */
type Case = readonly [sent: string, expected: unknown]
const asText = (values: fc.Arbitrary<unknown>) => values.map((value): Case => [String(value), value])

const awkward = fc.constantFrom('"', '\\', '{', '}', ',', ' ', 'NULL', 'null', "'", '\n', '[1:2]=')
const character = fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }).filter((each) => each !== '\0')
const text = fc.string({ unit: fc.oneof(awkward, character) })
const pad = (n: number, length: number) => String(n).padStart(length, '0')

// Date is the independent calendar here: the text is spelt from its fields, in the server's input form.
const instant = fc.oneof(
  fc.date({ min: new Date('-004700-01-01T00:00Z'), noInvalidDate: true }),
  fc.date({ min: new Date('1850-01-01'), max: new Date('2100-01-01'), noInvalidDate: true }),
)
function spell(date: Date, withTime?: string) {
  const year = date.getUTCFullYear()
  const day = `${pad(year > 0 ? year : 1 - year, 4)}-${pad(date.getUTCMonth() + 1, 2)}-${pad(date.getUTCDate(), 2)}`
  const time = withTime === undefined ? '' : ` ${date.toISOString().slice(-13, -1)}${withTime}+00`
  return `${day}${time}${year > 0 ? '' : ' BC'}`
}
const micros = fc.tuple(
  instant,
  fc.nat(999).map((n) => pad(n, 3)),
)
const noMinusZero = (value: number) => !Object.is(value, -0)

/** A range between two different bounds, or with none on a side. `compare` orders the values that must come back. */
function spans<A>(
  bounds: fc.Arbitrary<readonly [string, A]>,
  compare: (a: A, b: A) => number,
): fc.Arbitrary<Case> {
  return fc
    .tuple(fc.option(bounds), fc.option(bounds), fc.boolean())
    .filter(([lower, upper]) => !lower || !upper || compare(lower[1], upper[1]) < 0)
    .map(([lower, upper, includes]) => [
      `${includes ? '[' : '('}${lower ? `"${lower[0]}"` : ''},${upper ? `"${upper[0]}"` : ''})`,
      {
        lower: lower?.[1] ?? null,
        upper: upper?.[1] ?? null,
        includesLower: includes && !!lower,
        includesUpper: false,
      },
    ])
}
const wholeSpans = spans(
  fc.bigInt().map((whole) => [String(whole), whole] as const),
  (a, b) => Number(a - b),
)
const timeSpans = spans(
  instant.map((date) => [spell(date, ''), date] as const),
  (a, b) => a.getTime() - b.getTime(),
)

// The last column says whether the driver's own reading loses nothing.
const TYPES: [
  name: string,
  type: r.ColumnType<unknown>,
  sqlType: string,
  cases: fc.Arbitrary<Case>,
  isLossless: boolean,
][] = [
  ['byte', r.byte, 'int2', asText(fc.integer({ min: -128, max: 127 })), true],
  ['short', r.short, 'int2', asText(fc.integer({ min: -32768, max: 32767 })), true],
  ['int', r.int, 'int4', asText(fc.integer()), true],
  ['safeInt', r.safeInt, 'int8', asText(fc.maxSafeInteger()), true],
  ['long', r.long, 'int8', asText(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)), true],
  ['long', r.long, 'numeric', asText(fc.bigInt()), true],
  ['double', r.double, 'float8', asText(fc.double().filter(noMinusZero)), true],
  [
    'float',
    r.float,
    'float4',
    asText(fc.integer({ min: -99999, max: 99999 }).map((n) => Number(`${n}e-3`))),
    true,
  ],
  ['decimal', r.decimal, 'numeric', asText(fc.stringMatching(/^-?[1-9]\d{0,30}(\.\d{1,30})?$/)), true],
  ['boolean', r.boolean, 'bool', asText(fc.boolean()), true],
  ['string', r.string, 'text', asText(text), true],
  ['char', r.char, 'text', asText(character), true],
  ['literal', r.literal('NULL', 'a b', ''), 'text', asText(fc.constantFrom('NULL', 'a b', '')), true],
  ['uuid', r.uuid, 'uuid', fc.uuid().map((id) => [id.toUpperCase(), id]), true],
  ['raw', r.raw, 'int8', asText(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String)), true],
  [
    'unknown',
    r.unknown,
    'jsonb',
    fc
      .dictionary(fc.constantFrom('a', '"', 'é'), fc.oneof(text, fc.integer()), { noNullPrototype: true })
      .map((doc) => [JSON.stringify(doc), doc]),
    true,
  ],
  [
    'bytes',
    r.bytes,
    'bytea',
    fc.uint8Array().map((all) => [`\\x${Buffer.from(all).toString('hex')}`, all]),
    true,
  ],
  ['timestamp', r.timestamp, 'timestamptz', micros.map(([date, rest]) => [spell(date, rest), date]), true],
  ['timestamp', r.timestamp, 'timestamp', micros.map(([date, rest]) => [spell(date, rest), date]), false],
  [
    'isoTimestamp',
    r.isoTimestamp,
    'timestamptz',
    micros.map(([date, rest]) => [spell(date, rest), date.toISOString().replace('Z', `${rest}Z`)]),
    false,
  ],
  ['localDate', r.localDate, 'date', asText(instant.map((date) => spell(date))), false],
  ['localTime', r.localTime, 'time', asText(times), true],
  ['interval', r.interval, 'interval', intervals.map((value) => [spellInterval(value), value]), true],
  ['vector', r.vector, 'vector', vectors.map((value) => [JSON.stringify(value), value]), true],
  [
    'vector',
    r.vector,
    'halfvec',
    fc.array(halves, { minLength: 1 }).map((value) => [JSON.stringify(value), value]),
    true,
  ],
  ['range', r.range(r.long), 'numrange', fc.oneof(wholeSpans, asText(fc.constant('empty'))), true],
  ['range', r.range(r.timestamp), 'tstzrange', timeSpans, true],
  [
    'multirange',
    r.multirange(r.long),
    'nummultirange',
    wholeSpans.map(([sent, span]) => [`{${sent}}`, [span]]),
    true,
  ],
]

for (const [name, type, sqlType, cases, isLossless] of TYPES) {
  const cell = r.nullable(r.field(type))
  const direct = r.struct({ cell, list: r.field(r.array(cell)), grid: r.field(r.array(r.array(cell))) })
  // A row's attributes have no types, and so no parsers for `unknown`.
  const inRow = type === r.unknown ? r.nullable(r.field(r.json(type))) : cell
  const all = r.struct({
    direct,
    json: r.field(r.json(direct)),
    jsonb: r.field(r.json(direct)),
    row: r.field(r.composite(r.tuple(inRow, r.field(r.array(inRow))))),
  })
  const inner = `
    select list[1] as cell, list, array[list, list] as grid
    from (select array_agg(sent::${sqlType} order by n) as list from unnest($1::text[]) with ordinality u(sent, n)) l`

  const declare = type === r.vector ? withVector : test
  declare(`${name} from ${sqlType} is the same as a column, in an array, in JSON and in a row`, () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.option(cases), { minLength: 1 }),
        fc.nat(pools.length - 1),
        async (values, pool) => {
          const sql = pools[pool]!
          const sent = [values.map((value) => value?.[0] ?? null)]
          const list = values.map((value) => (value ? value[1] : null))
          const expected = { cell: list[0], list, grid: [list, list] }
          const query = `select t.*, to_json(t) as json, to_jsonb(t) as jsonb, row(cell, list) from (${inner}) t`
          assert.deepEqual(rightOf(await r.database(sql).queryForObject(query, sent, all)()), {
            direct: expected,
            json: expected,
            jsonb: expected,
            row: [list[0], list],
          })
          if (isLossless)
            assert.deepEqual(rightOf(direct.decode((await sql.unsafe(inner, sent))[0])), expected)
        },
      ),
      SEEDED,
    ),
  )
}

test.run()
