// Neon's package holds a copy of pg that talks through a WebSocket. Here a relay takes that to the specs' server.
import assert from 'node:assert/strict'
import { once } from 'node:events'
import { connect, type AddressInfo } from 'node:net'
import { neonConfig, Pool } from '@neondatabase/serverless'
import { test } from 'uvu'
import { createWebSocketStream, WebSocket, WebSocketServer } from 'ws'
import { database } from '../../src/pg.js'
import { schema, sql, url } from '../support/db.js'
import { pgOptions } from '../support/drivers.js'
import { workOut } from '../support/workout.js'

test("each kind of request works on Neon's Pool", async () => {
  const relay = new WebSocketServer({ host: '127.0.0.1', port: 0 }).on('connection', (socket) => {
    const client = createWebSocketStream(socket)
    const upstream = connect(sql.options.port[0]!, sql.options.host[0]!)
    client.on('error', () => upstream.destroy()).pipe(upstream)
    upstream.on('error', () => client.destroy()).pipe(client)
  })
  await once(relay, 'listening')
  neonConfig.webSocketConstructor = WebSocket
  neonConfig.wsProxy = () => `127.0.0.1:${(relay.address() as AddressInfo).port}`
  neonConfig.useSecureWebSocket = false
  // By default it sends a password before the server has asked for one, and not every server does.
  neonConfig.pipelineConnect = false

  const pool = new Pool(pgOptions(url, { search_path: schema }))
  await workOut(database(pool))
  assert.equal(pool.idleCount, pool.totalCount)
  await pool.end()
  relay.close()
})

test.run()
