// Column types on plain objects.
import * as D from 'io-ts/lib/Decoder.js'
import { test } from 'uvu'
import { field, raw, string } from '../../src/index.js'
import { assertHas, leftOf } from '../support/either.js'

test('an io-ts decoder may meet a bigint, or throw', () => {
  assertHas(leftOf(field(D.string).decode({ n: 1n })), { _tag: 'TypeMismatch', actual: 'bigint' })
  const throwing = D.map((text: string) => JSON.parse(text))(D.string)
  assertHas(leftOf(field(throwing).decode({ n: '{' })), { _tag: 'ConversionFailed', cause: /SyntaxError/ })
})

test('a union decoder names each of its members', () => {
  const error = leftOf(field(D.struct({ a: D.union(D.string, D.boolean) })).decode({ doc: { a: 1 } }))
  assertHas(error, { path: ['a'], expected: 'string | boolean' })
})

test('text types refuse other kinds of value in plain objects', () => {
  assertHas(leftOf(field(string).decode({ a: 1 })), { actual: 'number' })
  assertHas(leftOf(field(raw).decode({ a: Buffer.of(1) })), { actual: 'Uint8Array' })
})

test.run()
