import assert from 'node:assert/strict'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { test } from 'uvu'
import { linkedProject, STRICT, TSC } from '../support/project.js'
import { withScratchDatabase } from '../support/scratch.js'

const paths = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
]
const pages = paths.map((path) => {
  const text = readFileSync(path, 'utf8')
  const blocks = (language: string) =>
    [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'gms'))].map(([, block]) => block!)
  return { path, text, name: basename(path, '.md'), code: blocks('ts').join('\n'), outputs: blocks('text') }
})
const examples = pages.filter(({ code }) => code)
const project = linkedProject()

test('the examples compile', () => {
  for (const { name, code } of examples) project.write(`${name}.ts`, code)
  assert.equal(
    project.node([TSC, ...STRICT, '--module', 'nodenext', ...examples.map(({ name }) => `${name}.ts`)]),
    '',
  )
})

for (const { path, name, outputs } of examples) {
  test(`${path} prints what it shows`, async () => {
    const printed = await withScratchDatabase(async (DATABASE_URL) =>
      project.node([`${name}.js`], { DATABASE_URL }),
    )
    assert.ok(outputs.length > 0)
    for (const output of outputs) assert.ok(printed.includes(output), `${output}\nis not in\n${printed}`)
  })
}

test('links lead to files', () => {
  for (const { path, text } of pages) {
    for (const [, target] of text.matchAll(/\]\((?!https:)([^)#]+)/g))
      assert.ok(existsSync(join(dirname(path), target!)), `${path}: ${target}`)
  }
})

test.run()
