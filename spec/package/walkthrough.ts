// Does what a page tells its reader to do: saves its files, applies its SQL and diffs, and types its commands.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import * as fs from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import postgres from 'postgres'
import type { Block } from './pages.js'

/** Follows the blocks in a project that has rowfold. Each `console` block must be just what its commands print. */
export async function follow(blocks: readonly Block[], folder: string, url: string): Promise<void> {
  const saved: string[] = []
  for (const { language, text, file } of blocks) {
    if (file) saved.push(save(join(folder, file), text))
    if (language === 'sql') await migrate(url, text)
    if (language === 'diff') applyDiff(text, saved)
    if (language === 'console') assert.equal(transcriptOf(text, folder, url), text)
  }
}

/** Runs SQL on a connection of its own. */
export async function migrate(url: string, text: string): Promise<void> {
  const sql = postgres(url)
  await sql.unsafe(text).finally(sql.end)
}

function save(path: string, text: string): string {
  fs.mkdirSync(dirname(path), { recursive: true })
  fs.writeFileSync(path, text)
  return path
}

const linesAfter = (mark: string, text: string): string[] =>
  text
    .split('\n')
    .filter((line) => line.startsWith(mark))
    .map((line) => line.slice(mark.length))

function applyDiff(diff: string, paths: readonly string[]): void {
  const removed = linesAfter('-', diff).join('\n')
  const added = linesAfter('+', diff).join('\n')
  const path = paths.find((path) => fs.readFileSync(path, 'utf8').includes(removed))
  assert.ok(path, `no file has\n${removed}`)
  save(
    path,
    fs.readFileSync(path, 'utf8').replace(removed, () => added),
  )
}

function transcriptOf(shown: string, folder: string, url: string): string {
  // In place of npx, which would download a package that it did not find.
  const programs: Record<string, string> = {
    rowfold: join(folder, 'node_modules/rowfold/dist/cli/bin.js'),
    tsx: resolve('node_modules/tsx/dist/cli.mjs'),
  }
  const env = { ...process.env, DATABASE_URL: url, FORCE_COLOR: '0' }

  const outputOf = (command: string): string => {
    const [first, name = '', ...args] = command.split(' ')
    if (first === 'cat') return fs.readFileSync(join(folder, name), 'utf8')
    const program = programs[name]
    assert.ok(first === 'npx' && program, `unknown command: ${command}`)
    const { stdout, stderr } = spawnSync(process.execPath, [program, ...args], {
      cwd: folder,
      env,
      encoding: 'utf8',
    })
    return stdout + stderr
  }
  return linesAfter('$ ', shown)
    .map((command) => `$ ${command}\n${outputOf(command)}`)
    .join('')
}
