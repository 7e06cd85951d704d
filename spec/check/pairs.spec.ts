// Pairs random mappers with queries. A pair that gives no finding must read all the rows that there are.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import { test } from 'uvu'
import {
  array,
  at,
  attempt,
  draw,
  extend,
  field,
  ifMissing,
  int,
  json,
  keyedBy,
  lazy,
  literal,
  many,
  nullable,
  query,
  record,
  string,
  struct,
  sum,
  tuple,
  type Mapper,
} from '../../src/index.js'
import { findingsBySubject } from '../../src/check/verify.js'
import { db, sql } from '../support/db.js'
import { rightOf } from '../support/either.js'

// Each nullable column has a NULL, each label is used, and each join has rows with no partner on either side.
test.before(async () => {
  await sql.unsafe(`
    create type kind as enum ('x', 'y');
    create table p (id int primary key, n int, s text not null, k kind not null);
    create table c (id int primary key, p_id int, n int, s text not null, k kind not null);
    insert into p values (1, null, 'a', 'x'), (2, 5, 'b', 'y'), (3, null, 'c', 'y'), (4, 6, 'd', 'x');
    insert into c values (1, 1, null, 'e', 'x'), (2, 1, 7, 'f', 'y'), (3, 2, null, 'g', 'y'), (4, null, 8, 'h', 'x'), (5, null, null, 'i', 'y')`)
})

type Any = Mapper<unknown>
/** A mapper with its source, for the message of a failure. */
type Shown = readonly [source: string, mapper: Any]

const NAMES = ['pid', 'pn', 'ps', 'pk', 'cid', 'cn', 'cs', 'ck']
const sqlOf = (name: string) => `${name[0]}.${name.slice(1)}`
const COLUMNS = NAMES.map((name) => `${sqlOf(name)} as ${name}`).join(', ')
const OBJECT = `json_build_object(${NAMES.map((name) => `'${name}', ${sqlOf(name)}`).join(', ')})`

const source = fc
  .tuple(
    fc.constantFrom('', '', 'left', 'left', 'right', 'full'),
    fc.constantFrom('true', 'true', 'p.n is not null', 'c.n > 0', 'false'),
  )
  .map(([join, where]) => `from p ${join} join c on c.p_id = p.id where ${where}`)

const leaf = fc.tuple(fc.constantFrom(...NAMES, 'pid', 'cid'), fc.nat(19)).map(([name, roll]): Shown => {
  if (roll === 0) return [`string(${name})`, field(name, string)]
  if (roll === 1) return ['ifMissing(absent)', ifMissing(0)(field('absent', int))]
  if (roll === 2 && name.endsWith('k')) return [`onlyX(${name})`, field(name, literal('x'))]
  const mapper: Any = name.endsWith('k')
    ? field(name, literal('x', 'y'))
    : name.endsWith('s')
      ? field(name, string)
      : field(name, int)
  return roll > 14 ? [`nullable(${name})`, nullable(mapper)] : [name, mapper]
})

const wrap =
  (name: string, combinator: (inner: Any) => Any) =>
  ([text, inner]: Shown): Shown => [`${name}(${text})`, combinator(inner)]
const join =
  (name: string, combinator: (a: Any, b: Any) => Any) =>
  ([a, b]: [Shown, Shown]): Shown => [`${name}(${a[0]}, ${b[0]})`, combinator(a[1], b[1])]

