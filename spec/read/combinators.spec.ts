import assert from 'node:assert/strict'
import { sequenceS } from 'fp-ts/lib/Apply.js'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import {
  Applicative,
  attempt,
  decodeAll,
  field,
  ifMissing,
  int,
  map,
  mapWith,
  nullable,
  prefixed,
  rename,
  skip,
  string,
  stringToUUID,
  struct,
  sum,
  withDefault,
  type MappingError,
} from '../../src/index.js'
import { fault, list, one } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const n = field(int)
const cause = new Error('boom')
const boom = (): never => {
  throw cause
}

test('a pipeline of each basic combinator', async () => {
  const User = struct({
    id: n,
    name: pipe(field(string), rename('username'), nullable),
    uuid: pipe(field(string), mapWith(stringToUUID)),
    points: pipe(n, withDefault(0)),
    complex: skip(),
  })
  const uuid = '00000000-0000-0000-0000-00000000000a'
  assert.deepEqual(
    await one(`select 1 as id, null as username, upper('${uuid}') as uuid, null::int as points`, User),
    {
      id: 1,
      name: null,
      uuid,
      points: 0,
      complex: null,
    },
  )
})

test("a row's faults come together, as plain data", async () => {
  const query = 'select * from (values (1, 1), (null, 1e10), (null, null)) t(a, b)'
  assert.deepEqual(await fault(query, struct({ a: n, inner: struct({ b: n }) })), {
    _tag: 'TypeMismatch',
    message: 'column "a" holds NULL, expected int; use nullable or withDefault',
    expected: 'int',
    actual: 'NULL',
    path: ['a'],
    column: 'a',
    row: 1,
    also: [
      {
        _tag: 'TypeMismatch',
        message:
          'column "b" holds a number outside -2147483648 to 2147483647, expected int; use safeInt or long',
        expected: 'int',
        actual: 'numeric',
        path: ['inner', 'b'],
        column: 'b',
        row: 1,
        also: [],
      },
    ],
  })
})

test('skip gives null, a value, or a fresh value for each row', async () => {
  const [a, b] = await list(
    'select generate_series(1, 2)',
    struct({ x: skip(), y: skip(undefined), z: skip(() => []) }),
  )
  assert.deepEqual(a, { x: null, y: undefined, z: [] })
  assert.notEqual(a?.z, b?.z)
})

test('a Left, a throw and a result that is no Either are each a ConversionFailed', async () => {
  for (const [mapper, expected] of [
    [
      pipe(
        n,
        mapWith(() => E.left('odd')),
      ),
      'odd',
    ],
    [pipe(n, mapWith(boom)), cause],
    [
      pipe(
        n,
        mapWith((value) => value as never),
      ),
      1,
    ],
    [
      pipe(
        n,
        mapWith(() => undefined as never),
      ),
      undefined,
    ],
    [pipe(n, map(boom)), cause],
  ] as const) {
    assertHas(await fault('select 1 as n', struct({ n: mapper })), {
      _tag: 'ConversionFailed',
      cause: expected,
      row: 0,
      column: 'n',
      path: ['n'],
    })
  }
})

test('a throwing fallback is a ConversionFailed', async () => {
  for (const mapper of [withDefault(boom)(n), skip(boom), ifMissing(boom)(field('other', int))]) {
    assertHas(await fault('select null::int', mapper), { _tag: 'ConversionFailed', cause })
  }
})

test('withDefault does not run what it wraps, and hides no other fault', async () => {
  assert.equal(await one('select null::int', pipe(n, map(boom), withDefault(5))), 5)
  assert.equal(await one('select 0', pipe(n, withDefault(5))), 0)
  assertHas(await fault('select 1.5', withDefault(5)(n)), { _tag: 'TypeMismatch' })
  assertHas(await fault('select 1 as a', struct({ b: nullable(n) })), { _tag: 'MissingColumn' })
  assert.equal(await one('select 1', nullable(skip(7))), 7)
})

