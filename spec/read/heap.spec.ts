// The guard against a result that would fill the heap, under Node's flags and on runtimes that have only stubs.
import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { mock } from 'node:test'
import v8 from 'node:v8'
import vm from 'node:vm'
import threads from 'node:worker_threads'
import { test } from 'uvu'
import { field, string } from '../../src/index.js'
import { db } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

for (const [flags, NODE_OPTIONS] of [
  ['--max-heap-size=200 --max-semi-space-size=32', ''],
  ['--max_heap_size=200', '--max_semi_space_size=20'],
  ['--max-old-space-size=100 --max-semi-space-size=64', ''],
  ['--max-heap-size=120', ''],
] as const) {
  test(`a runaway list is refused under ${flags} ${NODE_OPTIONS}`, () => {
    const args = [...flags.split(' '), '--import', 'tsx', 'spec/support/runaway-list.ts']
    const env = { ...process.env, NODE_OPTIONS }
    assert.equal(execFileSync(process.execPath, args, { encoding: 'utf8', env }), 'ResultTooLarge\n100000\n')
  })
}

const readMegabyte = db.queryForList("select repeat('x', 1000) from generate_series(1, 1000)", field(string))
const real = v8.getHeapStatistics()
const notImplemented = (): never => {
  throw new Error('not implemented')
}
const report = (changes: Partial<v8.HeapInfo>) =>
  mock.method(v8, 'getHeapStatistics', () => ({ ...real, ...changes }))
const seemFull = () => report({ used_heap_size: real.heap_size_limit })

const { gc } = globalThis
test.before.each(() => void (globalThis.gc = undefined))
test.after.each(() => {
  mock.restoreAll()
  globalThis.gc = gc
})

for (const [title, stub] of Object.entries({
  'node:worker_threads throws': () => {
    const { getBuiltinModule } = process
    const load = (id: string) => (getBuiltinModule(id) === threads ? notImplemented() : getBuiltinModule(id))
    return [seemFull(), mock.method(process, 'getBuiltinModule', load)]
  },
  'node:v8 throws': () => mock.method(v8, 'getHeapStatistics', notImplemented),
  'node:v8 gives zeros': () => report({ heap_size_limit: 0, used_heap_size: 0 }),
  'node:vm throws': () => [seemFull(), mock.method(vm, 'runInNewContext', notImplemented)],
  'node:vm gives nothing': () => [seemFull(), mock.method(vm, 'runInNewContext', () => undefined)],
})) {
  test(`a long result is read where ${title}`, async () => {
    stub()
    assert.equal(rightOf(await readMegabyte()).length, 1000)
  })
}

test('the same result is refused where the modules work and the heap is full', async () => {
  seemFull()
  assertHas(leftOf(await readMegabyte()), { _tag: 'ResultTooLarge' })
})

test.run()
