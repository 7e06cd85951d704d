// `npm run bench` runs every workload, and `npm run bench -- list fold` the named ones.
import { readFileSync } from 'node:fs'
import { cpus, totalmem } from 'node:os'
import * as rowfold from 'rowfold'
import { converting, onClosures, sql, warmUp } from './setup.js'

// Only now: a peer that loaded beside setup.js could find code generation forbidden too.
const { WORKLOADS } = await import('./workloads.js')

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WORKLOADS)
const stranger = names.find((name) => !Object.hasOwn(WORKLOADS, name))
if (stranger)
  throw new Error(`there is no workload ${stranger}; choose from ${Object.keys(WORKLOADS).join(', ')}`)

const versionOf = (name: string) =>
  JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version
const packages = ['postgres', 'io-ts', 'zod', 'arktype', 'valibot', 'class-transformer', 'drizzle-orm']
const [server] = await sql`show server_version`
console.log(
  `Node ${process.version}, PostgreSQL ${server!.server_version}, ${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`,
)
console.log(packages.map((name) => `${name} ${versionOf(name)}`).join(', '))
console.log('Each line: the median ratio to the first line, its quartiles, and the median time.')

await warmUp(rowfold)
await warmUp(onClosures)
for (const name of names) await WORKLOADS[name as keyof typeof WORKLOADS]()
await Promise.all([sql.end(), converting.end()])
