import assert from 'node:assert/strict'
import { existsSync, symlinkSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { test } from 'uvu'
import { linkedProject, STRICT, TSC } from '../support/project.js'
import { withScratchDatabase } from '../support/scratch.js'
import { pages } from './pages.js'
import { follow } from './walkthrough.js'

const examples = pages.filter(({ code }) => code)
const walkthroughs = pages.filter(({ name }) => name === 'README' || name === 'guide')
const project = linkedProject()
symlinkSync(resolve('node_modules/tsx'), join(project.folder, 'node_modules/tsx'), 'junction')

const assertCompiles = (...args: string[]) =>
  assert.equal(project.node([TSC, ...STRICT, '--module', 'nodenext', ...args]), '')

test('the examples compile', () => {
  for (const { name, code } of examples) project.write(`${name}.ts`, code)
  assertCompiles(...examples.map(({ name }) => `${name}.ts`))
})

for (const page of new Set([...examples, ...walkthroughs])) {
  test(`${page.path} prints what it shows`, () =>
    withScratchDatabase(async (DATABASE_URL) => {
      if (examples.includes(page)) {
        const printed = project.node([`${page.name}.js`], { DATABASE_URL })
        assert.ok(page.outputs.length > 0)
        for (const output of page.outputs)
          assert.ok(printed.includes(output), `${output}\nis not in\n${printed}`)
      }
      if (walkthroughs.includes(page)) await follow(page.blocks, project.folder, DATABASE_URL)
    }))
}

test('the files that the README and the guide make compile', () => {
  const files = walkthroughs.flatMap(({ blocks }) => blocks.flatMap(({ file }) => file ?? []))
  assertCompiles('--noEmit', '--skipLibCheck', ...files)
})

test('links lead to files', () => {
  for (const { path, text } of pages) {
    for (const [, target] of text.matchAll(/\]\((?!https:)([^)#]+)/g))
      assert.ok(existsSync(join(dirname(path), target!)), `${path}: ${target}`)
  }
})

test('the README lists every page', () => {
  const [readme, ...others] = pages
  const contents = readme!.text.slice(readme!.text.indexOf('## Manual'))
  assert.deepEqual(
    others.map(({ path }) => path).filter((path) => !contents.includes(`](${path})`)),
    [],
  )
})

test.run()
