// What rowfold keeps between queries must not outlive its use.
import assert from 'node:assert/strict'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import postgres from 'postgres'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { open, url } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const n = () => r.field('n1', r.int)
const QUERY = 'select 1 as a1, 3 as n1'
const on = open({ max: 1 })
const outcomeOf = (mapper: r.Mapper<unknown>) => on.queryForList(QUERY, mapper)()

test('a constructor that threw is tried again by the next mapper', async () => {
  let isReady = false
  class Late {
    a1 = isReady ? 0 : assert.fail('not ready')
  }
  const build = () => r.ClassMapper.of(Late, { fields: { a1: r.int } })
  assertHas(leftOf(await outcomeOf(build())), { _tag: 'InvalidMapper' })
  isReady = true
  assert.equal(rightOf(await outcomeOf(build()))[0]!.a1, 1)
})

setFlagsFromString('--expose-gc')
async function assertFreed(held: WeakRef<object>, meanwhile: () => Promise<unknown>) {
  await nextTurn()
  await meanwhile()
  runInNewContext('gc()')
  assert.equal(held.deref(), undefined)
}

test("a mapper's function is let go, while others of its form keep running", async () => {
  const run = async () => {
    const lookUp = (key: number) => key
    await outcomeOf(r.map(lookUp)(n()))
    return new WeakRef(lookUp)
  }
  await assertFreed(await run(), run)
})

test("an ended pool's parser is let go", async () => {
  const run = async () => {
    const parse = (text: string) => text.toUpperCase()
    const pool = postgres(url, {
      max: 1,
      max_lifetime: null,
      types: { loud: { to: 25, from: [25], parse, serialize: String } },
    })
    for (let turn = 0; turn < 5; turn++)
      assert.equal(rightOf(await r.database(pool).queryForObject("select 'a'", r.field(r.unknown))()), 'A')
    await pool.end()
    return new WeakRef(parse)
  }
  await assertFreed(await run(), run)
})

test.run()
