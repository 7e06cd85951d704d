// Runs the manual's Jest recipe on the packed package. Not a part of `npm test`, since it downloads Jest.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { test } from 'uvu'
import { emptyProject } from '../support/project.js'
import { withScratchDatabase } from '../support/scratch.js'
import { asDeveloped, pack } from './consumer.js'

const TEST_FILE = 'visits.test.ts'
const TSCONFIG = {
  compilerOptions: { strict: true, target: 'es2022', module: 'nodenext', isolatedModules: true },
}
const SETUPS = [
  { type: 'module', config: 'jest.config.mjs', NODE_OPTIONS: '--experimental-vm-modules' },
  { type: 'commonjs', config: 'jest.config.cjs', NODE_OPTIONS: '' },
]

const recipes = readFileSync('docs/recipes.md', 'utf8')
const project = emptyProject()

/** Writes the recipe's block that has this file name after its language. */
function writeBlock(name: string): void {
  const [, block] = new RegExp(`^\`\`\`\\w+ ${name}\n(.*?)^\`\`\`$`, 'ms').exec(recipes) ?? []
  assert.ok(block, `docs/recipes.md has no block for ${name}`)
  project.write(name, block)
}

test.before(() => {
  const peers = asDeveloped('fp-ts', 'io-ts', 'postgres', 'typescript', '@types/node')
  const packages = [pack(project.folder).tarball, 'jest@30', 'ts-jest@29', ...peers]
  project.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...packages])
  project.write('tsconfig.json', JSON.stringify(TSCONFIG))
  writeBlock(TEST_FILE)
})

for (const { type, config, NODE_OPTIONS } of SETUPS) {
  test(`the Jest recipe passes in a project of the type ${type}`, async () => {
    project.run('npm', ['pkg', 'set', `type=${type}`])
    writeBlock(config)
    const args = ['node_modules/jest/bin/jest.js', '--config', config, '--no-cache', '--json']
    const report = await withScratchDatabase(async (DATABASE_URL) =>
      project.node(args, { DATABASE_URL, NODE_OPTIONS }),
    )
    assert.equal(JSON.parse(report).numPassedTests, 2)
  })
}

test.run()
