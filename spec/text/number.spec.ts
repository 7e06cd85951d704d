// The short ways to a number must give what the language's own conversions give.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { test } from 'uvu'
import { parseJson } from '../../src/json/json.js'
import { JsonNumber } from '../../src/json/tokens.js'
import { fastWhole } from '../../src/text/number.js'

const SEEDED = { seed: 3, numRuns: 20_000 }
const digits = (maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...'0123456789'), minLength: 1, maxLength, size: 'max' })
const sign = fc.constantFrom('', '-')

function scannedDouble(text: string): unknown {
  const value = parseJson(text)
  return value instanceof JsonNumber ? value.double : value
}

/** Gives the share of the texts that took the short way. */
function assertDoubles(texts: readonly string[]): number {
  const taken = texts.filter((text) => !Number.isNaN(scannedDouble(text)))
  for (const text of taken) assert.equal(scannedDouble(text), Number(text), text)
  return taken.length / texts.length
}

test('a double in JSON is the one that Number gives', () => {
  const texts = fc
    .tuple(sign, digits(17), digits(17))
    .map(([s, whole, part]) => `${s}${BigInt(whole)}.${part}`)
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
    assert.equal(fastWhole(text), NaN, text)
  }
})

test.run()
