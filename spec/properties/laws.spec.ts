import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import fc from 'fast-check'
import { test } from 'uvu'
import { Applicative, decodeAll, Functor, type Mapper } from '../../src/index.js'
import { mappers, rows } from './mappers.js'

const { map } = Functor
const { of, ap } = Applicative
type F = (value: unknown) => unknown
const f: F = (value) => ({ f: value })
const g: F = (value) => ({ g: value })
const functions = (mapper: Mapper<unknown>) => map(mapper, (a): F => (b) => [a, b])
const compose =
  (outer: F) =>
  (inner: F): F =>
  (value) =>
    outer(inner(value))

type Law = (u: Mapper<unknown>, v: Mapper<unknown>, w: Mapper<unknown>) => [Mapper<unknown>, Mapper<unknown>]
const LAWS: Record<string, Law> = {
  'Functor identity': (u) => [map(u, (a) => a), u],
  'Functor composition': (u) => [map(map(u, f), g), map(u, compose(g)(f))],
  'Applicative identity': (u) => [
    ap(
      of<F>((a) => a),
      u,
    ),
    u,
  ],
  'Applicative homomorphism': () => [ap(of(f), of(1)), of(f(1))],
  'Applicative interchange': (u) => [
    ap(functions(u), of(1)),
    ap(
      of((h: F) => h(1)),
      functions(u),
    ),
  ],
  'Applicative composition': (u, v, w) => [
    ap(ap(map(functions(u), compose), functions(v)), w),
    ap(functions(u), ap(functions(v), w)),
  ],
  'map agrees with ap': (u) => [map(u, f), ap(of(f), u)],
}

for (const [name, law] of Object.entries(LAWS)) {
  test(name, () => {
    const property = fc.property(mappers, mappers, mappers, rows, (u, v, w, objects) => {
      const [left, right] = law(u, v, w)
      assert.deepEqual(decodeAll(left)(objects), decodeAll(right)(objects))
    })
    fc.assert(property, { seed: 11, numRuns: 300 })
  })
}

test('generated code and closures give the same values and the same errors', () => {
  const transcript = (...flags: string[]) =>
    execFileSync(process.execPath, [...flags, '--import', 'tsx', 'spec/properties/transcript.ts'], {
      encoding: 'utf8',
      maxBuffer: 2 ** 26,
    }).split('\n')
  const generated = transcript()
  assert.deepEqual(transcript('--disallow-code-generation-from-strings'), generated)
  for (const tag of ['Left', 'Right'])
    assert.ok(generated.filter((line) => line.startsWith(`{ _tag: '${tag}'`)).length > 100)
})

test.run()
