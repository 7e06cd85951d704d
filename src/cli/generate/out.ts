// The file of `--out`.
import { randomUUID } from 'node:crypto'
import * as fs from 'node:fs'
import { dirname, join } from 'node:path'
import { CommandError } from '../command.js'
import { MARK } from './print.js'

/** A file's text, without what an editor or git may add: a byte order mark and carriage returns. */
function contentOf(path: string): string | undefined {
  try {
    const stats = fs.statSync(path, { throwIfNoEntry: false })
    if (!stats) return undefined
    if (!stats.isFile()) throw new Error('it is not a file')
    return fs
      .readFileSync(path, 'utf8')
      .replace(/^\ufeff/, '')
      .replace(/\r\n?/g, '\n')
  } catch (cause) {
    throw new CommandError(`could not read ${path}: ${(cause as Error).message}`)
  }
}

/** How the file differs from the text, if it does. It completes a sentence about the file. */
export function differenceOf(path: string, text: string): string | undefined {
  const content = contentOf(path)
  if (content === text) return undefined
  if (content === undefined) return 'does not exist'
  const lines = content.split('\n')
  const index = text.split('\n').findIndex((line, at) => line !== lines[at])
  return `is out of date from line ${index < 0 ? text.split('\n').length : index + 1} on`
}

/** Puts the text in the file, whole or not at all, and tells whether that changed it. */
export function writeOut(path: string, text: string): boolean {
  const content = contentOf(path)
  if (content === text) return false
  if (content !== undefined && !content.startsWith(MARK))
    throw new CommandError(
      `${path} lacks the header of a generated file, so it is not overwritten; delete it, or name another with --out`,
    )
  try {
    replaceFile(content === undefined ? path : fs.realpathSync(path), text)
    return true
  } catch (cause) {
    throw new CommandError(`could not write ${path}: ${(cause as Error).message}`)
  }
}

// A rename within one folder is atomic.
function replaceFile(path: string, text: string): void {
  const folder = dirname(path)
  const draft = join(folder, `.rowfold-${randomUUID()}`)
  const old = fs.statSync(path, { throwIfNoEntry: false })
  fs.mkdirSync(folder, { recursive: true })
  try {
    fs.writeFileSync(draft, text, { flag: 'wx', flush: true })
    if (old) fs.chmodSync(draft, old.mode)
    fs.renameSync(draft, path)
  } finally {
    fs.rmSync(draft, { force: true })
  }
}
