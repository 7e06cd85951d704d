// What the bulk methods give, and what they leave where a value or the source is bad.
import assert from 'node:assert/strict'
import { createReadStream } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { Readable } from 'node:stream'
import { setTimeout as sleep } from 'node:timers/promises'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import '../support/db.js'
import { assertHas, leftOf } from '../support/either.js'
import { liveMegabytes } from '../support/memory.js'
import { given, n, refused, rowsOf, run, text, trigger } from './setup.js'

const { nullable, struct, table } = r
const Row = struct({ id: n, v: text, w: nullable(n) })
const T = table('t', Row, { key: ['id'], optional: ['v', 'w'] })
const PLAIN = "create table t (id int primary key, v text default 'default', w int);"
const TABLES = {
  'plain table': PLAIN,
  'table with a trigger': PLAIN + trigger('before insert or update on t', 'return new'),
}
const METHODS = ['insertAll', 'insertAllReturning', 'upsertAll', 'upsertAllReturning', 'patchAll'] as const
const rows = (length: number, v = '') => Array.from({ length }, (_, id) => ({ id, v, w: null }))
/** With 1,500 rows of it, a write has more than one chunk. */
const LONG = 'x'.repeat(1000)

for (const [kind, create] of Object.entries(TABLES)) {
  test(`a ${kind} gives its rows back in the order of the values`, async () => {
    const db = (await given(create)).promises
    const values = rows(1500, LONG).map(({ id, v }) => ({ id: (id * 7) % 1500, ...(id % 100 > 0 && { v }) }))
    const stored = values.map((value) => ({ v: 'default', w: null, ...value }))
    assert.deepEqual(await db.insertAllReturning(T, values), stored)
    assert.deepEqual(await db.insertAllReturning(T, []), [])
    const again = [{ id: 2000, v: 'a' }, { id: 0 }, { id: 2000, w: 1 }, { id: 2000, v: 'b' }, { id: 2000 }]
    assert.deepEqual(await db.upsertAllReturning(T, again), [
      { id: 2000, v: 'a', w: null },
      { id: 0, v: 'default', w: null },
      { id: 2000, v: 'a', w: 1 },
      { id: 2000, v: 'b', w: 1 },
      { id: 2000, v: 'b', w: 1 },
    ])
  })

  test(`patchAll of a ${kind} sets what each value has, and counts those that found their row`, async () => {
    const db = (await given(`${create} insert into t select generate_series(1, 3), 'old', 0`)).promises
    const values = [
      { id: 1, v: 'a' },
      { id: 9, v: 'none' },
      { id: 1, v: 'b' },
      { id: 2, w: null, v: undefined },
      { id: 3 },
      { id: 8 },
    ]
    assert.equal(await db.patchAll(T, values), 4)
    assert.deepEqual(await rowsOf('select * from t order by id'), [
      [1, 'b', 0],
      [2, 'old', null],
      [3, 'old', 0],
    ])
    await refused(db.patchAll(T, [{ id: 1 }, { v: 'a' } as never]), { row: 1, path: ['id'], phase: 'write' })
    await refused(db.patchAll(T, [{ id: 1 }, null as never]), { row: 1, path: [], phase: 'write' })
    await refused(db.patchAll(table('t', Row), []), { code: 'INVALID_ARGUMENT', message: /key/ })
  })

  test(`a bad value for a ${kind} has its row and path, and nothing is stored`, async () => {
    const db = (await given(`${create} insert into t values (-1, 'old')`)).promises
    for (const method of METHODS) {
      const first = method === 'patchAll' ? [{ id: -1, v: 'new' }] : [{ id: -2 }]
      const values = [...first, ...rows(1500, LONG), { id: 1500, w: 0.5 }]
      await refused(db[method](T, values), { row: 1501, path: ['w'], phase: 'write', outcome: undefined })
      assert.deepEqual(await rowsOf('select v from t'), [['old']], method)
    }
  })

  test(`the rows that a ${kind} gives back are under the limits of a list`, async () => {
    const db = (await given(create, { maxRows: 3 })).promises
    for (const method of ['insertAllReturning', 'upsertAllReturning'] as const) {
      await refused(db[method](T, rows(4)), { _tag: 'ResultTooLarge', maxRows: 3, outcome: undefined })
      await run("alter table t alter v set default nullif('a', 'a')")
      const unreadable = { row: 2, path: ['v'], phase: undefined, outcome: undefined }
      await refused(db[method](T, [...rows(2), { id: 2 }]), unreadable)
      const swallowing = db.transaction((tx) => tx[method](T, rows(4)).catch(() => undefined))
      await refused(swallowing, { code: 'TRANSACTION_ROLLED_BACK' })
      assert.deepEqual(await rowsOf('select from t'), [])
    }
    assert.equal(await db.insertAll(T, rows(4)), 4)
    assert.equal((await db.insertAllReturning(T, rows(7), { ifAbsent: true })).length, 3)
  })
}

