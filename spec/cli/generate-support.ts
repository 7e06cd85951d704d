// Generates modules, compiles them strictly, and loads them beside the build of rowfold that they import.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Table } from '../../src/index.js'
import { sql, url } from '../support/db.js'
import { STRICT, TSC } from '../support/project.js'
import { MODULES, projectOf } from './projects.js'

const load = (...path: string[]) => import(pathToFileURL(join(...path)).href)

const built: typeof import('../../src/index.js') = await load(MODULES, 'rowfold/dist/index.js')
export const db = built.database(sql).promises

const STRICTER = ['--declaration', '--noUnusedLocals', '--verbatimModuleSyntax', '--erasableSyntaxOnly']

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- The compiler has checked it in its own project.
export type Module = Record<string, any>

/** A module for each list of arguments. All must compile, with the other files, and pass `rowfold check --strict`. */
export async function generated<Name extends string>(
  commands: Record<Name, string[]>,
  others: Record<string, string> = {},
): Promise<Record<Name, Module>> {
  const { folder, options, rowfold } = projectOf(
    url,
    { 'package.json': '{ "type": "module" }', ...others },
    { hasTsx: false },
  )
  const names = Object.keys(commands) as Name[]
  for (const name of names) {
    const result = rowfold(['generate', ...commands[name], '--out', `${name}.ts`])
    assert.deepEqual(result, { status: 0, stdout: `Wrote ${name}.ts.\n`, stderr: '' })
  }
  const files = [...names.map((name) => `${name}.ts`), ...Object.keys(others)]
  const args = [TSC, ...STRICT, ...STRICTER, '--module', 'nodenext', '--skipLibCheck', ...files]
  const compiled = spawnSync(process.execPath, args, { ...options, encoding: 'utf8' })
  assert.deepEqual([compiled.stdout, compiled.status], ['', 0])

  const checked = rowfold(['check', '--strict', ...names.map((name) => `${name}.js`)])
  assert.equal(checked.status, 0, checked.stdout + checked.stderr)
  const modules = await Promise.all(names.map(async (name) => [name, await load(folder, `${name}.js`)]))
  return Object.fromEntries(modules)
}

/** The tables that a module exports. */
export function tablesOf(module: Module): (Table<object> & { sqlName: string })[] {
  return Object.values(module).filter((value) => Object.hasOwn(value, 'sqlName'))
}

/** The rows of a table as the server writes them, in a fixed order. */
export async function storedIn(sqlName: string): Promise<string[]> {
  const rows = await sql.unsafe(`select row(stored.*)::text as text from ${sqlName} stored order by 1`)
  return rows.map(({ text }) => text)
}

/** Reads a table's rows, empties it, and writes them back. It must hold the same as before. */
export async function assertCopies(table: ReturnType<typeof tablesOf>[number]) {
  const before = await storedIn(table.sqlName)
  assert.notDeepEqual(before, [])
  const rows = await db.queryForList(`select * from ${table.sqlName}`, table.mapper)
  await sql.unsafe(`truncate ${table.sqlName} restart identity`)
  await db.insertAll(table, rows)
  assert.deepEqual(await storedIn(table.sqlName), before)
}
