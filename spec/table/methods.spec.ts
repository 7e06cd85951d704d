// What holds for every method of a table: each kind of mapper, signals, events, round trips, and whose fault an error is.
import assert from 'node:assert/strict'
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { sql } from '../support/db.js'
import { startRelay } from '../support/relay.js'
import { given, n, newPool, refused, rowsOf, text, trigger } from './setup.js'

const { field, struct, table } = r
const Row = struct({ id: n, v: text })
const T = table('t', Row, { key: ['id'] })
const CREATE = 'create table t (id int primary key, v text, kind text, w int);'
const row = (id: number, v = 'a') => ({ id, v })

class Made {
  readonly #v: string
  constructor(
    readonly id: number,
    v: string,
  ) {
    this.#v = v
  }
  get v() {
    return this.#v
  }
}

class Bean {
  @r.Column(r.int) id = 0
  private _v = ''
  getV() {
    return this._v
  }
  setV(v: string) {
    this._v = v
  }
}

const Sum = r.sum('kind', { even: Row, odd: struct({ id: n, v: text, w: n }) })
const KINDS: Record<string, [r.Mapper<unknown>, (id: number, v: string) => object]> = {
  struct: [Row, row],
  'keyed struct': [r.keyedBy('id')(Row as never), row],
  sum: [Sum, (id, v) => (id % 2 === 0 ? { id, v } : { id, v, w: id })],
  construct: [r.construct(Made, ['id', n], ['v', text]), (id, v) => new Made(id, v)],
  ClassMapper: [r.ClassMapper.of(Bean), (id, v) => Object.assign(new Bean(), { id, _v: v })],
}

for (const [kind, [mapper, make]] of Object.entries(KINDS)) {
  const Rows = table('t', mapper as typeof Row, { key: ['id'] })
  const value = (id: number, v = 'a') => make(id, v) as ReturnType<typeof row>
  // A comparison does not see a private field.
  const same = (actual: unknown, expected: unknown) => {
    const texts = (values: unknown) => [values].flat().map((each) => (each as Made).v)
    assert.deepEqual([actual, texts(actual)], [expected, texts(expected)])
  }
  const useAll = async (db: r.PromiseDatabase) => {
    same(await db.insertIfAbsent(Rows, value(1)), value(1))
    same(await db.insertAllReturning(Rows, [value(3), value(2)]), [value(3), value(2)])
    assert.equal(await db.insertAll(Rows, [value(3, 'b'), value(4)], { ifAbsent: true }), 1)
    same(await db.upsert(Rows, value(1, 'b'), { update: [] }), value(1))
    same(await db.upsert(Rows, value(1, 'b'), { update: ['v'] }), value(1, 'b'))
    same(await db.upsertAllReturning(Rows, [value(2), value(2, 'b')]), [value(2), value(2, 'b')])
    assert.equal(await db.patchAll(Rows, [value(3, 'b'), row(4, 'b'), value(5)]), 2)
    same(await db.find(Rows, value(3, 'b')), value(3, 'b'))
    for (const id of [1, 2, 3, 4]) same(await db.delete(Rows, { id }), value(id, 'b'))
  }

  test(`the methods work for a ${kind}, on a pool, in a transaction and under a signal`, async () => {
    const db = await given(CREATE)
    await useAll(db.promises)
    await db.promises.transaction(useAll)
    await db.promises.transaction((tx) => tx.transaction(useAll))
    await useAll(db.withSignal(new AbortController().signal).promises)
  })
}

test("a sum's variant is updated as a whole", async () => {
  const db = (await given(CREATE)).promises
  const Sums = table('t', Sum, { key: ['id'] })
  await db.insert(Sums, { id: 1, v: 'a', w: 1 })
  assert.deepEqual(await db.upsert(Sums, row(1, 'b'), { update: ['v'] }), { id: 1, v: 'b', w: 1 })
  assert.deepEqual(await db.upsert(Sums, row(1, 'c'), { update: ['w'] as never }), row(1, 'b'))
  assert.equal(await db.patchAll(Sums, [{ id: 1, v: 'd', w: 2 }]), 1)
  assert.deepEqual(await rowsOf('select kind, w from t'), [['odd', 2]])
  assert.deepEqual(await db.upsertAllReturning(Sums, [row(1)]), [row(1)])
})

