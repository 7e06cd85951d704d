import assert from 'node:assert/strict'
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import { at, exact, field, int, nullable, prefixed, rename, string, struct, tuple } from '../../src/index.js'
import { fault, one } from '../support/db.js'
import { assertHas } from '../support/either.js'

const id = field(int)

test('a key matches whatever its case and separators', async () => {
  const mapper = struct({ addressLine1: field(string), userID: id, fullName: id, xRay: id })
  assert.deepEqual(
    await one(`select 'x' as address_line_1, 7 as user_id, 8 as "Full Name", 9 as "x-ray"`, mapper),
    {
      addressLine1: 'x',
      userID: 7,
      fullName: 8,
      xRay: 9,
    },
  )
})

test('the exact name wins, and two equally good ones are ambiguous', async () => {
  assert.deepEqual(await one('select 1 as user_id, 2 as "userId"', struct({ userId: id })), { userId: 2 })
  assertHas(await fault('select 1 as user_id, 2 as userid', struct({ userId: id })), {
    _tag: 'AmbiguousColumn',
  })
})

test('an explicit name ignores only case', async () => {
  assert.equal(await one('select 0, 1 as user_id', field('USER_ID', int)), 1)
  assertHas(await fault('select 1 as user_id', rename('userId')(id)), {
    _tag: 'MissingColumn',
    message: /did you mean "user_id"/,
  })
})

test('a doubled column is ambiguous only where it is read by name', async () => {
  const query = 'select 1 as id, 2 as id, 3 as n'
  assertHas(await fault(query, struct({ id })), { _tag: 'AmbiguousColumn', positions: [0, 1], column: 'id' })
  assert.deepEqual(await one(query, struct({ id: at(1)(id), n: id })), { id: 2, n: 3 })
})

test('a field alone reads the only column', async () => {
  assert.equal(await one('select 1 as whatever', id), 1)
  assertHas(await fault('select 1, 2', id), { _tag: 'AmbiguousColumn', positions: [0, 1] })
  assertHas(await fault('select', id), { _tag: 'MissingColumn', available: [] })
})

test('a tuple reads by index, or by name', async () => {
  assert.deepEqual(await one("select 1, 'a', 3 as n", tuple(id, field(string), struct({ n: id }))), [
    1,
    'a',
    { n: 3 },
  ])
  assertHas(await fault('select 1', tuple(id, id)), { _tag: 'MissingColumn', path: [1] })
})

test("a nested struct's key is no prefix, and prefixes add up", async () => {
  const inner = struct({ id, name: field('title', int) })
  const mapper = struct({ plain: inner, deep: pipe(inner, prefixed('b_'), prefixed('a_')) })
  assert.deepEqual(await one('select 1 as id, 2 as title, 3 as a_b_id, 4 as a_b_title', mapper), {
    plain: { id: 1, name: 2 },
    deep: { id: 3, name: 4 },
  })
})

test('the outer rename wins, through other combinators', async () => {
  assert.equal(await one('select 1 as a, 2 as b', pipe(field('a', int), nullable, rename('b'))), 2)
})

test('rename and at refuse a mapper of several columns', async () => {
  for (const point of [rename('a'), at(0)]) {
    assertHas(await fault('select 1 as a, 2 as b', point(struct({ a: id, b: id }))), {
      _tag: 'InvalidMapper',
    })
  }
})

test('exact refuses each column that is not read', async () => {
  const error = await fault('select 1 as id, 2 as b, 3 as c', exact(struct({ id })))
  assertHas(error, { _tag: 'UnexpectedColumn', column: 'b' })
  assertHas(error, {
    also: [{ ...error, column: 'c', message: error.message.replace('"b"', '"c"'), also: [] }],
  })
  assert.deepEqual(await one('select 1 as id', exact(struct({ id }))), { id: 1 })
})

test('exact under a prefix answers for that prefix', async () => {
  const mapper = struct({ a: pipe(struct({ id }), exact, prefixed('a_')) })
  assert.deepEqual(await one('select 1 as a_id, 2 as age', mapper), { a: { id: 1 } })
  assertHas(await fault('select 1 as a_id, 2 as a_x', mapper), { _tag: 'UnexpectedColumn', column: 'a_x' })
})

test('one mapper serves more layouts than it remembers', async () => {
  const mapper = struct({ id })
  for (let round = 0; round < 2; round++) {
    for (let n = 0; n < 20; n++)
      assert.deepEqual(await one(`select ${'0, '.repeat(n)} ${n} as id`, mapper), { id: n })
  }
  assertHas(await fault("select 'a' as id", mapper), { actual: 'text' })
})

test.run()
