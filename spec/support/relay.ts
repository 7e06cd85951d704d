// Stands between a pool and the server, to count round trips and to cut or freeze the link at a chosen point.
import { once } from 'node:events'
import { connect, createServer, type AddressInfo, type Socket } from 'node:net'
import { sql } from './db.js'

export async function startRelay() {
  const { host, port, user, pass, database } = sql.options
  const clients = new Set<Socket>()
  const server = createServer((client) => {
    const upstream = connect(port[0]!, host[0]!)
    let [isAnswered, isDoomed, isFrozen] = [true, false, false]
    clients.add(client)
    client.setNoDelay().on('data', (data) => {
      if (isAnswered) relay.trips++
      isAnswered = false
      if ((isFrozen ||= relay.freezeBefore(data))) return
      isFrozen = relay.freezeAfter(data)
      if (relay.cutBefore(data)) return client.destroy()
      isDoomed ||= relay.cutAfter(data)
      upstream.write(data)
    })
    upstream.setNoDelay().on('data', (data) => {
      isAnswered = true
      if (isDoomed) client.destroy()
      else if (!isFrozen) client.write(data)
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
    /** Whether to pass on neither this nor anything after it, and leave the connection open. */
    freezeBefore: never,
    /** Whether to pass this on, and nothing after it. */
    freezeAfter: never,
    close: () => {
      server.close()
      for (const client of clients) client.destroy()
    },
  }
  server.unref()
  return relay
}
