// The splitting of `:name`, held against the server: each expression must give the value that it was made to give.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { test } from 'uvu'
import { array, field, int, query, string } from '../../src/index.js'
import { numberParameters } from '../../src/text/named-parameters.js'
import { db } from '../support/db.js'

const VALUES = { a: "it's :b", b: '$1', é_1: '', n: 2 }
const PARAMETERS = { a: string, b: string, é_1: string, n: int }

type Expression = readonly [sql: string, value: string]

const PIECES = [
  ':a',
  ':n',
  ':x',
  '::',
  ':=',
  '$1',
  '$$',
  '$t$',
  "'",
  '"',
  '\\',
  '--',
  '/*',
  '*/',
  '\n',
  ' ',
  'e',
  '[',
  ']',
  '(',
  ';',
]
const noise = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((pieces) => pieces.join(''))
const escaped = (text: string) => text.replace(/['\\]/g, '\\$&')
const withoutComments = (text: string) => text.replace(/[*/]/g, '')

const gap = fc.oneof(
  fc.constantFrom('', ' ', '\n'),
  noise.map((text) => ` --${text.replaceAll('\n', '')}\n`),
  fc
    .tuple(noise, noise)
    .map(([inner, outer]) => ` /*${withoutComments(outer)} /* ${withoutComments(inner)} */ :a */`),
)

const leaf = fc.oneof(
  fc.constantFrom<Expression>(
    [':a', VALUES.a],
    [':b::text', VALUES.b],
    ['(:é_1)', ''],
    [':n::int::text', '2'],
    ["(array['x','y','z'])[:n]", 'y'],
    ["(array['x','y','z'])[case when true then :n::int end]", 'y'],
    ["array_to_string((array['x','y','z'])[:n : :n], '')", 'y'],
    ["(select array_to_string((array['x','y','z'])[1:n], '') from (select 1 n) s)", 'x'],
    ["(select array_to_string((array['x','y','z'])[a:b], '') from (select 2 a, 3 b) s)", 'yz'],
    ["(select array_to_string((array['x','y','z'])[(a) :b], '') from (select 1 a, 2 b) s)", 'xy'],
    ["(select array_to_string((array['x','y','z'])[:n:b], '') from (select 3 b) s)", 'yz'],
    ['(array[:a, :b])[2]', VALUES.b],
    ['make_interval(days:=:n)::text', '2 days'],
    ["(select 'x' limit:n::int)", 'x'],
    ["(select a$1 from (select 'x' a$1) s)", 'x'],
    ["text'\\'", '\\'],
  ),
  noise.map((text): Expression => [`'${text.replaceAll("'", "''")}'`, text]),
  noise.map((text): Expression => [`E'${escaped(text)}'`, text]),
  fc.tuple(noise, noise).map(([a, b]): Expression => [`e'${escaped(a)}' -- :x\n '${escaped(b)}'`, a + b]),
  noise.map((text): Expression => [`$q$${text}$q$`, text]),
  noise.map((text): Expression => [`(select 'x' as "_${text.replaceAll('"', '""')}")`, 'x']),
)

test('each parameter is found, and all else is left alone', async () => {
  const expressions = fc.array(fc.tuple(gap, leaf, gap), { minLength: 1, maxLength: 8 })
  for (const parts of fc.sample(expressions, { seed: 22, numRuns: 300 })) {
    const items = parts.map(([before, [sql], after]) => `${before}${sql}${after}`)
    const text = `select array[${items.join()}]::text[] where (:a::text, :b::text, :é_1::text, :n::int) is not null`
    const given = await db.run(query.forObject(text, PARAMETERS, field(array(string)))(VALUES))()
    assert.deepEqual(given, { _tag: 'Right', right: parts.map(([, [, value]]) => value) }, text)
  }
})

test("the colons of json_object are SQL's own", () => {
  const { text } = numberParameters(
    "select json_object('a':b, c:d, 'e': :f, :g value :h), json_objectagg(k:v)",
  )
  assert.equal(text, "select json_object('a':b, c:d, 'e': $1, $2 value $3), json_objectagg(k:v)")
})

test.run()
