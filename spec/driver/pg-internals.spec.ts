// Renames each private member that rowfold uses in a copy of pg, as a later release might.
import assert from 'node:assert/strict'
import * as fs from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import type pg from 'pg'
import { test } from 'uvu'
import { REQUIRED } from '../../src/driver/pg/internals.js'
import { database } from '../../src/pg.js'
import { schema, url } from '../support/db.js'
import { pgOptions } from '../support/drivers.js'
import { assertHas, leftOf } from '../support/either.js'
import { workOut } from '../support/workout.js'

const options = pgOptions(url, { search_path: schema })
const home = fs.mkdtempSync(join(tmpdir(), 'rowfold-renamed-'))
const COPIED = ['pg/lib', 'pg-pool', 'pg-protocol/dist']
// The copies find their other dependencies here.
fs.symlinkSync(resolve('node_modules'), join(home, 'node_modules'), 'junction')
test.after(() => fs.rmSync(home, { recursive: true }))

/** Loads a copy of pg in which each match has got a suffix. */
function renamed(pattern: RegExp): typeof pg {
  const modules = join(fs.mkdtempSync(join(home, 'copy-')), 'node_modules')
  let changes = 0
  for (const folder of COPIED) {
    const files = fs.readdirSync(join('node_modules', folder), { recursive: true, encoding: 'utf8' })
    for (const file of files.filter((name) => name.endsWith('.js'))) {
      const source = fs.readFileSync(join('node_modules', folder, file), 'utf8')
      const changed = source.replace(pattern, '$&Renamed')
      if (changed !== source) changes++
      // Each package's main file ends up as the `index.js` of its root.
      const target = join(modules, folder.split('/')[0]!, file)
      fs.mkdirSync(join(target, '..'), { recursive: true })
      fs.writeFileSync(target, changed)
    }
  }
  assert.ok(changes > 0, `${pattern} is not in pg`)
  return createRequire(join(modules, 'pg', 'index.js'))('./index.js') as typeof pg
}

const word = (name: string) => new RegExp(`(?<!require\\('[^']*)\\b${name}\\b`, 'g')

/** These words have other meanings in pg too, so only the definition is renamed. Nothing will call it. */
const method = (name: string) => new RegExp(`(?<=^class Connection[^]*\\n  )${name}(?=\\()`, 'gm')
const COMMON_METHODS = [
  'connect',
  'cancel',
  'query',
  'parse',
  'bind',
  'describe',
  'execute',
  'close',
  'flush',
  'sync',
]

const members = REQUIRED.map((path) => path.split('.').at(-1)!)
const others = ['connection', 'connectionParameters', 'Query']
const messages = ['parameterStatus', 'parameterName', 'parameterValue', 'parameterDescription', 'dataTypeIDs']
const REFUSED: Record<string, RegExp> = {
  ...Object.fromEntries(
    [
      ...members,
      ...others,
      ...messages,
      'status',
      'bindComplete',
      'dataRow',
      'fields',
      'commandComplete',
      'text',
    ].map((name) => [name, COMMON_METHODS.includes(name) ? method(name) : word(name)]),
  ),
  stream: /(?<=\b(?:this|self|con|connection)\.)stream\b/g,
  ...Object.fromEntries(
    ['portal', 'statement', 'rows', 'values', 'type', 'name'].map((name) => [
      `the option ${name} of a message`,
      new RegExp(`(?<=\\b(?:config|msg)\\.)${name}\\b`, 'g'),
    ]),
  ),
  'the option stream': /(?<=config\.)stream\b/g,
  'the event readyForQuery': /(?<=')readyForQuery(?=')/g,
  'the event end': /(?<=self\.emit\(')end/g,
}

for (const [name, pattern] of Object.entries(REFUSED))
  test(`a pg without ${name} is refused before it connects`, async () => {
    const { Client, Pool } = renamed(pattern)
    const pool = new Pool(options)
    for (const instance of [pool, new Client(options)])
      assertHas(leftOf(await database(instance).update('select 1')()), {
        code: 'UNSUPPORTED_DRIVER',
        message: /this version of pg lacks/,
      })
    assert.equal(pool.totalCount, 0)
  })

const POOL_CLIENT = /(?<=this\.)Client(?= = this\.options|\(this\.options)/g
const READY = /(?<=this\.)readyForQuery/g

test('a pg works without the members that rowfold can spare', async () => {
  const spared = [POOL_CLIENT, READY, word('sslNegotiation'), word('getTransactionStatus')]
  const { Pool } = renamed(new RegExp(spared.map(({ source }) => source).join('|'), 'g'))
  const pool = new Pool({ ...options, max: 1 })
  await workOut(database(pool))
  await pool.end()
})

test('a pool that hides its class of clients has each client checked, and gets it back', async () => {
  const pool = new (renamed(new RegExp(`${POOL_CLIENT.source}|handleDataRow`, 'g')).Pool)(options)
  assertHas(leftOf(await database(pool).update('select 1')()), { code: 'UNSUPPORTED_DRIVER' })
  assert.deepEqual([pool.totalCount, pool.idleCount], [1, 1])
  await pool.end()
})

test('a pipelining client is refused if rowfold cannot make it wait', async () => {
  const cases = [
    { pattern: READY, expected: { code: 'UNSUPPORTED_DRIVER' } },
    { pattern: /(?<=this\.)pipeline/g, expected: { message: /not supported in pipeline mode/ } },
  ]
  for (const { pattern, expected } of cases) {
    const pool = new (renamed(pattern).Pool)({ ...options, pipeline: true } as pg.PoolConfig)
    assertHas(leftOf(await database(pool).update('select 1')()), expected)
    await pool.end()
  }
})

test.run()