const { row } = fc.letrec<Record<'row' | 'part' | 'keyed' | 'product', Shown>>((tie) => ({
  part: fc.oneof(
    { maxDepth: 2, depthIdentifier: 'row' },
    { weight: 3, arbitrary: leaf },
    tie('row'),
    tie('keyed').map(wrap('nullable', nullable)),
  ),
  keyed: fc.oneof(
    fc.tuple(leaf, tie('part')).map(join('keyed', (a, b) => keyedBy('a')(struct({ a, b })))),
    fc.tuple(leaf, leaf).map(join('keyedByBoth', (a, b) => keyedBy('a', 'b')(struct({ a, b })))),
    fc.tuple(leaf, tie('part')).map(join('extended', (a, b) => extend({ b })(keyedBy('a')(struct({ a }))))),
    fc
      .tuple(leaf, leaf)
      .map(join('keyedSum', (a, b) => keyedBy('a')(sum('ck', { x: struct({ a }), y: struct({ a, b }) })))),
  ),
  product: fc.oneof(
    fc.tuple(tie('part'), tie('part')).map(join('struct', (a, b) => struct({ a, b }))),
    fc
      .tuple(tie('part'), tie('part'))
      .map(join('sum', (a, b) => sum('ck', { x: struct({ a }), y: struct({ b }) }))),
    fc.tuple(leaf, tie('keyed')).map(join('parent', (a, b) => keyedBy('a')(struct({ a, b: many(b) })))),
    fc
      .tuple(tie('part'), tie('keyed'))
      .map(
        join('holder', (a, b) =>
          keyedBy('id')(struct({ id: field('pid', int), held: nullable(struct({ a, b: many(b) })) })),
        ),
      ),
    tie('keyed'),
  ),
  row: fc.oneof(
    { weight: 3, arbitrary: tie('product') },
    { weight: 3, arbitrary: tie('product').map(wrap('nullable', nullable)) },
    tie('product').map(wrap('attempt', attempt)),
    tie('product').map(wrap('lazy', (inner) => lazy(() => inner))),
  ),
}))

/** Ways to hand the same columns to a mapper of rows. */
const FORMS: [(from: string) => string, (row: Any) => Any][] = [
  [(from) => `select ${COLUMNS} ${from}`, (inner) => inner],
  [(from) => `select ${COLUMNS} ${from} order by p.id desc, c.id desc`, (inner) => inner],
  [(from) => `select ${OBJECT} ${from}`, (inner) => field(json(inner))],
  [(from) => `select json_agg(${OBJECT}) ${from}`, (inner) => field(array(inner))],
  [
    (from) => `select json_agg(r) from (select ${COLUMNS} ${from}) r`,
    (inner) => nullable(field(array(inner))),
  ],
  [
    (from) =>
      `select json_agg(r) from p o left join (select ${COLUMNS} ${from}) r on pid = o.id group by o.id`,
    (inner) => field(array(inner)),
  ],
  [(from) => `select array_agg(${OBJECT}) ${from} group by p.k`, (inner) => field(array(inner))],
  [
    (from) => `select json_build_array(1, ${OBJECT}) ${from}`,
    (inner) => field(json(tuple(at(1)(field(json(inner)))))),
  ],
  [(from) => `select json_build_object('a', ${OBJECT}) ${from}`, (inner) => field(record(inner))],
]

const pair = fc
  .tuple(source, row, fc.constantFrom(...FORMS))
  .map(([from, [shown, inner], [textOf, around]]) => ({
    shown,
    text: textOf(from),
    mapper: around(inner),
  }))

test('a pair with no finding reads every row', async () => {
  const seed = Number(process.env.SEED ?? 22)
  const pairs = fc.sample(pair, { seed, numRuns: Number(process.env.SPEC_RUNS ?? 500) })
  const entries = pairs.map(
    ({ text, mapper }, index) => [String(index), query.forList(text, {}, mapper)] as const,
  )
  const counts = { passed: 0, failed: 0 }
  for (const { name, findings } of rightOf(await findingsBySubject(db, entries))) {
    const { shown, text, mapper } = pairs[Number(name)]!
    const read = await db.queryForList(text, mapper)()
    if (findings.length === 0) counts.passed++
    if (read._tag === 'Right') continue
    counts.failed++
    assert.notEqual(findings.length, 0, `seed ${seed}: ${shown}\n${text}\n${draw(read.left)}`)
  }
  // Otherwise a check that refuses everything, or data that breaks nothing, would pass.
  assert.ok(Math.min(counts.passed, counts.failed) > pairs.length / 5, JSON.stringify(counts))
})

test.run()
