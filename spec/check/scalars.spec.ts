import { test } from 'uvu'
import * as r from '../../src/index.js'
import { sql } from '../support/db.js'
import { withVector } from '../support/pgvector.js'
import { assertFindings, assertRead, findingsIn } from './findings.js'

type Type = r.ColumnType<unknown>
let tables = 0

/** Tries a column type on a SQL type in each place. With `advice`, each must be an error that gives it. */
async function assertJudged(type: Type, sqlType: string, advice?: string) {
  const name = `t${++tables}`
  await sql.unsafe(`create table ${name} (v ${sqlType} not null, list ${sqlType}[] not null)`)
  const cell = r.field(type)
  const subjects = [
    r.query.forList(`select v from ${name}`, {}, cell),
    r.query.forList(`select list from ${name}`, {}, r.field(r.array(type))),
    r.query.forList(
      `select json_build_object('v', v) from ${name}`,
      {},
      r.field(r.json(r.struct({ v: cell }))),
    ),
    r.query.forList(`select 1 from ${name} where v = :v`, { v: cell }, r.field(r.int)),
    r.table(name, r.struct({ v: cell, list: r.field(r.array(r.string)) })),
  ]
  for (const subject of subjects) {
    const findings = await findingsIn([subject])
    if (!advice) assertFindings(findings)
    else
      assertFindings(findings.slice(0, 1), [
        `error ${findings[0]?.path.join('.')}`.trim(),
        new RegExp(`use ${advice}`),
      ])
  }
}

test('interval and localTime fit their own types alone, and string fits both', async () => {
  await sql`create domain pause as interval minute`
  await assertJudged(r.interval, 'interval')
  await assertJudged(r.interval, 'pause')
  await assertJudged(r.localTime, 'time')
  await assertJudged(r.string, 'interval')
  await assertJudged(r.string, 'time')
  await assertJudged(r.interval, 'time', 'localTime')
  await assertJudged(r.localTime, 'timetz', 'string')
  await assertJudged(r.double, 'pause', 'interval')
  await assertJudged(r.vector, 'interval', 'interval')
})

withVector('vector fits vector and halfvec alone', async () => {
  await assertJudged(r.vector, 'vector(3)')
  await assertJudged(r.vector, 'halfvec')
  await assertJudged(r.string, 'vector')
  await assertJudged(r.vector, 'sparsevec', 'string')
  await assertJudged(r.interval, 'halfvec', 'vector')
  await assertJudged(r.double, 'vector', 'vector')
  await assertRead("select vector '[1]'", r.field(r.array(r.float)), [
    'error',
    /is vector, expected array.*use vector/,
  ])
  await assertRead("select vector '[1]'", r.field(r.json(r.array(r.float))))
})

test.run()
