// The builders that are compiled for each shape.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import { field, int, struct } from '../../src/index.js'
import { rightOf } from '../support/either.js'

const id = field(int)

test('names stay text in generated code', () => {
  const keys = ['__proto__', 'constructor', '"]; throw 1; //', '${x}`\\', 'a\nb\u2028', '', '0']
  const row = Object.fromEntries(keys.map((key, index) => [key, index]))
  const value = rightOf(struct(Object.fromEntries(keys.map((key) => [key, id]))).decode(row))
  assert.deepEqual(Object.entries(value), Object.entries(row))
  assert.equal(Object.getPrototypeOf(value), Object.prototype)
})

test('more shapes than are remembered all work', () => {
  for (let n = 0; n < 600; n++)
    assert.deepEqual(rightOf(struct({ [`k${n}`]: id }).decode({ [`k${n}`]: n })), { [`k${n}`]: n })
})

// This comes last, since a refusal is remembered.
test('closures take over when `new Function` stops working after start-up', () => {
  const early = struct({ early: id })
  assert.deepEqual(rightOf(early.decode({ early: 1 })), { early: 1 })
  const { Function } = globalThis
  try {
    for (const Thrown of [TypeError, EvalError]) {
      globalThis.Function = new Proxy(Function, {
        construct: () => {
          throw new Thrown('Code generation from strings disallowed for this context')
        },
      })
      assert.deepEqual(rightOf(struct({ late: id }).decode({ late: 2 })), { late: 2 })
      assert.deepEqual(rightOf(early.decode({ other: 0, early: 3 })), { early: 3 })
    }
  } finally {
    globalThis.Function = Function
  }
})

test.run()
