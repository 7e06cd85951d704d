// A later postgres.js may rename any private member. rowfold then refuses it, and never gives a wrong result.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'uvu'
import { database, field, int } from '../../src/index.js'
import { one, sql } from '../support/db.js'
import { assertHas, leftOf } from '../support/either.js'
import { poolOfCopy } from '../support/postgres-copy.js'

test.before(async () => void (await sql`create table t (n int)`))

/** The members that the interfaces of internals.ts declare, so that a new one is tried too. */
function privateMembers() {
  const source = readFileSync('src/driver/postgres/internals.ts', 'utf8')
  const declared = [...source.matchAll(/interface (?:Connection|Built|Internals) \{\n(.*?)\n\}/gs)]
  const members = declared.flatMap(([, body]) => [...body!.matchAll(/^ {2}(?:readonly )?(\w+)/gm)])
  return [...members.map(([, name]) => name!), 'results', 'error']
}

/** These words also name public members or those of Node, so only the private use is renamed. */
const NARROWER: Record<string, (source: string, file: string) => string> = {
  options: (source) => source.replace(/\b(this|q|x)\.options\b/g, '$1.renamed'),
  text: (source) => source.replace('dynamic: o.dynamic, text,', 'dynamic: o.dynamic, renamed: text,'),
  values: (source) => source.replace('text, values, oids }', 'text, renamed: values, oids }'),
  parameters: (source) =>
    source
      .replace('parameters: ready.', 'renamed: ready.')
      .replace('connection.parameters', 'connection.renamed'),
  destroy: (source) =>
    source.replace('    destroy,\n', '    renamed: destroy,\n').replace('c.destroy()', 'c.renamed()'),
  connection: (source) => source.replace(/\b(this|q)\.connection\b/g, '$1.renamed'),
  build: (source) => source.replace(/\bbuild\(\)/g, 'renamed()'),
  error: (source, file) =>
    file === 'connection.js'
      ? source
          .replace(/\b(x|item|head|owner)\.error\b/g, '$1.renamed')
          .replace('original: null,\n    error:', 'original: null,\n    renamed:')
      : source,
}

const RENAMES = Object.entries({
  ...Object.fromEntries(
    privateMembers().map((member) => [
      member,
      (source: string) => source.replace(new RegExp(`\\b${member}\\b`, 'g'), 'renamed'),
    ]),
  ),
  ...NARROWER,
  'handler.options': (source: string) => source.replaceAll('handler.options', 'handler.renamed'),
})

test('the list of members is read from the source', () => {
  assert.ok(['executed', 'status', 'oids'].every((member) => privateMembers().includes(member)))
})

for (const [member, rename] of RENAMES) {
  test(`a postgres.js without ${member} is refused before anything is stored`, async () => {
    const { pool, end } = await poolOfCopy(rename)
    const refusal = {
      code: 'UNSUPPORTED_DRIVER',
      outcome: undefined,
      message: new RegExp(`lacks \\S*${member}`),
    }
    const insert = 'insert into t values (1)'
    assertHas(leftOf(await database(pool).update(insert)()), refusal)
    assertHas(leftOf(await database(pool).transaction((tx) => tx.update(insert))()), refusal)
    await end()
    assert.equal(await one('select count(*) from t', field(int)), 0)
  })
}

test.run()
