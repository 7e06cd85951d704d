// `construct`, `extend`, `option`, `lazy` and `record`.
import assert from 'node:assert/strict'
import { pipe } from 'fp-ts/lib/function.js'
import * as O from 'fp-ts/lib/Option.js'
import { test } from 'uvu'
import * as v from 'valibot'
import * as z from 'zod'
import * as r from '../../src/index.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const { array, construct, extend, field, int, json, keyedBy, lazy, many, record, string, struct } = r
const [n, text] = [field(int), field(string)]
const all = <A>(mapper: r.Mapper<A>, rows: object[]) => rightOf(r.decodeAll(mapper)(rows))
const inJson = <A>(inner: r.ColumnType<A> | r.Mapper<A>, document: string) =>
  field(json(inner)).decode({ document })

class Album {
  constructor(
    readonly id: number,
    readonly tags: string[],
  ) {
    if (id < 0) throw new Error('negative')
  }
}
class Props {
  constructor(readonly props: { id: number; tags: string[] }) {}
}

test('construct passes named arguments, or a struct whole, and folds by either', () => {
  const rows = [
    { id: 1, tags: 'a' },
    { id: 1, tags: 'b' },
  ]
  assert.deepEqual(all(keyedBy('id')(construct(Album, ['id', n], ['tags', many(text)])), rows), [
    new Album(1, ['a', 'b']),
  ])
  const whole = struct({ id: n, tags: many(text) })
  for (const mapper of [keyedBy('id')(construct(Props, whole)), construct(Props, keyedBy('id')(whole))])
    assert.deepEqual(all(mapper, rows), [new Props({ id: 1, tags: ['a', 'b'] })])
  const Plain = struct({ album: construct(Album, ['id', n], ['tags', r.skip(() => [])]) })
  assertHas(leftOf(Plain.decode({ id: -1 })), { _tag: 'SetterFailed', path: ['album'], cause: /negative/ })
  assertHas(leftOf(Plain.decode({ id: 'x' })), { _tag: 'TypeMismatch', path: ['album', 'id'] })
})

test('extend adds and replaces, keeps the key, and keeps the prefix to the base', () => {
  const Base = pipe(struct({ id: n, name: text, gone: n }), keyedBy('id'), r.prefixed('a_'))
  const rows = [
    { a_id: 1, a_name: 'x', tag: 'p' },
    { a_id: 1, a_name: 'x', tag: 'q' },
  ]
  const More = pipe(Base, extend({ gone: r.skip(0), tag: many(text) }))
  assert.deepEqual(all(More, rows), [{ id: 1, name: 'x', gone: 0, tag: ['p', 'q'] }])
  assert.deepEqual(all(pipe(More, extend({ id: field('tag', string) })), rows), [
    { id: 'p', name: 'x', gone: 0, tag: ['p', 'q'] },
  ])
  const ByBoth = pipe(Base, extend({ gone: r.skip(0), tag: text }), keyedBy('name', 'tag'))
  assert.deepEqual(
    all(ByBoth, [...rows, ...rows]).map(({ tag }) => tag),
    ['p', 'q'],
  )
  assert.deepEqual(all(r.nullable(More), [{ a_id: null, a_name: null, tag: null }]), [null])
  const Either = pipe(
    r.sum('kind', { a: struct({ id: n }), b: r.map(() => ({ id: 0 }))(r.skip()) }),
    extend({ ['__proto__']: n }),
  )
  assert.deepEqual(Object.entries(rightOf(Either.decode({ kind: 'b', ['__proto__']: 2 }))), [
    ['id', 0],
    ['__proto__', 2],
  ])
})

test('option is nullable as an Option', () => {
  assert.deepEqual(all(r.option(n), [{ n: 1 }, { n: null }]), [O.some(1), O.none])
})

