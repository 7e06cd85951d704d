// Generated mappers that can write, each with its columns and with values. Some of the values do not fit.
import { createHash } from 'node:crypto'
import fc from 'fast-check'
import * as O from 'fp-ts/lib/Option.js'
import * as D from 'io-ts/lib/Decoder.js'
import * as z from 'zod'
import * as r from '../../src/index.js'
import { halves, intervals, times, vectors } from './scalars.js'

type Values = fc.Arbitrary<unknown>

/** A column type, with a SQL type that it reads. */
export interface Type {
  readonly type: r.ColumnType<unknown>
  readonly sql: string
  readonly values: Values
}

/** A mapper, with the columns that it has under a key. */
export interface Writable {
  readonly mapper: r.Mapper<unknown>
  readonly columns: (key: string, prefix: string) => [name: string, sql: string][]
  readonly values: Values
}

const awkward = fc.constantFrom(
  '"',
  '\\',
  '{',
  '}',
  ',',
  ' ',
  'NULL',
  'null',
  "'",
  '\n',
  '\r',
  '\t',
  '\\N',
  '\\.',
  '$1',
  ';',
  '\\u0000',
)
const character = fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }).filter((each) => each !== '\0')
const text = fc.string({ unit: fc.oneof(awkward, character), maxLength: 5 })
const instant = fc.oneof(
  fc.date({ min: new Date('-004700-01-01T00:00Z'), noInvalidDate: true }),
  fc.date({ min: new Date('1850-01-01'), max: new Date('2100-01-01'), noInvalidDate: true }),
)
const day = instant.map((date) => new Date(Math.floor(date.getTime() / 864e5) * 864e5))
const spell = (date: Date, year = date.getUTCFullYear()) =>
  `${String(year > 0 ? year : 1 - year).padStart(4, '0')}${date.toISOString().slice(-20, -14)}${year > 0 ? '' : ' BC'}`
// Only a float can store the sign of zero.
const double = fc
  .oneof(
    fc.double(),
    fc.maxSafeInteger().map((whole) => whole * 999),
  )
  .filter((value) => !Object.is(value, -0))
const digits = fc.stringMatching(/^-?[1-9]\d{0,30}(\.\d{1,30})?$/)
const mostly = (good: Values, ...doubtful: unknown[]) =>
  fc.oneof({ arbitrary: good, weight: 9 }, fc.constantFrom(...doubtful))

export const SETUP = `
  create type mood as enum ('a b', 'NULL', ''); create domain short_text as varchar(3); create domain frame as box;
  create type words as range (subtype = text, collation = "C"); create type floats as range (subtype = float8);
  create type entry as (id int8, note text)`

/** The statement that creates each composite type which a mapper's `columns` have named, in their order. */
export const compositeTypes = new Map<string, string>()

/** A mapper as the only property of a composite, whose type has its columns in reverse. */
export function inComposite(inner: Writable): Writable {
  const columns: Writable['columns'] = (key, prefix) => {
    const attributes = inner.columns('a', '').map(([name, sql]) => `"${name}" ${sql}`)
    const body = attributes.reverse().join()
    const name = `c${createHash('md5').update(body).digest('hex')}`
    compositeTypes.set(name, `create type ${name} as (${body})`)
    return [[prefix + key, name]]
  }
  const values = fc.record({ a: inner.values }, { noNullPrototype: true })
  return { mapper: r.field(r.composite(r.struct({ a: inner.mapper }))), columns, values }
}

/** Ranges as the server stores them, between two of these bounds, which are in order. A few are malformed. */
function rangesOf(bounds: unknown[], isDiscrete = false): Values {
  const spans = fc
    .tuple(fc.subarray([null, ...bounds, null], { minLength: 2, maxLength: 2 }), fc.boolean(), fc.boolean())
    .map(([[lower, upper], includesLower, includesUpper]) => ({
      lower,
      upper,
      includesLower: lower !== null && (isDiscrete || includesLower),
      includesUpper: upper !== null && !isDiscrete && includesUpper,
    }))
  return mostly(spans, 'empty', { lower: bounds[1], upper: bounds[0], includesLower: true })
}

