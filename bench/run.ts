// `npm run bench` runs every workload and draws the chart. `npm run bench -- list fold` runs the named ones.
import { readFileSync, writeFileSync } from 'node:fs'
import { cpus, totalmem } from 'node:os'
import * as rowfold from 'rowfold'
import { chartOf } from './chart.js'
import { check } from './check.js'
import { aggregated, json, jsonb, shapes } from './documents.js'
import { growth } from './growth.js'
import { fold, list, objects, pg, wide } from './lists.js'
import type { Timing } from './measure.js'
import { medium } from './medium.js'
import { against, converting, onClosures, pool, sql, warmUp } from './setup.js'
import { rebuilt, single } from './single.js'
import { stream } from './streams.js'
import { ifAbsent, insert, insertAll, insertAllReturning, patchAll, writeGrowth } from './writes.js'

const WORKLOADS: Record<string, () => Promise<Timing[] | void>> = {
  list,
  pg,
  wide,
  fold,
  json,
  jsonb,
  aggregated,
  shapes,
  medium,
  stream,
  insertAll,
  insertAllReturning,
  ifAbsent,
  patchAll,
  insert,
  single,
  rebuilt,
  objects,
  growth,
  writeGrowth,
  check,
}
/** The workloads in the chart, each with its label there. */
const CHARTED = {
  list: 'A list',
  pg: 'A list on node-postgres',
  wide: 'A wide result',
  fold: 'A folded join',
  json: 'JSON documents',
  stream: 'A stream',
  insertAll: 'A bulk insert',
  insert: 'One insert',
  single: 'One row',
}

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
const results = new Map<string, Timing[] | void>()
for (const name of chosen.length > 0 ? chosen : Object.keys(WORKLOADS))
  results.set(name, await WORKLOADS[name]!())
await Promise.all([sql.end(), converting.end(), pool.end()])

if (chosen.length === 0) {
  const bars = Object.entries(CHARTED).map(([workload, name]) => ({
    ...results.get(workload)!.find((timing) => timing.name.startsWith('rowfold'))!,
    name,
  }))
  writeFileSync('docs/performance.svg', chartOf("rowfold's time against unchecked, hand-written code", bars))
}
