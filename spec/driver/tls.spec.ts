// A cancel travels on a connection of its own, which has to be as secure as the first.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect, createServer, type AddressInfo } from 'node:net'
import pg from 'pg'
import postgres from 'postgres'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { database } from '../../src/pg.js'
import { startServer } from '../support/server.js'
import { assertCancels } from '../support/workout.js'

const SSL_REQUEST = 80877103
const server = await startServer({ tls: true })
const url = new URL(server.url)
const serverPort = Number(url.port)
const ssl = { ca: server.certificate, servername: 'localhost' }

// The server would take a cancel in plain text too, so this notes how each connection opens.
let openings: number[] = []
const relay = createServer((client) => {
  const upstream = connect(serverPort, '127.0.0.1')
  client.once('data', (data) => openings.push(data.readInt32BE(4)))
  client.on('error', () => upstream.destroy()).pipe(upstream)
  upstream.on('error', () => client.destroy()).pipe(client)
}).listen(0, '127.0.0.1')
await once(relay, 'listening')
url.port = String((relay.address() as AddressInfo).port)

async function assertCancelsOverTls(db: r.Database) {
  openings = []
  await assertCancels(db)
  assert.ok(openings.length >= 2)
  assert.deepEqual(new Set(openings), new Set([SSL_REQUEST]))
}

test.after(async () => {
  relay.close()
  await server.remove()
})

test('postgres.js cancels over TLS', async () => {
  const sql = postgres(url.href, { ssl, max: 1 })
  await assertCancelsOverTls(r.database(sql))
  await sql.end()
})

test('node-postgres cancels over TLS', async () => {
  // The server may stop before the pool's last client has closed.
  const pool = new pg.Pool({ connectionString: url.href, ssl }).on('error', () => undefined)
  await assertCancelsOverTls(database(pool))
  await pool.end()
})

test.run()