const WORDS = ['', ' ', '"', '(', ',', 'NULL', '\\', 'empty']

export const TYPES: readonly Type[] = (
  [
    [r.byte, 'int2', fc.integer({ min: -128, max: 127 })],
    [r.short, 'numeric', fc.integer({ min: -32768, max: 32767 })],
    [r.int, 'int4', mostly(fc.integer(), 1.5, 2 ** 31, '1')],
    [r.int, 'oid', mostly(fc.nat(), -1)],
    [r.safeInt, 'int8', fc.maxSafeInteger()],
    [r.long, 'int8', mostly(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), 2n ** 63n)],
    [r.long, 'numeric', fc.bigInt()],
    [
      r.long,
      'numeric(9, -2)',
      mostly(
        fc.bigInt(0n, 99n).map((whole) => whole * 100n),
        150n,
      ),
    ],
    [r.double, 'float8', double],
    [r.double, 'numeric', double],
    [
      r.float,
      'float4',
      mostly(
        fc.integer({ min: -99999, max: 99999 }).map((n) => Number(`${n}e-3`)),
        1e39,
        1e-50,
      ),
    ],
    [r.decimal, 'numeric', mostly(digits, 'NaN', '-Infinity', '1e3', '007', '-0', '-0.0')],
    [r.decimal, 'numeric(6, 2)', mostly(fc.stringMatching(/^[1-9]\d{0,3}\.\d\d$/), '1.005', '10000.00')],
    [r.decimal, 'float8', fc.constantFrom('1.5', '1e+30', '0.1', '1.50', '0.12345678901234567890')],
    [r.decimal, 'int4', mostly(fc.integer().map(String), '1.0')],
    [r.boolean, 'bool', fc.boolean()],
    [r.string, 'text', mostly(text, '\0', 'a\ud800')],
    [r.string, 'varchar(3)', fc.constantFrom('', 'a', '😀😀😀', 'abc', 'abc ', 'abcd')],
    [r.string, 'short_text', fc.constantFrom('ab', 'abc', 'abc ')],
    [r.string, 'char(2)', fc.constantFrom('ab', 'a ', 'a', 'ab ')],
    [r.string, 'name', fc.constantFrom('a', 'é'.repeat(31), 'é'.repeat(32))],
    [r.string, 'interval', fc.constantFrom('1 day', '01:30:00', '90 minutes', 'soon')],
    [r.string, 'inet', fc.constantFrom('10.0.0.1', '10.0.0.0/8', '10.0.0.1/32')],
    [r.string, 'frame', fc.constantFrom('(1,1),(0,0)', '(3,3),(2,2)', '(0,0),(1,1)')],
    [r.string, 'mood', fc.constantFrom('a b', 'NULL', '', 'other')],
    [r.char, 'text', character],
    [r.literal('NULL', 'a b', ''), 'mood', fc.constantFrom('NULL', 'a b', '')],
    [r.uuid, 'uuid', mostly(fc.uuid(), 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11')],
    [r.raw, 'int8', mostly(fc.integer().map(String), '+1')],
    [r.bytes, 'bytea', fc.uint8Array({ maxLength: 5 })],
    [r.timestamp, 'timestamptz', mostly(instant, new Date(-8e15))],
    [r.timestamp, 'timestamp', instant],
    [r.timestamp, 'date', mostly(day, new Date(1))],
    [
      r.isoTimestamp,
      'timestamptz',
      mostly(
        instant.map((date) => date.toISOString().replace('Z', '007Z')),
        'infinity',
        '+294276-12-31T23:59:59.999999Z',
        '2024-01-01T00:00:00Z',
      ),
    ],
    [
      r.localDate,
      'date',
      mostly(
        day.map((date) => spell(date)),
        '-infinity',
        '5874897-12-31',
        '5874898-01-01',
        '2024-01-01 12:00',
      ),
    ],
    [r.interval, 'interval', mostly(intervals, { months: 0.5, days: 0, microseconds: 0n }, '1 day')],
    [
      r.interval,
      'interval day to second(3)',
      mostly(
        intervals.map((each) => ({ ...each, microseconds: (each.microseconds / 1000n) * 1000n })),
        { months: 0, days: 0, microseconds: 1n },
      ),
    ],
    [r.localTime, 'time', mostly(times, '24:00:01', '23:59:60', '12:00:00+01')],
    [r.localTime, 'time(1)', fc.constantFrom('09:30:00', '24:00:00', '09:30:00.5', '09:30:00.55')],
    [
      r.unknown,
      'jsonb',
      mostly(
        fc.dictionary(fc.constantFrom('a', '"'), fc.oneof(text, fc.integer()), { noNullPrototype: true }),
        '{"a":1}',
        { a: 1n },
        { a: new Date(0) },
      ),
    ],
    [r.range(r.long), 'int8range', rangesOf([-(2n ** 63n), 0n, 2n ** 63n - 1n], true)],
    [r.range(r.decimal), 'numrange', rangesOf(['-Infinity', '0.10', '0.100000000000000000001', 'NaN'])],
    [r.range(r.double), 'floats', rangesOf([-Infinity, 5e-324, 0.1, 1e300])],
    [r.range(r.localDate), 'daterange', rangesOf(['0044-03-15 BC', '2024-02-29', 'infinity'], true)],
    [
      r.range(r.isoTimestamp),
      'tstzrange',
      rangesOf(['-infinity', '-000043-03-15T00:00:00.000001Z', '1900-01-01T00:00:00.999999Z']),
    ],
    [r.range(r.string), 'words', rangesOf(WORDS)],
    [r.multirange(r.string), 'words_multirange', fc.array(rangesOf(WORDS), { maxLength: 1 })],
    [
      r.composite(r.tuple(r.field(r.long), r.nullable(r.field(r.string)))),
      'entry',
      fc.tuple(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.option(text)),
    ],
    [D.string, 'text', text],
    [
      z.object({ n: z.number() }),
      'json',
      mostly(fc.record({ n: fc.integer() }, { noNullPrototype: true }), { n: 1, extra: 1 }, { n: 'x' }),
    ],
  ] as [r.ColumnType<unknown>, string, Values][]
).map(([type, sql, values]) => ({ type, sql, values }))

/** The types that need pgvector. */
export const VECTOR_TYPES: readonly Type[] = [
  { type: r.vector, sql: 'vector', values: mostly(vectors, [], [NaN], [1e39]) },
  { type: r.vector, sql: 'halfvec(2)', values: mostly(fc.tuple(halves, halves), [1], [1, 65520]) },
]

class Pair {
  constructor(
    readonly left: unknown,
    readonly right: unknown,
  ) {}
}

class Bean {
  private _item: unknown = null
  getItem() {
    return this._item
  }
  setItem(item: unknown) {
    this._item = item
    return this
  }
}

const few = (values: Values) => fc.array(values, { maxLength: 3 })
const object = (properties: Record<string, Values>) => fc.record(properties, { noNullPrototype: true })
const fieldOf = ({ type, sql, values }: Type): Writable => ({
  mapper: r.field(type),
  columns: (key, prefix) => [[prefix + key, sql]],
  values,
})
const wrapped = (inner: Writable, mapper: r.Mapper<unknown>, values: Values): Writable => ({
  ...inner,
  mapper,
  values,
})

/** A mapper of several properties. It has a prefix of its own, so that it can stand beside others. */
function group(
  mapper: r.Mapper<unknown>,
  parts: Record<string, Writable>,
  values: Values,
  id: number,
  tag?: string,
): Writable {
  const columns = (_: string, prefix: string) => [
    ...(tag ? [[`${prefix}${id}_${tag}`, 'text'] as [string, string]] : []),
    ...Object.entries(parts).flatMap(([key, part]) => part.columns(key, `${prefix}${id}_`)),
  ]
  return { mapper: r.prefixed(`${id}_`)(mapper), columns, values }
}

const scalar = fc.constantFrom(...TYPES)
const jsonType = fc.constantFrom('json', 'jsonb', 'text')

export const { writable } = fc.letrec<{
  writable: Writable
  two: [Writable, Writable, number]
  document: Writable
}>((tie) => ({
  two: fc.tuple(tie('writable'), tie('writable'), fc.noBias(fc.nat(999_999))),
  document: tie('writable'),
  writable: fc.oneof(
    { maxDepth: 3, depthSize: 'medium' },
    { arbitrary: scalar.map(fieldOf), weight: 3 },
    scalar.map(({ type, sql, values }) =>
      fieldOf({ type: r.array(r.nullable(r.field(type))), sql: `${sql}[]`, values: few(fc.option(values)) }),
    ),
    scalar
      .filter(({ sql }) => !sql.startsWith('json'))
      .map(({ type, sql, values }) =>
        fieldOf({
          type: r.array(r.array(type)),
          sql: `${sql}[]`,
          values: few(mostly(fc.tuple(values, values), [])),
        }),
      ),
    fc
      .tuple(tie('document'), jsonType)
      .map(([{ mapper, values }, sql]) => fieldOf({ type: r.json(mapper), sql, values })),
    fc
      .tuple(tie('document'), jsonType)
      .map(([{ mapper, values }, sql]) =>
        fieldOf({ type: r.json(r.array(mapper)), sql, values: few(values) }),
      ),
    fc.tuple(tie('document'), jsonType).map(([{ mapper, values }, sql]) =>
      fieldOf({
        type: r.record(mapper),
        sql,
        values: fc.dictionary(fc.oneof(text, fc.constant('__proto__')), values, {
          maxKeys: 2,
          noNullPrototype: true,
        }),
      }),
    ),
    tie('writable').map(inComposite),
    tie('writable').map((inner) => wrapped(inner, r.nullable(inner.mapper), fc.option(inner.values))),
    tie('writable').map((inner) =>
      wrapped(inner, r.option(inner.mapper), fc.oneof(fc.constant(O.none), inner.values.map(O.some))),
    ),
    tie('writable').map((inner) =>
      wrapped(inner, r.withDefault(-7)(inner.mapper), fc.oneof(inner.values, fc.constant(-7))),
    ),
    tie('writable').map((inner) => wrapped(inner, r.ifMissing(0)(r.lazy(() => inner.mapper)), inner.values)),
    tie('writable').map((inner) =>
      wrapped(
        inner,
        r.map(
          (value) => [value],
          (boxed) => boxed[0],
        )(inner.mapper),
        fc.tuple(inner.values),
      ),
    ),
    tie('two').map(([a, b, id]) =>
      group(
        r.struct({ a: a.mapper, b: b.mapper, c: r.skip(1) }),
        { a, b },
        object({ a: a.values, b: b.values, c: fc.constant(1) }),
        id,
      ),
    ),
    tie('two').map(([a, b, id]) =>
      group(
        r.extend({ b: b.mapper })(r.struct({ a: a.mapper, b: r.field(r.int) })),
        { a, b },
        object({ a: a.values, b: b.values }),
        id,
      ),
    ),
    tie('two').map(([left, right, id]) =>
      group(
        r.construct(Pair, ['left', left.mapper], ['right', right.mapper]),
        { left, right },
        fc.tuple(left.values, right.values).map((both) => new Pair(...both)),
        id,
      ),
    ),
    tie('two').map(([item, , id]) =>
      group(
        r.ClassMapper.of(Bean, { fields: { item: item.mapper } }),
        { item },
        item.values.map((value) => new Bean().setItem(value)),
        id,
      ),
    ),
    tie('two').map(([a, b, id]) => {
      const mapper = r.sum('kind', {
        less: r.struct({ a: a.mapper }),
        more: r.struct({ a: a.mapper, b: b.mapper }),
      })
      return group(
        mapper,
        { a, b },
        fc.oneof(object({ a: a.values }), object({ a: a.values, b: b.values })),
        id,
        'kind',
      )
    }),
  ),
}))
