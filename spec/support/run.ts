// Runs each spec file in a process of its own. Arguments name files or folders; the default is all of spec/.
import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join, relative } from 'node:path'
import postgres from 'postgres'
import { runNode, withScratchDatabase } from './scratch.js'

const timeLimit = Number(process.env.SPEC_TIME_LIMIT_MS ?? 420_000)
const runFile = join(import.meta.dirname, 'run-file.ts')

function specsIn(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path]
  const entries = readdirSync(path, { recursive: true, encoding: 'utf8' })
  return entries
    .filter((entry) => entry.endsWith('.spec.ts'))
    .sort()
    .map((entry) => join(path, entry))
}

const given = process.argv.slice(2)
const files = (given.length > 0 ? given : ['spec']).flatMap(specsIn)
const needsServer = (file: string) => /support\/(db|project)\.js/.test(readFileSync(file, 'utf8'))
const isIn = (file: string, folders: string[]) => folders.includes(relative('.', file).split(/[\\/]/)[1]!)

/** Each way to run a file, with the files that it applies to. */
const WAYS = [
  { title: '', flags: [], env: {}, applies: () => true },
  {
    title: ' without code generation',
    flags: ['--disallow-code-generation-from-strings'],
    env: {},
    applies: (file: string) => isIn(file, ['mapper', 'read', 'class', 'write']),
  },
  {
    title: ' on node-postgres',
    flags: [],
    env: { SPEC_DRIVER: 'pg' },
    applies: (file: string) => needsServer(file) && !isIn(file, ['cli', 'driver', 'package']),
  },
  {
    title: ' on node-postgres with prepare',
    flags: [],
    env: { SPEC_DRIVER: 'pg', SPEC_PREPARE: '1' },
    applies: (file: string) => needsServer(file) && isIn(file, ['database', 'table']),
  },
]

let passed = 0
let failed = 0
let skipped = 0
let schemas = 0

async function newSchema(url: string) {
  const admin = postgres(url, { max: 1 })
  const name = `spec_${++schemas}`
  await admin`create schema ${admin(name)}`.finally(admin.end)
  return name
}

async function runAll(chosen: readonly string[], url?: string) {
  for (const { title, flags, env, applies } of WAYS) {
    for (const file of chosen.filter(applies)) {
      console.log(file + title)
      let tally = { passed: 0, failed: 0, skipped: 0 }
      const onMessage = (message: unknown) => (tally = message as typeof tally)
      const watch = { timeLimit, onMessage, env: { ...env, SPEC_SCHEMA: url && (await newSchema(url)) } }
      const hasEnded = await runNode([...flags, runFile, file], url, watch)
      if (tally.failed === 0 && (!hasEnded || tally.passed + tally.skipped === 0)) {
        console.log(`\nFAIL ${file}${title} ran no test, crashed, or did not end within ${timeLimit} ms`)
        tally.failed = 1
      }
      passed += tally.passed
      failed += tally.failed
      skipped += tally.skipped
    }
  }
}

await runAll(files.filter((file) => !needsServer(file)))
if (files.some(needsServer)) await withScratchDatabase((url) => runAll(files.filter(needsServer), url))
console.log(`\n${passed} passed, ${failed} failed, ${skipped} skipped`)
process.exitCode = failed === 0 && passed + skipped > 0 ? 0 : 1
