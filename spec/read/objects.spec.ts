import assert from 'node:assert/strict'
import * as D from 'io-ts/lib/Decoder.js'
import { test } from 'uvu'
import {
  decodeAll,
  field,
  int,
  keyedBy,
  nullable,
  raw,
  string,
  struct,
  toDecoder,
  tuple,
} from '../../src/index.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const User = struct({ id: field(int), fullName: nullable(field(string)) })

test('decode reads keys as columns, detached too', () => {
  const { decode } = User
  assert.deepEqual(rightOf(decode({ full_name: 'Ann', id: '1', more: 0 })), { id: 1, fullName: 'Ann' })
  assert.deepEqual(rightOf(tuple(field(int), field(raw)).decode([1, true])), [1, 'true'])
})

test('null and undefined are NULL, and an absent or inherited key is a missing column', () => {
  for (const fullName of [null, undefined])
    assert.deepEqual(rightOf(User.decode({ id: 1, fullName })), { id: 1, fullName: null })
  assertHas(leftOf(User.decode({ id: 1 })), { _tag: 'MissingColumn', available: ['id'], row: undefined })
  assertHas(leftOf(User.decode(Object.create({ id: 1, fullName: null }))), { _tag: 'MissingColumn' })
})

test('what is no object is a TypeMismatch', () => {
  for (const row of [null, undefined, 1, 'text', () => 1])
    assertHas(leftOf(User.decode(row)), { _tag: 'TypeMismatch', expected: 'an object' })
  for (const rows of [null, {}, 'text'])
    assertHas(leftOf(decodeAll(User)(rows as never)), { expected: 'a list of rows' })
})

test("decodeAll follows each object's own keys, and names the one at fault", () => {
  const rows = [
    { id: 1, fullName: 'a' },
    { fullName: 'b', id: 2 },
    { id: 3, full_name: 'c' },
    { id: 4, full_name: 'd', x: 0 },
  ]
  assert.deepEqual(
    rightOf(decodeAll(User)(rows.values())),
    ['a', 'b', 'c', 'd'].map((fullName, at) => ({ id: at + 1, fullName })),
  )
  assertHas(leftOf(decodeAll(User)([rows[0], { id: 2 }])), { _tag: 'MissingColumn', row: 1 })
  assertHas(leftOf(decodeAll(User)([rows[0], rows[0], { id: 'x', fullName: null }])), {
    _tag: 'TypeMismatch',
    row: 2,
    actual: 'string',
  })
  assert.deepEqual(rightOf(decodeAll(User)([])), [])
})

test('a throwing getter or iterator is a Left', () => {
  const cause = new Error('boom')
  function* rows() {
    yield { id: 1, fullName: null }
    throw cause
  }
  assertHas(leftOf(decodeAll(User)(rows())), { _tag: 'ConversionFailed', cause, row: 1 })
  const endless = new Proxy([], {
    get: (list, key) => (key === 'length' ? assert.fail(cause) : Reflect.get(list, key)),
  })
  assertHas(leftOf(decodeAll(User)(endless)), { _tag: 'ConversionFailed', cause })
  assertHas(
    leftOf(
      User.decode({
        fullName: null,
        get id() {
          throw cause
        },
      }),
    ),
    { _tag: 'ConversionFailed', cause },
  )
})

test('a long list keeps its length and its order, from an array or an iterator, folded or not', () => {
  const Id = struct({ id: field(int) })
  for (const length of [8191, 8192, 8193, 16384, 16385, 20000]) {
    const objects = Array.from({ length }, (_, id) => ({ id }))
    assert.deepEqual(rightOf(decodeAll(Id)(objects)), objects)
    assert.deepEqual(rightOf(decodeAll(Id)(objects.values())), objects)
    assert.deepEqual(rightOf(decodeAll(keyedBy('id')(Id))([...objects, ...objects])), objects)
  }
})

test('a long array gives what its iterator gives, whatever stands out in it', () => {
  const awkward = '"]; throw 1; //'
  const rowAt = (id: number) => ({ 0: id, ['__proto__']: id % 7, [awkward]: id % 2 ? null : 'text' })
  const Row = struct({ 0: field(int), ['__proto__']: field(int), [awkward]: nullable(field(string)) })
  const strangers: [unknown, 'Left' | 'Right'][] = [
    [rowAt(1), 'Right'],
    [{ ...rowAt(1), more: 1 }, 'Right'],
    [{ 0: 1, [awkward]: null, ['__proto__']: 2 }, 'Right'],
    [{ 0: 1, ['__proto__']: 2 }, 'Left'],
    [Object.assign(Object.create({ [awkward]: null }), { 0: 1 }), 'Left'],
    [Object.setPrototypeOf({ 0: 1, ['__proto__']: 2 }, { [awkward]: null }), 'Left'],
    [{ ...rowAt(1), 0: 'text' }, 'Left'],
    [Object.defineProperty(rowAt(1), 0, { get: () => assert.fail('a getter') }), 'Left'],
    [[1], 'Left'],
    ['1', 'Left'],
    [null, 'Left'],
  ]
  for (const [stranger, tag] of strangers) {
    for (const row of [0, 1, 4999]) {
      const objects = Array.from({ length: 6000 }, (_, id) => (id === row ? stranger : rowAt(id)))
      const result = decodeAll(Row)(objects)
      assert.deepEqual(result, decodeAll(Row)(objects.values()))
      assertHas(result, { _tag: tag })
      if (result._tag === 'Left') assertHas(result.left, { row })
    }
  }
})

test("an array's own iterator is followed", () => {
  const objects = Object.assign([{ id: 1 }], { [Symbol.iterator]: () => [{ id: 2 }].values() })
  assert.deepEqual(rightOf(decodeAll(field(int))(objects)), [2])
})

test('a copy is a plain object that owns its keys, whatever they are', () => {
  for (const key of ['id', '0', 'toString', 'constructor', '__proto__', 'Object', '"]; throw 1; //\u2028']) {
    const copy = rightOf(struct({ [key]: field(int) }).decode({ [key]: 1 }))
    assert.equal(Object.getPrototypeOf(copy), Object.prototype)
    assert.deepEqual(Object.getOwnPropertyDescriptors(copy), Object.getOwnPropertyDescriptors({ [key]: 1 }))
  }
})

test('toDecoder composes with io-ts, whose draw then quotes no cell', () => {
  const Users = D.array(toDecoder(User))
  assert.deepEqual(rightOf(Users.decode([{ id: 1n, fullName: null }])), [{ id: 1, fullName: null }])
  const text = D.draw(leftOf(Users.decode([{ id: 2n ** 40n, fullName: 'secret' }])))
  assert.match(text, /column "id"/)
  assert.doesNotMatch(text, /secret/)
})

test.run()
