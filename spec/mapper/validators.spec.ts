// Other libraries' validators as column types.
import assert from 'node:assert/strict'
import { type } from 'arktype'
import * as t from 'io-ts'
import { test } from 'uvu'
import * as v from 'valibot'
import * as z from 'zod'
import * as r from '../../src/index.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const { array, field, json, struct } = r

for (const [name, schema] of Object.entries({
  Zod: z.object({ tags: z.array(z.enum(['a'])), n: z.number() }),
  Valibot: v.object({ tags: v.array(v.picklist(['a'])), n: v.number() }),
  ArkType: type({ tags: "'a'[]", n: 'number' }),
})) {
  test(`a schema of ${name} is a column type, and its words stay out of logs`, () => {
    class Holder {
      @r.Column(schema) doc = null
    }
    const good = { tags: ['a'], n: 1 }
    assert.deepEqual(rightOf(field(json(array(schema))).decode({ doc: JSON.stringify([good]) })), [good])
    assertHas(rightOf(r.ClassMapper.of(Holder).decode({ doc: good })), { doc: good })
    const error = leftOf(
      struct({ doc: field(schema) }).decode({ doc: { tags: ['a', 'secret'], n: 'secret' } }),
    )
    assert.deepEqual([error, ...error.also].map(({ _tag, path }) => `${_tag} ${path.join()}`).sort(), [
      'TypeMismatch doc,n',
      'TypeMismatch doc,tags,1',
    ])
    assert.doesNotMatch(r.draw(error) + JSON.stringify(error), /secret/)
    assert.match(r.draw(error, { values: true }), /cause: .*number/)
  })
}

test('a validator that fails and names no issue gives a TypeMismatch', () => {
  const schema = { '~standard': { version: 1 as const, vendor: 'terse', validate: () => ({ issues: [] }) } }
  const codec = new t.Type('Terse', t.number.is, () => t.failures<number>([]), t.identity)
  for (const [validator, expected] of [
    [field(schema), 'a value that the terse schema accepts'],
    [field(codec), 'Terse'],
  ] as const) {
    const error = leftOf(struct({ n: validator }).decode({ n: 1 }))
    assertHas(error, { _tag: 'TypeMismatch', path: ['n'], expected, value: 1 })
  }
})

test.run()
