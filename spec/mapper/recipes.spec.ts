// A mapper that is built again takes over the plan of the first. One that differs in anything must not.
import assert from 'node:assert/strict'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import * as E from 'fp-ts/lib/Either.js'
import * as D from 'io-ts/lib/Decoder.js'
import postgres from 'postgres'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { bindOf, mapperOf, plansOf } from '../../src/mapper/mapper.js'
import { connect, url } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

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
  nesting: [() => r.tuple(r.tuple(n()), n()), () => r.tuple(r.tuple(n(), n()))],
  'where an argument stands': [
    () => r.tuple(r.skip(), r.skip('skip')),
    () => r.tuple(r.skip('skip'), r.skip()),
  ],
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

const QUERY = `select 1 as a1, b1, 3 as n1, null::int as none, 'x1' as tag1, 'y1' as gag1, array[4] as list,
  '{"a1": 5, "b1": 6}'::json as document from unnest(array[2, 7]) b1`
// One connection, since each has prepared statements of its own.
const on = r.database(connect({ max: 1 }))
const outcomeOf = (mapper: r.Mapper<unknown>) => on.queryForList(QUERY, mapper)()
const unshared = (mapper: r.Mapper<unknown>) => mapperOf(bindOf(mapper), [Symbol()])

/** Runs a mapper, built anew each time, until its plan is kept. */
async function settle(build: Build) {
  for (let turn = 0; turn < 5; turn++) await outcomeOf(build())
}

for (const [name, builds] of Object.entries(PAIRS)) {
  test(`mappers that differ by ${name} keep their own behaviour`, async () => {
    const expected = [await outcomeOf(unshared(builds[0]())), await outcomeOf(unshared(builds[1]()))]
    assert.notDeepEqual(expected[0], expected[1])
    for (const first of [0, 1]) {
      await settle(builds[first]!)
      const twins = [builds[first]!(), builds[first]!()]
      for (const twin of twins) assert.deepEqual(await outcomeOf(twin), expected[first])
      const [one, other] = twins.map((twin) => plansOf(twin).latest!)
      assert.equal(one === other, one!.faults.length === 0)
      assert.deepEqual(await outcomeOf(builds[1 - first]!()), expected[1 - first])
    }
  })
}

test('a constructor that threw is tried again by the next mapper', async () => {
  let isReady = false
  class Late {
    a1 = isReady ? 0 : assert.fail('not ready')
  }
  const build = () => r.ClassMapper.of(Late, { fields: { a1: r.int } })
  await settle(build)
  assertHas(leftOf(await outcomeOf(build())), { _tag: 'InvalidMapper' })
  isReady = true
  assert.equal(rightOf(await outcomeOf(build()))[0]!.a1, 1)
})

setFlagsFromString('--expose-gc')
async function assertFreed(held: WeakRef<object>, meanwhile: () => Promise<unknown>) {
  await nextTurn()
  await meanwhile()
  runInNewContext('gc()')
  assert.equal(held.deref(), undefined)
}

test("a mapper's function is let go, while others of its form keep running", async () => {
  const run = async () => {
    const lookUp = (key: number) => key
    await settle(() => r.map(lookUp)(n()))
    return new WeakRef(lookUp)
  }
  await assertFreed(await run(), run)
})

test("an ended pool's parser is let go", async () => {
  const run = async () => {
    const parse = (text: string) => text.toUpperCase()
    const pool = postgres(url, {
      max: 1,
      max_lifetime: null,
      types: { loud: { to: 25, from: [25], parse, serialize: String } },
    })
    for (let turn = 0; turn < 5; turn++)
      assert.equal(rightOf(await r.database(pool).queryForObject("select 'a'", r.field(r.unknown))()), 'A')
    await pool.end()
    return new WeakRef(parse)
  }
  await assertFreed(await run(), run)
})

test.run()
