// Users' projects that get their packages from the registry, and the tools that check them.
import assert from 'node:assert/strict'
import { execFileSync, spawnSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { emptyProject, STRICT } from '../support/project.js'

export const manifest = JSON.parse(readFileSync('package.json', 'utf8'))

/** These packages, in the ranges that this checkout is developed with. */
export const asDeveloped = (...names: string[]) =>
  names.map((name) => `${name}@${manifest.devDependencies[name]}`)

const NOTES_QUERY = `import { field, int, query, string } from 'rowfold'

const body = field(string)
export const noteById = query.forOption('select body from notes where id = :id', { id: int }, body)
`
const NOTES_TABLE = `import { field, int, string, struct, table } from 'rowfold'

const Note = struct({ id: field(int), body: field(string) })
export const Notes = table('notes', Note, { key: ['id'] })
`
// It imports the module that `rowfold generate` writes.
const GENERATED_JOB = `import postgres from 'postgres'
import { database } from 'rowfold'
import { OrderItems, OrderItemsRow } from './generated.js'

const sql = postgres(process.env.DATABASE_URL!)
const db = database(sql).promises
await db.insert(OrderItems, { productId: 9007199254740993n, unitPrice: '19.90' })
const items: OrderItemsRow[] = await db.queryForList('select * from order_items', OrderItemsRow)
console.log(items)
await sql.end()
`
const LOG_LOADS = `import { appendFileSync } from 'node:fs'
export const load = (url, context, next) => (appendFileSync('loaded.txt', url + '\\n'), next(url, context))
`

/** Packs rowfold into a folder. */
export function pack(folder: string) {
  const packed = execFileSync('npm', ['pack', '--json', '--silent', '--pack-destination', folder])
  const [{ filename, files }] = JSON.parse(packed.toString()) as [
    { filename: string; files: { path: string }[] },
  ]
  return { tarball: join(folder, filename), files }
}

/** A project with nothing installed yet. It has the typed programs, each job as .mts and as .cts, and queries to check. */
export function consumer() {
  const project = emptyProject()
  const copy = (from: string, to = from) => project.write(to, readFileSync(`spec/package/${from}`, 'utf8'))
  for (const job of ['main-job', 'pg-job'])
    for (const end of ['mts', 'cts']) copy(`${job}.ts`, `${job}.${end}`)
  for (const name of ['inference-0.1.ts', 'wrappers-0.1.ts', 'inference-0.2.ts', 'wrappers-0.2.ts'])
    copy(name)
  project.write('notes-query.mts', NOTES_QUERY)
  project.write('notes-table.cts', NOTES_TABLE)
  project.write('generated-job.ts', GENERATED_JOB)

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

  /** Runs the command as npm linked it, on this Node. */
  const rowfold = (args: readonly string[], node = process.execPath) => {
    const env = { ...process.env, PATH: `${dirname(node)}${delimiter}${process.env.PATH}` }
    const { status, stdout, stderr } = spawnSync(pathOf('.bin/rowfold'), args, {
      cwd: project.folder,
      env,
      encoding: 'utf8',
    })
    return { status, output: stdout + stderr }
  }

  /** The URL of each module that importing an entry loads. */
  const filesLoadedBy = (entry: string) => {
    project.write('log-loads.mjs', LOG_LOADS)
    project.write('loaded.txt', '')
    project.write(
      'load.mjs',
      `import { register } from 'node:module'
      register('./log-loads.mjs', import.meta.url)
      await import('${entry}')`,
    )
    project.node(['load.mjs'])
    return readFileSync(join(project.folder, 'loaded.txt'), 'utf8').split('\n')
  }
  return { ...project, install, pathOf, versionOf, compile, outputOf, rowfold, filesLoadedBy }
}
