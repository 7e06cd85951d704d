// Runs random queries, and fails on any value that contradicts the analysis. SPEC_QUERIES and SEED make a longer run.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { test } from 'uvu'
import type { Analysis, Place, Shape } from '../../../src/check/shape.js'
import { db, sql } from '../../support/db.js'
import { QueryMaker, SETUP } from './random-queries.js'
import { withAnalyser } from './support.js'

const QUERIES = Number(process.env.SPEC_QUERIES ?? 400)
const SEED = Number(process.env.SEED ?? 22)
const MOST_ROWS = 100
const MOST_PLACES = 12

/** A shape's parts by position, each with the values that it has in one value. */
function partsIn({ parts }: Shape, value: unknown): [Shape, unknown[]][] {
  if (!parts) return []
  const object = value as Record<string, unknown>
  assert.equal(typeof value, 'object')
  assert.equal(Array.isArray(value), parts.kind === 'list' || parts.kind === 'tuple')
  switch (parts.kind) {
    case 'object':
      assert.deepEqual(Object.keys(object).sort(), parts.members.map(({ name }) => name).sort())
      return parts.members.map((member) => [member, [object[member.name]]])
    case 'tuple':
      assert.equal(object.length, parts.items.length)
      return parts.items.map((item, position) => [item, [object[position]]])
    default:
      return [[parts.kind === 'list' ? parts.element : parts.value, Object.values(object)]]
  }
}

const isRepeated = ({ parts }: Shape) => parts?.kind === 'list' || parts?.kind === 'record'

function shapesIn({ parts }: Shape): readonly Shape[] {
  if (parts?.kind === 'object') return parts.members
  if (parts?.kind === 'tuple') return parts.items
  return parts ? [parts.kind === 'list' ? parts.element : parts.value] : []
}

const placesIn = (shape: Shape): Place[] =>
  shapesIn(shape).flatMap((part, position) => [
    [position],
    ...placesIn(part).map((rest) => [position, ...rest]),
  ])

function entersList(shape: Shape, [position, ...rest]: Place): boolean {
  return position !== undefined && (isRepeated(shape) || entersList(shapesIn(shape)[position]!, rest))
}

function isNullAt(shape: Shape, value: unknown, [position, ...rest]: Place): boolean {
  if (value === null || position === undefined) return value === null
  const [part, [inner]] = partsIn(shape, value)[position]!
  return isNullAt(part, inner, rest)
}

/** Checks a value for which the given places are not NULL, and counts the claims that it has borne out. */
function check(shape: Shape, value: unknown, notNull: readonly Place[], at: Place): number {
  if (notNull.some((place) => !entersList(shape, place) && isNullAt(shape, value, place))) return 0
  if (value === null) {
    assert.notEqual(shape.nullness.is, 'never', `NULL at [${at.join()}]`)
    return 0
  }
  let claims = shape.nullness.is === 'never' && at.length > 0 ? 1 : 0
  for (const [position, [part, values]] of partsIn(shape, value).entries()) {
    const inside = notNull.filter(([first]) => first === position).map((place) => place.slice(1))
    for (const inner of values) claims += check(part, inner, inside, [...at, position])
  }
  return claims
}

const rowShape = (analysis: Analysis, notNull: readonly Place[]): Shape => ({
  nullness: { is: 'never' },
  typeId: undefined,
  parts: { kind: 'tuple', items: analysis.columns(notNull) },
})

/** The rows of a statement, whose changes are undone. A stored JSON `null` must not look like SQL's. */
async function rowsOf(text: string): Promise<unknown[][]> {
  const connection = await sql.reserve()
  try {
    await connection`begin`
    await connection`set local jit = off`
    const wrapped = `with q as (${text}) select a, b, case when j = 'null' then '0' else j end from q limit ${MOST_ROWS}`
    return [...(await connection.unsafe(wrapped).values())]
  } finally {
    await connection`rollback`
    connection.release()
  }
}

test('no place that passed is NULL, whichever other places are taken to be not NULL', async () => {
  await sql.unsafe(SETUP).simple()
  const streams = fc.sample(fc.noBias(fc.infiniteStream(fc.nat())), { seed: SEED, numRuns: QUERIES + 1 })
  const relations = ['dense', 'dense', 'dense', 'sparse', 'sparse', 'sparse', 'holes', 'holes', 'empty']
  const viewMaker = new QueryMaker(streams.pop()!, [...relations])
  for (const view of ['v1', 'v2', 'v3']) {
    await sql.unsafe(`create view ${view} as ${viewMaker.query({ numbers: [], documents: [], rows: [] }, 1)}`)
    relations.push(view)
  }

  let claims = 0
  await withAnalyser(db, async ({ analyse }) => {
    for (const dice of streams) {
      const text = new QueryMaker(dice, relations).statement(2)
      const [analysis, rows] = [await analyse(text), await rowsOf(text)]
      const places = placesIn(rowShape(analysis, [])).slice(0, MOST_PLACES)
      const pairs = places.map((place) => [place, places[dice.next().value % places.length]!])
      for (const notNull of [[], ...places.map((place) => [place]), ...pairs]) {
        const shape = rowShape(analysis, notNull)
        try {
          for (const row of rows) claims += check(shape, row, notNull, [])
        } catch (error) {
          assert.fail(`${String(error)}, given ${JSON.stringify(notNull)}, in ${text}`)
        }
      }
    }
  })
  assert.ok(claims > 10 * QUERIES, `only ${claims} claims were put to the test`)
})

test.run()