/** Calls that succeed in this order on an empty table and leave it empty, each with its number of rows. */
const CALLS: [r.QueryEvent['method'], number, (db: r.PromiseDatabase) => Promise<unknown>][] = [
  ['insert', 1, (db) => db.insert(T, row(1))],
  ['insertIfAbsent', 0, (db) => db.insertIfAbsent(T, row(1))],
  ['insertIfAbsent', 1, (db) => db.insertIfAbsent(T, row(2))],
  ['upsert', 1, (db) => db.upsert(T, row(2, 'b'))],
  ['upsert', 1, (db) => db.upsert(T, row(2), { update: [] })],
  ['patch', 1, (db) => db.patch(T, { id: 1 }, { v: 'b' })],
  ['find', 1, (db) => db.find(T, { id: 1 })],
  ['find', 0, (db) => db.find(T, { id: 9 })],
  ['delete', 1, (db) => db.delete(T, { id: 1 })],
  ['insertAll', 1, (db) => db.insertAll(T, [row(1), row(2)], { ifAbsent: true })],
  ['insertAllReturning', 2, (db) => db.insertAllReturning(T, [row(3), row(4)])],
  ['upsertAll', 2, (db) => db.upsertAll(T, [row(3), row(5)])],
  ['upsertAllReturning', 2, (db) => db.upsertAllReturning(T, [row(3), row(3)])],
  ['patchAll', 1, (db) => db.patchAll(T, [row(3), row(9)])],
]

test('each call is one event, with its method, its table and its rows', async () => {
  const events: r.QueryEvent[] = []
  const db = (await given(CREATE, { onQuery: (event) => events.push(event) })).promises
  for (const [, , call] of CALLS) await call(db)
  assert.deepEqual(
    events.map(({ method, rows, table, error }) => [method, rows, table, error]),
    CALLS.map(([method, rows]) => [method, rows, T, undefined]),
  )
})

test('an abort ends a call that waits for a lock, and nothing is stored', async () => {
  const db = await given(CREATE)
  await db.promises.check(T)
  await sql.begin(async (other) => {
    await other`lock table t`
    for (const [, , call] of CALLS)
      await refused(call(db.withSignal(AbortSignal.timeout(20)).promises), { code: '57014' })
  })
  assert.deepEqual(await rowsOf('select from t'), [])
})

test('a warm call for one row takes one round trip, with or without triggers', async () => {
  const relay = await startRelay()
  for (const triggers of [
    '',
    trigger('before insert or update or delete on t', 'return coalesce(new, old)'),
  ]) {
    await given(CREATE + triggers)
    const db = newPool({ max: 1 }, relay.url).db.promises
    const singles = CALLS.filter(([method]) => !method.includes('All'))
    for (const [, , call] of singles) await call(db)
    await db.update('delete from t')
    for (const [method, , call] of singles) {
      relay.trips = 0
      await call(db)
      assert.equal(relay.trips, 1, method)
    }
  }
  relay.close()
})

