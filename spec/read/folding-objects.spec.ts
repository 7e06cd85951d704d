// Folding plain objects.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import {
  decodeAll,
  field,
  ifMissing,
  int,
  keyedBy,
  long,
  many,
  map,
  prefixed,
  string,
  struct,
  unknown,
  type Mapper,
} from '../../src/index.js'
import { rightOf } from '../support/either.js'

const id = field(int)
const text = field(string)
const byId = keyedBy('id')

test('a converter runs once for each object, on the complete list', async () => {
  const seen: number[] = []
  const mapper = pipe(
    struct({
      id,
      n: pipe(
        many(id),
        map((all) => seen.push(all.length)),
      ),
    }),
    byId,
  )
  rightOf(
    decodeAll(mapper)([
      { id: 1, n: 1 },
      { id: 2, n: 1 },
      { n: 2, id: 1 },
    ]),
  )
  assert.deepEqual(seen, [2, 1])
})

test('objects with one key may have different properties, in any order', () => {
  const Owner = byId(struct({ id, pets: many(field('pet', string)) }))
  const mapper = byId(
    struct({
      id,
      owner: ifMissing(null)(prefixed('o_')(Owner)),
      tag: many(text),
      note: ifMissing('none')(many(text)),
    }),
  )
  const rows = [
    { id: 1, o_id: 7, o_pet: 'cat', tag: 'a', note: 'x' },
    { id: 1, tag: 'b' },
  ]
  assert.deepEqual(rightOf(decodeAll(mapper)(rows)), [
    { id: 1, owner: { id: 7, pets: ['cat'] }, tag: ['a', 'b'], note: ['x'] },
  ])
  assert.deepEqual(rightOf(decodeAll(mapper)(rows.toReversed())), [
    { id: 1, owner: null, tag: ['b', 'a'], note: ['x'] },
  ])
})

test('keys of plain objects are equal only where their values are', () => {
  class Opaque {
    #text: string
    constructor(text: string) {
      this.#text = text
    }
    toString() {
      return this.#text
    }
  }
  const count = (key: Mapper<unknown>, ids: unknown[]) => {
    const rows = ids.map((id) => ({ id, other: 0 }))
    return [byId, keyedBy('id', 'other')].map(
      (keyed) => rightOf(decodeAll(keyed(struct({ id: key, other: id })))(rows)).length,
    )
  }
  assert.deepEqual(count(id, [3, '3', 3n, '3.0']), [1, 1])
  assert.deepEqual(count(field(long), ['9007199254740993', 9007199254740993n, 9007199254740992n]), [2, 2])
  assert.deepEqual(count(field(unknown), [1, '1', true, 'true']), [4, 4])
  assert.deepEqual(count(field(unknown), [new Opaque('a'), new Opaque('b')]), [2, 2])
})

test('keys are found whether or not they arrive in order', () => {
  const key = fc.oneof(fc.nat(40), fc.nat(40).map(String))
  const sorted = fc
    .array(fc.nat(60), { maxLength: 60, size: 'max' })
    .map((keys) => keys.toSorted((a, b) => a - b))
  const keys = fc
    .tuple(sorted, fc.boolean(), fc.array(key))
    .map(([run, asText, rest]) => [...(asText ? run.map(String) : run), ...rest])
  const decode = decodeAll(keyedBy('k')(struct({ k: field(unknown) })))
  for (const all of fc.sample(keys, { seed: 5, numRuns: 300 }))
    assert.deepEqual(decode(all.map((k) => ({ k }))), E.right([...new Set(all)].map((k) => ({ k }))))
})

test.run()
