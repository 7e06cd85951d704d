// Runs one spec file, and counts as failed every test that uvu did not see pass.
import { register } from 'node:module'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'

type Runner = () => Promise<[errors: string | true, passed: number, skipped: number, total: number]>

const queue: Runner[] = []
Object.assign(globalThis, { UVU_DEFER: 1, UVU_QUEUE: [queue] })
register('./uvu-hook.js', import.meta.url)
const { countNeverRun, lacks } = await import('./strict-uvu.js')
await import(pathToFileURL(resolve(process.argv[2] ?? '')).href)

const tally = { passed: 0, failed: 0, skipped: 0 }
for (const run of queue) {
  const [errors, passed, skipped, total] = await run()
  if (errors !== true) console.log(errors)
  if (skipped > 0) console.log(`FAIL ${skipped} skipped`)
  tally.passed += passed
  tally.failed += total - passed + skipped
}
if (countNeverRun() > 0) console.log(`FAIL ${countNeverRun()} never ran: .run() is missing`)
tally.failed += countNeverRun()

// CI installs all that the specs need, so there a skip means that the installation has gone wrong.
const maySkip = !process.env.SPEC_NO_SKIPS
if (lacks.length > 0)
  console.log(
    `${maySkip ? 'SKIP' : 'FAIL'} ${lacks.length} left out: the server lacks ${[...new Set(lacks)].join(', ')}`,
  )
tally[maySkip ? 'skipped' : 'failed'] += lacks.length

// After a failure, connections may be left open. After a pass, the process has to end by itself.
process.send?.(tally, () => (tally.failed > 0 ? process.exit(1) : process.disconnect()))