test("only the faults of a caller's value have the phase write", async () => {
  const { promises: db } = await given(
    'create table t (id int primary key, v text, span interval, doc jsonb); insert into t values (1, null)',
  )
  const ById = <A extends { id: number }>(mapper: r.Mapper<A>) => table('t', mapper, { key: ['id' as never] })
  const throwing = () => assert.fail('thrown')
  const Converted = ById(struct({ id: n, v: pipe(text, r.map(String, throwing)) }))
  const Nested = ById(struct({ id: n, doc: field(r.json(r.array(struct({ a: n })))) }))
  for (const [call, path] of [
    [() => db.insert(T, { id: 2, v: 5 } as never), ['v']],
    [() => db.insert(T, { id: 2 } as never), ['v']],
    [() => db.insert(T, 'row' as never), []],
    [() => db.insert(T, Object.defineProperty(row(2), 'v', { get: throwing })), ['v']],
    [() => db.insert(Converted, row(2)), ['v']],
    [() => db.insert(Nested, { id: 2, doc: [{ a: 0.5 }] }), ['doc', 0, 'a']],
    [() => db.insert(ById(struct({ id: n, span: text })), { id: 2, span: '24 h' }), ['span']],
    [() => db.insert(table('t', Row, { optional: ['v'] }), { id: 2 }), ['v']],
    [() => db.patch(T, { id: 1 }, { v: '\0' }), ['v']],
    [() => db.find(T, { id: 0.5 }), ['id']],
    [() => db.find(T, Object.defineProperty({ id: 1 }, 'id', { get: throwing })), ['id']],
    [() => db.update('select $1::int', [r.param(r.int, 0.5)]), []],
  ] as const)
    await refused(call(), { phase: 'write', path })

  const Spans = ById(struct({ id: n, v: text, span: r.nullable(text) }))
  for (const [call, _tag] of [
    [() => db.transaction((tx) => tx.patch(Spans, { id: 1 } as never, { span: '1 day' })), 'TypeMismatch'],
    [() => db.find(T, { id: 1 }), 'TypeMismatch'],
    [() => db.insert(table('t', Row, { generated: ['v'] }), { id: 2 }), 'TypeMismatch'],
    [() => db.insert(ById(struct({ id: n, v: field(r.boolean) })), { id: 2, v: true }), 'TypeMismatch'],
    [() => db.insert(ById(struct({ id: n, other: n })), { id: 2, other: 1 }), 'MissingColumn'],
    [() => db.insert(ById(struct({ id: n, v: pipe(text, r.map(String)) })), row(2)), 'InvalidMapper'],
  ] as const)
    await refused(call(), { _tag, phase: undefined })
})

test('isoTimestamp takes the text of toISOString, and no other that would read back changed', async () => {
  const db = (await given('create table t (at timestamptz, list timestamp[], doc jsonb)')).promises
  const iso = field(r.isoTimestamp)
  const Times = table(
    't',
    struct({ at: iso, list: field(r.array(r.isoTimestamp)), doc: field(r.json(struct({ iso }))) }),
  )
  const times = (at: string) => ({ at, list: [at], doc: { iso: at } })
  for (const [at, stored] of [
    [new Date(1500).toISOString(), '1970-01-01T00:00:01.500000Z'],
    ['2020-02-03T04:05:06.000Z', '2020-02-03T04:05:06.000000Z'],
  ] as const) {
    assert.deepEqual(await db.insert(Times, times(at)), times(stored))
    assert.deepEqual(await db.delete(Times, { at }), times(stored))
  }
  for (const at of ['2020-02-03T04:05:06.000+01:00', '2020-02-03T04:05:06Z'])
    await refused(db.insert(Times, times(at)), { message: /another form/ })
})

test('a private field that nothing reads asks for a getter', async () => {
  const db = (await given(CREATE)).promises
  class Closed {
    readonly #v: string
    constructor(
      readonly id: number,
      v: string,
    ) {
      this.#v = v
    }
    describe() {
      return this.#v
    }
  }
  class Child extends Closed {}
  // A compiler makes this of a private field for an older target.
  const texts = new WeakMap<object, string>()
  class Compiled {
    readonly id: number
    constructor(id: number, v: string) {
      this.id = id
      texts.set(this, v)
    }
  }
  for (const Class of [Closed, Child, Compiled]) {
    const Rows = table('t', r.construct(Class as typeof Closed, ['id', n], ['v', text]), { key: ['id'] })
    await refused(db.insert(Rows, new Class(1, 'a') as Closed), { path: ['v'], message: /getter/ })
  }
})

test.run()