test('nullable over a struct stands in only where all of its columns are NULL', async () => {
  const joined = pipe(
    struct({ note: nullable(field(string)), id: n, tag: skip('x') }),
    prefixed('a_'),
    nullable,
  )
  assert.deepEqual(await one('select null::text as a_note, 5 as a_id', joined), {
    note: null,
    id: 5,
    tag: 'x',
  })
  assert.equal(await one('select null::text as a_note, null::int as a_id', joined), null)
  assertHas(await fault("select 'x' as a_note, null::int as a_id", joined), {
    actual: 'NULL',
    column: 'a_id',
  })
})

test('ifMissing stands in only where none of its columns is there', async () => {
  const mapper = struct({ pair: pipe(struct({ a: n, b: n }), ifMissing('none')) })
  assert.deepEqual(await one('select 1 as c', mapper), { pair: 'none' })
  assert.deepEqual(await one('select 1 as a, 2 as b', mapper), { pair: { a: 1, b: 2 } })
  assertHas(await fault('select 1 as a', mapper), { _tag: 'MissingColumn', column: 'b' })
  assertHas(await fault('select null::int as a, 2 as b', mapper), { _tag: 'TypeMismatch' })
  assertHas(await fault('select 1 as a, 2 as a', struct({ a: ifMissing(0)(n) })), { _tag: 'AmbiguousColumn' })
})

test("attempt sets a row's fault aside, but not the columns'", async () => {
  const [good, bad, last] = await list('select unnest(array[1, null, 3]) as n', attempt(struct({ n })))
  assert.deepEqual([good, last], [E.right({ n: 1 }), E.right({ n: 3 })])
  assertHas(leftOf(bad as E.Either<MappingError, unknown>), {
    _tag: 'TypeMismatch',
    row: 1,
    path: ['n'],
    also: [],
  })
  assertHas(await fault("select 'a' as n", attempt(struct({ n }))), { _tag: 'TypeMismatch', row: undefined })
})

test('attempt leaves the faults beside it alone', async () => {
  assertHas(await fault('select null::int as a, null::int as b', struct({ a: n, b: attempt(n) })), {
    path: ['a'],
    also: [],
  })
})

const Shape = sum('kind', { circle: struct({ radius: n }), square: struct({ side: n }) })

test('sum reads only the variant that a row names', async () => {
  const query = "select * from (values ('circle', 1, null), ('square', null, 2)) t(kind, radius, side)"
  assert.deepEqual(await list(query, Shape), [{ radius: 1 }, { side: 2 }])
  assert.deepEqual(
    rightOf(
      decodeAll(Shape)([
        { kind: 'circle', radius: 1 },
        { kind: 'square', side: 2 },
      ]),
    ),
    [{ radius: 1 }, { side: 2 }],
  )
  assert.deepEqual(
    await one("select 'circle' as s_kind, 1 as s_radius, 0 as s_side", prefixed('s_')(Shape)),
    { radius: 1 },
  )
  assert.equal(
    await one('select null as kind, null::int as radius, null::int as side', nullable(Shape)),
    null,
  )
})

test('sum refuses other text, NULL and missing columns', async () => {
  for (const kind of ["'oval'", "'constructor'", 'null']) {
    assertHas(await fault(`select ${kind} as kind, 1 as radius, 1 as side`, Shape), {
      _tag: 'TypeMismatch',
      column: 'kind',
      row: 0,
    })
  }
  assertHas(await fault("select 'circle' as kind, 1 as radius", Shape), {
    _tag: 'MissingColumn',
    column: 'side',
  })
  assertHas(leftOf(Shape.decode({ kind: 'square', radius: 1 })), { _tag: 'MissingColumn', column: 'side' })
})

test('the Applicative reads one row, and reports the faults of both sides', async () => {
  const pair = sequenceS(Applicative)({ a: field('a', int), b: field('b', int) })
  assert.deepEqual(await one('select 2 as b, 1 as a', pair), { a: 1, b: 2 })
  assert.equal(leftOf(pair.decode({})).also.length, 1)
  assert.equal(await one('select', Applicative.of(boom)), boom)
})

test.run()
