// The parsers and printers of composites and ranges, held against the server's own.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { test } from 'uvu'
import { Refusal } from '../../src/error/refusal.js'
import { parseComposite, printComposite } from '../../src/text/composite.js'
import { parseMultirange, parseRange, printRange, type Span } from '../../src/text/range.js'
import { sql } from '../support/db.js'

const SEEDED = { seed: 23, numRuns: 400 }
const piece = fc.constantFrom(...'()[]{},"\\ \t\n\v\u00a0aé😀', '""', 'NULL', 'empty')
const member = fc.option(fc.string({ unit: piece, maxLength: 5 }), { freq: 4 })
const triple = fc.tuple(member, member, member)

const byBytes = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b))
const span = fc
  .tuple(member, member, fc.boolean(), fc.boolean())
  .filter(([a, b]) => a === null || b === null || byBytes(a, b) < 0)
  .map(([lower, upper, includesLower, includesUpper]) => ({
    lower,
    upper,
    includesLower: includesLower && lower !== null,
    includesUpper: includesUpper && upper !== null,
  }))

const asJson = (range: string) => `
  json_build_object('lower', lower(${range}), 'upper', upper(${range}),
    'includesLower', lower_inc(${range}), 'includesUpper', upper_inc(${range}))`

test.before(async () => {
  await sql.unsafe(`
    create type triple as (a text, b text, c text);
    create type words as range (subtype = text, collation = "C");
    create function parts_of_triple(t text) returns json language plpgsql as $$ begin
      return json_build_array((t::triple).a, (t::triple).b, (t::triple).c);
      exception when data_exception then return null; end $$;
    create function parts_of_words(t text) returns json language plpgsql as $$ begin
      return case when isempty(t::words) then '"empty"' else ${asJson('t::words')} end;
      exception when data_exception then return null; end $$`)
})

/** What an expression of `v` gives for each of some values, which arrive as JSON. */
async function onServer(expression: string, values: unknown[]): Promise<unknown[]> {
  const text = `select ${expression} as result from jsonb_array_elements($1::text::jsonb) with ordinality e(v, n) order by n`
  return (await sql.unsafe(text, [JSON.stringify(values)])).map(({ result }) => result as unknown)
}

const WORDS = `words(v->>'lower', v->>'upper',
  case when v->'includesLower' = 'true' then '[' else '(' end || case when v->'includesUpper' = 'true' then ']' else ')' end)`

test('a composite is printed as the server prints it, and parsed back', async () => {
  const triples = fc.sample(triple, SEEDED)
  const texts = (await onServer('row(v->>0, v->>1, v->>2)::text', triples)) as string[]
  assert.deepEqual(triples.map(printComposite), texts)
  assert.deepEqual(texts.map(parseComposite), triples)
})

test('so is a range', async () => {
  const spans = fc.sample(span, SEEDED)
  const texts = (await onServer(`${WORDS}::text`, spans)) as string[]
  assert.deepEqual(spans.map(printRange), texts)
  assert.deepEqual(texts.map(parseRange), spans)
})

test('a multirange is parsed to the ranges that the server has in it', async () => {
  const lists = fc.sample(fc.array(span, { maxLength: 4 }), SEEDED)
  const merged = `(select coalesce(range_agg(${WORDS}), '{}') from jsonb_array_elements(e.v) items(v))`
  const texts = (await onServer(`${merged}::text`, lists)) as string[]
  const expected = (await onServer(
    `to_json(array(select ${asJson('r')} from unnest(${merged}) r))`,
    lists,
  )) as Span<string>[][]
  assert.deepEqual(texts.map(parseMultirange), expected)
  assert.deepEqual(
    expected.map((spans) => `{${spans.map(printRange).join()}}`),
    texts,
  )
})

/** Valid text with a place or two changed. */
const near = (valid: fc.Arbitrary<string>) =>
  fc
    .tuple(valid, fc.array(fc.tuple(fc.nat(12), fc.nat(1), piece), { minLength: 1, maxLength: 2 }))
    .map(([text, edits]) =>
      edits
        .reduce((all, [at, cut, put]) => [...all.slice(0, at), put, ...all.slice(at + cut)], [...text])
        .join(''),
    )

test('of damaged text, the parsers take only what the server reads in the same way', async () => {
  const triples = fc.sample(near(triple.map(printComposite)), SEEDED)
  const takenTriples = triples.filter((text) => (parseComposite(text) as unknown[]).length === 3)
  assert.deepEqual(
    takenTriples.map(parseComposite),
    await onServer("parts_of_triple(v #>> '{}')", takenTriples),
  )

  const ranges = fc.sample(near(span.map(printRange)), SEEDED)
  // The server also orders the bounds, and includes none that is not there.
  const isOrdered = ({ lower, upper, includesLower, includesUpper }: Span<string>) =>
    lower === null || upper === null
      ? !(lower === null && includesLower) && !(upper === null && includesUpper)
      : byBytes(lower, upper) < 0
  const takenRanges = ranges.filter((text) => {
    const range = parseRange(text)
    return !(range instanceof Refusal) && (range === 'empty' || isOrdered(range))
  })
  assert.deepEqual(takenRanges.map(parseRange), await onServer("parts_of_words(v #>> '{}')", takenRanges))

  for (const { length } of [takenTriples, takenRanges]) assert.ok(length > 40 && length < 360, String(length))
})

test('a large member with many doubled quotes', () => {
  const text = '"\\'.repeat(2_000_000)
  assert.deepEqual(parseComposite(printComposite([text, null])), [text, null])
})

test.run()
