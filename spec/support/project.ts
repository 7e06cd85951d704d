// A user's project in a temporary folder.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'

export const TSC = resolve('node_modules/typescript/bin/tsc')
export const STRICT = ['--strict', '--target', 'es2022', '--types', 'node']

export function emptyProject() {
  const folder = fs.mkdtempSync(join(tmpdir(), 'rowfold-project-'))
  process.once('exit', () => fs.rmSync(folder, { recursive: true, force: true }))
  const write = (name: string, text: string) => fs.writeFileSync(join(folder, name), text)
  write('package.json', '{ "type": "module", "private": true }')

  /** Runs a command that has to succeed, and gives its output. */
  const run = (command: string, args: readonly string[], env: NodeJS.ProcessEnv = {}) => {
    const options = {
      cwd: folder,
      env: { ...process.env, FORCE_COLOR: '0', ...env },
      encoding: 'utf8',
    } as const
    const { status, stdout, stderr } = spawnSync(command, args, options)
    assert.equal(status, 0, `${command} ${args.join(' ')}\n${stdout}${stderr}`)
    return stdout
  }
  const node = (args: readonly string[], env?: NodeJS.ProcessEnv) => run(process.execPath, args, env)
  return { folder, write, run, node }
}

/** A project with a fresh build of rowfold and this checkout's peers, made with no download. */
export function linkedProject() {
  const project = emptyProject()
  const modules = join(project.folder, 'node_modules')
  project.node([TSC, '--project', resolve('.'), '--outDir', join(modules, 'rowfold/dist')])
  fs.copyFileSync('package.json', join(modules, 'rowfold/package.json'))
  for (const name of [
    'fp-ts',
    'io-ts',
    'postgres',
    '@types',
    'pg',
    'zod',
    'valibot',
    'arktype',
    'temporal-polyfill',
  ]) {
    fs.symlinkSync(resolve('node_modules', name), join(modules, name), 'junction')
  }
  return project
}
