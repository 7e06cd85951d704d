// Users' projects that get their packages from the registry, and the tools that check them.
import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { emptyProject, STRICT } from '../support/project.js'

export const manifest = JSON.parse(readFileSync('package.json', 'utf8'))

/** These packages, in the ranges that this checkout is developed with. */
export const asDeveloped = (...names: string[]) =>
  names.map((name) => `${name}@${manifest.devDependencies[name]}`)

/** A project with nothing installed yet. It has the typed programs, and each job as .mts and as .cts. */
export function consumer() {
  const project = emptyProject()
  const copy = (from: string, to = from) => project.write(to, readFileSync(`spec/package/${from}`, 'utf8'))
  for (const job of ['main-job', 'pg-job'])
    for (const end of ['mts', 'cts']) copy(`${job}.ts`, `${job}.${end}`)
  for (const name of ['inference-0.1.ts', 'wrappers-0.1.ts', 'inference.ts']) copy(name)

  const install = (...packages: string[]) =>
    project.run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...packages])
  const pathOf = (...parts: string[]) => join(project.folder, 'node_modules', ...parts)
  const versionOf = (name: string): string =>
    JSON.parse(readFileSync(pathOf(name, 'package.json'), 'utf8')).version

  const compile = (tsc: string, ...args: string[]) =>
    assert.equal(project.node([tsc, ...STRICT, '--skipDefaultLibCheck', ...args]), '')

  /** What a compiled job prints. It must be the same by import and by require. */
  const outputOf = (job: string, node = process.execPath) => {
    const output = project.run(node, [`${job}.mjs`])
    assert.equal(project.run(node, [`${job}.cjs`]), output)
    return output
  }
  return { ...project, install, pathOf, versionOf, compile, outputOf }
}
