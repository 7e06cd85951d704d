// `npm run bench` runs the published workloads and draws the chart. `npm run bench -- list fold` runs the named ones.
import { readFileSync, writeFileSync } from 'node:fs'
import { cpus, totalmem } from 'node:os'
import * as rowfold from 'rowfold'
import { closePools } from './callers.js'
import { chartOf } from './chart.js'
import { check } from './check.js'
import { json } from './documents.js'
import { generate } from './generate.js'
import { growth } from './growth.js'
import { fold, list, pg, wide } from './lists.js'
import { deadline, documents, join, one, page } from './service-reads.js'
import { insert, patch, transaction } from './service-writes.js'
import { against, converting, onClosures, pool, sql, warmUp } from './setup.js'
import { stream } from './streams.js'
import { ifAbsent, insertAll, insertAllReturning, patchAll, writeGrowth } from './writes.js'

/** The short calls of a service, which the chart shows, each with its label there. */
const SERVICE = [
  [one, 'One row'],
  [page, '25 rows'],
  [join, 'A join of 100 rows'],
  [documents, '25 JSON documents'],
  [insert, 'insert'],
  [patch, 'patch'],
  [transaction, 'A transaction'],
  [deadline, 'One row, with a deadline'],
] as const
const BULK = [
  list,
  pg,
  wide,
  fold,
  json,
  stream,
  insertAll,
  insertAllReturning,
  ifAbsent,
  patchAll,
  check,
  generate,
]
/** These show that nothing grows faster than its input. They run only by name. */
const GROWTH = [growth, writeGrowth]

const WORKLOADS = Object.fromEntries(
  [...SERVICE.map(([run]) => run), ...BULK, ...GROWTH].map((run) => [run.name, run]),
)

const chosen = process.argv.slice(2)
const stranger = chosen.find((name) => !Object.hasOwn(WORKLOADS, name))
if (stranger)
  throw new Error(`there is no workload ${stranger}; choose from ${Object.keys(WORKLOADS).join(', ')}`)

const versionOf = (name: string) =>
  JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version
const packages = [
  'postgres',
  'pg',
  'io-ts',
  'zod',
  'arktype',
  'valibot',
  'class-transformer',
  'drizzle-orm',
  'kysely',
]
const [server] = await sql`show server_version`
console.log(
  `Node ${process.version}, PostgreSQL ${server!.server_version}, ${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`,
)
console.log(packages.map((name) => `${name} ${versionOf(name)}`).join(', '))
console.log('Each line: the median ratio to the first line, its quartiles, and the median time.')

for (const library of [rowfold, onClosures, against ?? []].flat()) await warmUp(library)
if (chosen.length > 0) {
  for (const name of chosen) await WORKLOADS[name]!()
} else {
  const groups = []
  for (const [run, label] of SERVICE) {
    const { postgres, pg } = await run()
    const named = (name: string) => (timing: { name: string }) => timing.name === name
    const bars = [postgres.find(named('rowfold'))!, pg.find(named('rowfold'))!]
    groups.push({ label, bars: [...bars, pg.find(named('rowfold, with prepare'))!] })
  }
  const series = ['postgres.js', 'node-postgres', 'node-postgres with prepare']
  const title = "rowfold's time against unchecked, hand-written code: 32 callers on a pool of 8"
  writeFileSync('docs/performance.svg', chartOf(title, series, groups))
  for (const run of BULK) await run()
}
await Promise.all([sql.end(), converting.end(), pool.end(), closePools()])
