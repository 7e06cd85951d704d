// Mappers as values.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import { field, int, mapWith, struct } from '../../src/index.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const n = field(int)
const cause = new Error('boom')
const boom = (): never => {
  throw cause
}

test('a mapper does not follow the object that it was made of', () => {
  const properties: Record<string, typeof n> = { a: n }
  const mapper = struct(properties)
  properties.b = n
  assert.deepEqual(rightOf(mapper.decode({ a: 1 })), { a: 1 })
  assert.ok(Object.isFrozen(mapper))
})

test("an async converter's rejection does not end the process", async () => {
  const error = leftOf(mapWith((async () => boom()) as never)(n).decode({ n: 1 }))
  await new Promise(setImmediate)
  assertHas(error, { _tag: 'ConversionFailed', message: /must give an Either/ })
})

test.run()