test("lazy recurs inside JSON with exact digits, up to JSON's depth limit", () => {
  interface Link {
    id: bigint
    next: Link | null
  }
  const make = (): r.Mapper<Link> =>
    struct({ id: field(r.long), next: r.nullable(field(json(lazy(() => make())))) })
  const Link: r.Mapper<Link> = struct({ id: field(r.long), next: r.nullable(field(json(lazy(() => Link)))) })
  const chain = (depth: number, last = 'null') =>
    `${'{"id":9007199254740993,"next":'.repeat(depth)}${last}${'}'.repeat(depth)}`
  for (const mapper of [Link, make()]) {
    let depth = 0
    for (let link: Link | null = rightOf(inJson(mapper, chain(1000))); link; link = link.next)
      depth += Number(link.id - 2n ** 53n)
    assert.equal(depth, 1000)
    assertHas(leftOf(inJson(mapper, chain(1001))), { message: /more than 1000 deep/ })
    assertHas(leftOf(inJson(mapper, chain(2, '{"id":0.5,"next":null}'))), { path: ['next', 'next', 'id'] })
  }
})

test('record reads any keys, from JSON and from plain objects', () => {
  const prices = rightOf(inJson(record(r.decimal), '{"__proto__": 1.10, "": 2}'))
  assert.deepEqual(Object.entries(prices), [
    ['__proto__', '1.10'],
    ['', '2'],
  ])
  assert.equal(Object.getPrototypeOf(prices), Object.prototype)
  assert.deepEqual(rightOf(field(record(struct({ n }))).decode({ v: { a: { n: 1 } } })), { a: { n: 1 } })
  assertHas(leftOf(inJson(record(array(int)), '{"a": [1, "x"]}')), { _tag: 'TypeMismatch', path: ['a', 1] })
  assertHas(leftOf(inJson(record(int), '{"a": 1, "a": 2}')), { _tag: 'AmbiguousColumn', path: ['a'] })
  for (const value of [[1], new Map([['a', 1]]), 1])
    assertHas(leftOf(field(record(int)).decode({ value })), { expected: 'an object' })
})

test('each mistake names its fix', () => {
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- these calls are wrong on purpose
  const loose: any = r
  const Self: r.Mapper<unknown> = struct({ a: lazy(() => Self), b: lazy(() => Self) })
  const endless = (): r.Mapper<unknown> => struct({ a: lazy(() => endless()), b: lazy(() => endless()) })
  for (const [mapper, message] of [
    [loose.construct(Album, n, n), /needs a name, as in \['id', field\(int\)\]/],
    [loose.construct(Album, { id: n }), /a name with a mapper/],
    [loose.construct(Album, ['id', int]), /wrap it in field/],
    [loose.construct(Album, ['id', n], ['id', n]), /"id" twice/],
    [loose.construct(() => 1), /takes a class first/],
    [loose.ClassMapper.of(Props), /use construct/],
    [
      loose.extend({ a: n })(construct(Props, struct({ id: n, tags: r.skip(() => []) }))),
      /mapper of plain objects/,
    ],
    [loose.extend(struct({ n }))(struct({})), /object of mappers, got a mapper/],
    [loose.fromTable(struct({}))(n), /fromTable\('users'\)/],
    [loose.fromTable('users', struct({}))(n), /mapper goes after it/],
    [loose.lazy(n), /not a mapper; write lazy\(\(\) => Tree\)/],
    [lazy(() => assert.fail('early')), /define its mapper before/],
    [Self, /contains itself.*json/],
    [endless(), /contains itself/],
    [loose.option(int), /wrap it in field/],
    [loose.struct({ a: z.string() }), /wrap it in field/],
    [loose.struct({ a: record(int) }), /wrap it in field/],
    [field(v.pipeAsync(v.number())), /must be synchronous/],
    [r.attempt(field(z.number().refine(async () => true))), /must be synchronous/],
  ])
    assertHas(leftOf((mapper as r.Mapper<unknown>).decode({ id: 1 })), { _tag: 'InvalidMapper', message })
})

test.run()
