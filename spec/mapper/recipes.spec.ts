// A mapper that is built again shares the plans of the first. One that differs in anything must not.
import assert from 'node:assert/strict'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import * as E from 'fp-ts/lib/Either.js'
import * as D from 'io-ts/lib/Decoder.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { bindOf, mapperOf, plansOf } from '../../src/mapper/mapper.js'
import { rightOf } from '../support/either.js'

const n = () => r.field('n1', r.int)
const nothing = () => r.field('none', r.int)
const pair = () => r.struct({ a1: r.field(r.int), b1: r.field(r.int) })
const classOf = (initial: number) =>
  class Same {
    none = 0
    a1 = 0
    b1 = 0
    kept = initial
    setNone(none: number) {
      this.none = none
    }
    setAbsent(kept: number) {
      this.kept = kept
    }
  }
const [One, Two] = [classOf(1), classOf(2)]
const [twice, thrice] = [(value: number) => value * 2, (value: number) => value * 3]
const [accept, refuse] = [(value: number) => E.right(value), () => E.left('no')]
const [emptyList, otherEmptyList] = [[], []]
const isTheFirst = (list: unknown) => list === emptyList

type Build = () => r.Mapper<unknown>
const both = <A>(first: A, second: A, build: (argument: A) => r.Mapper<unknown>): [Build, Build] => [
  () => build(first),
  () => build(second),
]
const around = (combinator: (mapper: r.Mapper<number>) => r.Mapper<unknown>) =>
  both('a1', 'b1', (column) => combinator(r.field(column, r.int)))

// The names in a pair have the same length and the same last letter, so that the two have the same hash.
const PAIRS: Record<string, [Build, Build]> = {
  'column type': both<r.ColumnType<unknown>>(r.int, r.long, (type) => r.field('a1', type)),
  decoder: both<D.Decoder<unknown, unknown>>(D.number, D.string, (decoder) => r.field('a1', decoder)),
  literal: both('x1', 'y1', (value) => r.field('tag1', r.literal(value))),
  array: both<r.ColumnType<unknown>>(r.int, r.long, (type) => r.field('list', r.array(type))),
  json: both('a1', 'b1', (key) => r.field('document', r.json(r.field(key, r.int)))),
  rename: around((mapper) => mapper),
  at: both(0, 1, (position) => r.at(position)(r.field(r.int))),
  prefix: both('a1', 'b1', (prefix) => r.prefixed(prefix)(r.field('', r.int))),
  skip: both(1, 2, (value) => r.skip(value)),
  'skip with undefined': [() => r.skip(), () => r.skip(undefined)],
  default: both(0, -0, (value) => r.withDefault(value)(nothing())),
  'default list': both(emptyList, otherEmptyList, (value) =>
    r.map(isTheFirst)(r.withDefault(value)(nothing())),
  ),
  ifMissing: both(1, 2, (value) => r.ifMissing(value)(r.field('absent', r.int))),
  map: both(twice, thrice, (f) => r.map(f)(n())),
  mapWith: both<r.Converter<number, number>>(accept, refuse, (converter) => r.mapWith(converter)(n())),
  'map and mapWith': [() => r.map(accept)(n()), () => r.mapWith(accept)(n())],
  'struct key': both('x1', 'y1', (key) => r.struct({ [key]: n() })),
  keyedBy: both('a1', 'b1', (key) => r.keyedBy(key)(pair())),
  'sum column': both('tag1', 'gag1', (column) => r.sum(column, { x1: n() })),
  'sum variant': both('x1', 'y1', (name) => r.sum('tag1', { [name]: n() })),
  class: both(One, Two, (target) => r.ClassMapper.of(target, { fields: {} })),
  'class field': both('a1', 'b1', (name) => r.ClassMapper.of(One, { fields: { [name]: r.int } })),
  ...Object.fromEntries(
    ['defaultNullValueForPrimitives', 'strict', 'publicFields'].map((option) => [
      option,
      both(true, false, (value) => r.ClassMapper.of(One, { fields: {}, [option]: value })),
    ]),
  ),
  'inside nullable': around(r.nullable),
  'inside attempt': around(r.attempt),
  'inside exact': around(r.exact),
  'inside struct': around((value) => r.struct({ value })),
  'inside tuple': around((value) => r.tuple(value)),
  'inside sum': around((x1) => r.sum('tag1', { x1 })),
  'inside many': around((value) => r.keyedBy('n')(r.struct({ n: n(), values: r.many(value) }))),
  'inside a class': around((a1) => r.ClassMapper.of(One, { fields: { a1 } })),
}

const row = { a1: 1, b1: 2, n1: 3, none: null, tag1: 'x1', gag1: 'y1', list: [4], document: { a1: 5, b1: 6 } }
const outcomeOf = (mapper: r.Mapper<unknown>) => r.decodeAll(mapper)([row, { ...row, b1: 7 }])
const unshared = (mapper: r.Mapper<unknown>) => mapperOf(bindOf(mapper))

setFlagsFromString('--expose-gc')
async function collectGarbage() {
  await nextTurn()
  runInNewContext('gc()')
}

for (const [name, [build, buildOther]] of Object.entries(PAIRS)) {
  test(`mappers that differ by ${name} keep their own behaviour`, async () => {
    // So that the first one finds the place of its hash free.
    await collectGarbage()
    const [first, other] = [build(), buildOther()]
    const expected = [outcomeOf(unshared(first)), outcomeOf(unshared(other))]
    assert.notDeepEqual(expected[0], expected[1])
    assert.deepEqual([outcomeOf(first), outcomeOf(other)], expected)
    assert.equal(plansOf(build()), plansOf(first))
  })
}

test('what a function in a mapper holds is let go with the mapper', async () => {
  const held = (() => {
    const table = new Map([[3, 'three']])
    assert.equal(
      rightOf(
        r
          .map((key: number) => table.get(key))(n())
          .decode(row),
      ),
      'three',
    )
    return new WeakRef(table)
  })()
  await collectGarbage()
  assert.equal(held.deref(), undefined)
})

test.run()
