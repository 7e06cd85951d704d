// Cells with millions of escapes or containers. Each is read or written in a heap of a few times its size.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import fc from 'fast-check'
import { test } from 'uvu'
import { replaceEach } from '../../src/base/replace.js'
import * as r from '../../src/index.js'
import { JsonContainer, JsonScanner } from '../../src/json/json.js'
import { MOST_ELEMENTS, TOO_MANY_ELEMENTS } from '../../src/text/array.js'
import { db, sql } from '../support/db.js'
import { rightOf } from '../support/either.js'

test('insertAll stores a cell with 25 million escapes', async () => {
  await sql`create table notes (body text)`
  const Notes = r.table('notes', r.struct({ body: r.field(r.string) }))
  assert.equal(rightOf(await db.insertAll(Notes, [{ body: '1\t2\n'.repeat(12.5e6) }])()), 1)
  const [stored] = await sql`select body = repeat(E'1\\t2\\n', 12500000) as is_equal from notes`
  assert.equal(stored!.is_equal, true)
})

test('each parser and printer handles a large cell in a small heap', () => {
  const flags = ['--max-old-space-size=150', '--import', 'tsx']
  const printed = execFileSync(process.execPath, [...flags, 'spec/text/large-cells.ts'], { encoding: 'utf8' })
  assert.deepEqual(printed.trim().split('\n'), ['copy', 'array', 'bytes', 'JSON string', 'JSON nesting'])
})

test('a JSON array with more elements than a list can hold is refused', () => {
  const scanner = new JsonScanner('[0,0,0]')
  const array = scanner.value(0) as JsonContainer
  scanner.enter(array)
  array.itemCount = MOST_ELEMENTS - 2
  scanner.skip(1)
  assert.equal(scanner.next(array), true)
  scanner.skip(1)
  assert.throws(() => scanner.next(array), { refusal: TOO_MANY_ELEMENTS })
})

test('replaceEach gives what replace gives for a long text', () => {
  const piece = fc.string({ unit: fc.constantFrom('a', '\\', '"', '😀', '\ud83d'), minLength: 1 })
  const bracket = (match: string) => `<${match}>`
  for (const text of fc.sample(piece, { seed: 7, numRuns: 20 }).map((each) => each.repeat(40_000)))
    for (const pattern of [/["\\]/g, /\\[^]|\p{Surrogate}/gu])
      assert.ok(replaceEach(text, pattern, bracket) === text.replace(pattern, bracket))
})

test.run()
