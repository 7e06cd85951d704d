import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { test } from 'uvu'

function run(body: string, settings: NodeJS.ProcessEnv = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'rowfold-runner-'))
  const file = join(folder, 'case.mts')
  writeFileSync(file, `import { suite, test } from 'uvu'\n${body}`)
  const env = { ...process.env, SPEC_TIME_LIMIT_MS: '60000', SPEC_NO_SKIPS: '', ...settings }
  const args = ['--import', 'tsx', 'spec/support/run.ts', file]
  const { status, stdout } = spawnSync(process.execPath, args, { env, encoding: 'utf8' })
  rmSync(folder, { recursive: true })
  return [status, stdout.trim().split('\n').at(-1)]
}

const passing = "test('a', () => {})"

test('a pass exits with 0', () => {
  assert.deepEqual(run(`${passing}; test.run()`), [0, '1 passed, 0 failed, 0 skipped'])
})

for (const [name, body, line] of [
  [
    'a throwing before hook',
    `test.before(() => { throw new Error() }); ${passing}; test.run()`,
    '0 passed, 1 failed, 0 skipped',
  ],
  [
    'a thrown Left',
    `test('b', () => { throw { _tag: 'Left' } }); ${passing}; test.run()`,
    '1 passed, 1 failed, 0 skipped',
  ],
  [
    'one suite of two with no run',
    `suite('s')('b', () => {}); ${passing}; test.run()`,
    '1 passed, 1 failed, 0 skipped',
  ],
  [
    'a test that only hides',
    `test.only('b', () => {}); ${passing}; test.run()`,
    '1 passed, 1 failed, 0 skipped',
  ],
  ['a skipped test', `test.skip('b', () => {}); ${passing}; test.run()`, '1 passed, 1 failed, 0 skipped'],
  ['an early exit', `test('b', () => process.exit(0)); test.run()`, '0 passed, 1 failed, 0 skipped'],
] as const) {
  test(`${name} fails`, () => assert.deepEqual(run(body), [1, line]))
}

test('a test that the server cannot run is skipped, except where skips are forbidden', () => {
  const body = `import { skipWithout } from 'uvu'; skipWithout('pgvector')('b', () => {}); test.run()`
  assert.deepEqual(run(body), [0, '0 passed, 0 failed, 1 skipped'])
  assert.deepEqual(run(body, { SPEC_NO_SKIPS: '1' }), [1, '0 passed, 1 failed, 0 skipped'])
})

test('a hang fails', () => {
  assert.deepEqual(run(`test('b', () => { for (;;); }); test.run()`, { SPEC_TIME_LIMIT_MS: '1500' }), [
    1,
    '0 passed, 1 failed, 0 skipped',
  ])
})

test.run()
