import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type postgres from 'postgres'
import { schema, url } from './db.js'

/** A pool of one connection from another copy of postgres.js, whose source files may be changed. */
export async function poolOfCopy(change: (source: string, file: string) => string = (source) => source) {
  const folder = mkdtempSync(join(tmpdir(), 'rowfold-copy-'))
  for (const part of ['src', 'package.json'])
    cpSync(join('node_modules/postgres', part), join(folder, part), { recursive: true })
  for (const file of readdirSync(join(folder, 'src'))) {
    const path = join(folder, 'src', file)
    writeFileSync(path, change(readFileSync(path, 'utf8'), file))
  }
  const copy = (await import(pathToFileURL(join(folder, 'src/index.js')).href)).default as typeof postgres
  const pool = copy(url, { max: 1, connection: { search_path: schema } })
  return { pool, end: () => pool.end().then(() => rmSync(folder, { recursive: true })) }
}
