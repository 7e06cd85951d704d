// Stands between a pool and the server, to count round trips and to cut the connection at a chosen point.
import { once } from 'node:events'
import { connect, createServer, type AddressInfo } from 'node:net'
import { sql } from './db.js'

export async function startRelay() {
  const { host, port, user, pass, database } = sql.options
  const server = createServer((client) => {
    const upstream = connect(port[0]!, host[0]!)
    let [isAnswered, isDoomed] = [true, false]
    client.setNoDelay().on('data', (data) => {
      if (isAnswered) relay.trips++
      isAnswered = false
      if (relay.cutBefore(data)) return client.destroy()
      isDoomed ||= relay.cutAfter(data)
      upstream.write(data)
    })
    upstream.setNoDelay().on('data', (data) => {
      isAnswered = true
      if (isDoomed) client.destroy()
      else client.write(data)
    })
    client.on('close', () => upstream.end()).on('error', () => upstream.destroy())
    upstream.on('close', () => client.destroy()).on('error', () => client.destroy())
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const never: (sent: Buffer) => boolean = () => false
  const relay = {
    url: `postgres://${user}:${encodeURIComponent(pass ?? '')}@127.0.0.1:${(server.address() as AddressInfo).port}/${database}`,
    /** How often a client has sent something after an answer. */
    trips: 0,
    /** Whether to cut the connection in place of passing this on. */
    cutBefore: never,
    /** Whether to pass this on, and cut the connection in place of the answer. */
    cutAfter: never,
    close: () => void server.close(),
  }
  server.unref()
  return relay
}
