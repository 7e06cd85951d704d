// The short ways to a number must give what the language's own conversions give.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { test } from 'uvu'
import { bigIntOf, fastDouble, fastWhole } from '../../src/text/number.js'

const SEEDED = { seed: 3, numRuns: 20_000 }
const digits = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength, size: 'max' })
const sign = fc.constantFrom('', '-')

/** Gives the share of the texts that took the short way. */
function assertDoubles(texts: readonly string[]): number {
  const taken = texts.filter((text) => !Number.isNaN(fastDouble(text)))
  for (const text of taken) assert.equal(fastDouble(text), Number(text), text)
  return taken.length / texts.length
}

test('a double is the one that Number gives', () => {
  const texts = fc.tuple(sign, digits(17), digits(17)).map(([s, whole, part]) => `${s}${whole}.${part}`)
  assert.ok(assertDoubles(fc.sample(texts, SEEDED)) > 0.7)
  assert.equal(assertDoubles(['0', '-0', '-0.0', '7', '999999999999999', '0.000000000000001']), 1)
})

test('so is one at the middle between two doubles, or a last digit away from it', () => {
  const SCALE = 10n ** 15n
  const middles = fc.sample(fc.tuple(fc.bigInt(2n ** 52n, 2n ** 53n - 1n), fc.bigInt(4n, 53n)), SEEDED)
  const texts = middles.flatMap(([significand, shift]) =>
    [-1n, 0n, 1n].map((step) => {
      const scaled = (((2n * significand + 1n) * SCALE) >> shift) + step
      return `${scaled / SCALE}.${String(scaled % SCALE).padStart(15, '0')}`
    }),
  )
  const share = assertDoubles(texts)
  assert.ok(share > 0.5 && share < 1)
})

test('other text is left to the general readers', () => {
  const others = [
    '',
    '-',
    '.',
    '1.',
    '.5',
    '-.5',
    '1.2.3',
    '1,5',
    '+1',
    ' 1',
    '1 ',
    '1e5',
    '1.5e5',
    '--1',
    'NaN',
    '١',
  ]
  for (const text of [...others, '1234567890123456']) {
    assert.equal(fastDouble(text), NaN, text)
    assert.equal(fastWhole(text), NaN, text)
  }
})

test('a bigint is the one that BigInt gives', () => {
  const edges = [0, 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER]
  for (const whole of [...edges, ...edges.map((edge) => -edge), ...fc.sample(fc.maxSafeInteger(), SEEDED)])
    assert.equal(bigIntOf(whole), BigInt(whole))
})

test.run()
