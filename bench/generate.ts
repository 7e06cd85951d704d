// How the time and the round trips of `rowfold generate` grow with the schema.
import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { startRelay } from '../spec/support/relay.js'
import { sql } from './setup.js'

const SIZES = [10, 100, 1000]
const COLUMNS = 20
const TYPES = [
  'text not null',
  'int8',
  'timestamptz default now()',
  'numeric',
  'generated.state',
  'text[]',
  'jsonb',
]

/** Every tenth table has a view too. */
async function addTable(index: number) {
  const columns = Array.from({ length: COLUMNS - 1 }, (_, at) => `column_${at} ${TYPES[at % TYPES.length]}`)
  await sql.unsafe(`create table generated.t${index} (id int8 primary key, ${columns.join()})`)
  if (index % 10 === 0)
    await sql.unsafe(`
      create view generated.v${index} as
      select a.*, b.id as other_id from generated.t${index} a left join generated.t0 b on b.id = a.column_1`)
}

export async function generate() {
  const relay = await startRelay()
  const command = ['dist/cli/bin.js', 'generate', '--schema', 'generated', '--url', relay.url]
  await sql.unsafe(`create schema generated; create type generated.state as enum ('open', 'closed')`)
  console.log(`\ngenerate: tables of ${COLUMNS} columns, and a view for every tenth; the whole command`)

  let tables = 0
  for (const size of SIZES) {
    while (tables < size) await addTable(tables++)
    relay.trips = 0
    const start = performance.now()
    const { stdout } = await promisify(execFile)(process.execPath, command, { maxBuffer: Infinity })
    const seconds = ((performance.now() - start) / 1000).toFixed(1)
    console.log(
      `  ${size} tables: ${seconds} s, ${relay.trips} round trips, ${stdout.split('\n').length} lines`,
    )
  }
  relay.close()
  // One statement for all would need more locks than the server has.
  while (tables > 0) await sql.unsafe(`drop table generated.t${--tables} cascade`)
  await sql.unsafe('drop schema generated cascade')
}
