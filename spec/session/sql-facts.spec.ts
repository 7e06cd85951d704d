import assert from 'node:assert/strict'
import { test } from 'uvu'
import { factsOf, type SqlFacts } from '../../src/session/sql-facts.js'

const CASES: [fact: keyof SqlFacts, holds: string[], doesNot: string[]][] = [
  [
    'writesRows',
    [
      'INSERT INTO t default values',
      'with a as (update t set n = 1) select',
      'with a as (select) delete from t',
      'explain analyze update t set n = 1',
      'explain (analyze, timing false) delete from t',
      'explain (costs off, analyze on) with a as (select) update only s.t as u set n = 1',
      'with recursive a(n) as (select 1 union select n from a) cycle n set done using path delete from t',
      'with recursive a(n) as (select 1 union select n from a) search depth first by n set o insert into t select 1',
    ],
    [
      'select from t for update',
      "select 'delete from t'",
      'select "update" from t',
      'explain delete from t',
      'explain (analyze false) delete from t',
      "explain (analyse 'off', verbose) delete from t",
      'explain (analyze, analyze 0) delete from t',
      'explain delete from t where t.analyze = 1',
      'select coalesce(update, 0) from t',
      'select $a$ ) update $a$',
      '-- update t\nselect',
    ],
  ],
  [
    'needsStream',
    ['copy t from stdin', "select ''''; copy t to stdout"],
    ["copy t from '/stdin'", "select e'\\'; copy t from stdin '", '/* /* */ copy t from stdin */'],
  ],
  ['commits', ['select; commit', 'END'], ["select 'commit'", 'select case when true then 1 end']],
  ['hasOpenColumns', ['fetch c', '/**/call p()'], ['select from t fetch first row only']],
]

for (const [fact, holds, doesNot] of CASES) {
  test(`${fact} goes by the words outside quotes and comments`, () => {
    for (const text of holds) assert.equal(factsOf(text)[fact], true, text)
    for (const text of doesNot) assert.equal(factsOf(text)[fact], false, text)
  })
}

test('text that never closes its quote or comment is read to its end', () => {
  for (const opener of ["'", "e'\\", '"', '$$', '/*', '/*/*', '--'])
    assert.equal(factsOf(`select ${opener} ; commit`).commits, false)
})

test.run()
