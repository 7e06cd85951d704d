// Runs each spec file in a process of its own. Arguments name files or folders; the default is all of spec/.
import { readdirSync, statSync } from 'node:fs'
import { join, relative } from 'node:path'
import { runNode, withScratchDatabase } from './scratch.js'

const timeLimit = Number(process.env.SPEC_TIME_LIMIT_MS ?? 120_000)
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
// These run a second time where code cannot be generated, and so on the closures.
const alsoOnClosures = files.filter((file) => /^spec.(mapper|class)./.test(relative('.', file)))
const runs = [
  ...files.map((file) => [runFile, file]),
  ...alsoOnClosures.map((file) => ['--disallow-code-generation-from-strings', runFile, file]),
]

let passed = 0
let failed = 0
await withScratchDatabase(async (url) => {
  for (const args of runs) {
    const title = args
      .filter((arg) => arg !== runFile)
      .reverse()
      .join(' ')
    console.log(title)
    let tally = { passed: 0, failed: 0 }
    const onMessage = (message: unknown) => (tally = message as typeof tally)
    const hasEnded = await runNode(args, url, { timeLimit, onMessage })
    if (tally.failed === 0 && (!hasEnded || tally.passed === 0)) {
      console.log(`\nFAIL ${title} ran no test, crashed, or did not end within ${timeLimit} ms`)
      tally.failed = 1
    }
    passed += tally.passed
    failed += tally.failed
  }
})
console.log(`\n${passed} passed, ${failed} failed`)
process.exitCode = failed === 0 && passed > 0 ? 0 : 1