test('patchAll changes nothing where a key has several rows', async () => {
  const db = (await given('create table t (id int, v text, w int); insert into t values (0), (1), (1)'))
    .promises
  await refused(db.patchAll(T, rows(2, 'new')), {
    _tag: 'IncorrectResultSize',
    actual: 2,
    outcome: undefined,
  })
  assert.deepEqual(await rowsOf('select from t where v is not null'), [])
})

test('patchAll goes by a key that the server generates', async () => {
  const { promises: db } = await given(
    'create table t (id int generated always as identity primary key, v text, w int); insert into t default values',
  )
  const Generated = table('t', Row, { key: ['id'], generated: ['id'] })
  assert.equal(await db.patchAll(Generated, [{ id: 1, v: 'a' }]), 1)
  assert.deepEqual(await rowsOf('select v from t'), [['a']])
})

test('the methods that count run in bounded memory', async () => {
  const db = (await given(PLAIN)).promises
  const length = 40_000
  let [before, peak] = [0, 0]
  async function* source() {
    for (let id = 0; id < length; id++) {
      if (id % 20_000 === 19_999) peak = Math.max(peak, (await liveMegabytes()) - before)
      yield { id, v: Buffer.alloc(1000, `${id}`).toString() }
    }
  }
  for (const write of [
    () => db.insertAll(T, source(), { ifAbsent: true }),
    () => db.upsertAll(T, source()),
    () => db.patchAll(T, source()),
  ]) {
    before = await liveMegabytes()
    assert.equal(await write(), length)
    assert.ok(peak < 15, `${peak} MB for 40 MB of cells`)
  }
})

test('a source that fails before it is read gives its error, and is closed', async () => {
  const db = await given(PLAIN)
  const missing = () => createReadStream(join(import.meta.dirname, 'missing'))
  for (const method of METHODS) {
    const stream = missing()
    const task = db[method](T, stream)
    await sleep(10)
    assertHas(leftOf<r.DbError>(await task()), { code: 'ENOENT', message: /while reading the values/ })
    assert.equal(stream.destroyed, true)
  }
  for (const source of [() => createInterface({ input: missing() }), () => Readable.toWeb(missing())])
    await refused(db.promises.insertAll(T, source() as never), { code: 'ENOENT' })
})

test('a write that fails before it reads closes a stream, and leaves a generator for another run', async () => {
  const db = await given(PLAIN)
  for (const [call, code] of [
    [(values: never) => db.promises.insertAll(table('missing', Row), values), '42P01'],
    [(values: never) => db.promises.upsertAll(T, values, { on: ['v'] }), '42P10'],
    [(values: never) => db.promises.upsertAll(T, values, { on: [] }), 'INVALID_ARGUMENT'],
    [(values: never) => db.withSignal(AbortSignal.abort()).promises.patchAll(T, values), '57014'],
  ] as const) {
    const stream = Readable.from(rows(2))
    await refused(call(stream as never), { code })
    assert.equal(stream.destroyed, true)
    const generator = (function* () {
      yield* rows(2)
    })()
    await refused(call(generator as never), { code })
    assert.equal(await db.promises.upsertAll(T, generator), 2)
  }
})

test('a cell of 50 MB that is full of escapes is stored', async () => {
  const db = (await given(PLAIN)).promises
  for (const [method, part] of [
    ['insertAll', '1\t2\n'],
    ['upsertAll', '1"2\\'],
  ] as const) {
    assert.equal(await db[method](T, [{ id: 1, v: part.repeat(12.5e6) }]), 1)
    assert.equal(
      await db.queryForObject('select count(*) from t where v = repeat($1, 12500000)', [part], n),
      1,
    )
  }
})

test.run()
