// What rowfold knows of one client of node-postgres.
import { foreignEncoding } from '../encoding.js'
import { Turns } from '../turns.js'
import type { Client } from './types.js'

const connections = new WeakMap<Client, Connection>()

/** The one `Connection` of a client. */
export function connectionOf(client: Client): Connection {
  let connection = connections.get(client)
  if (!connection) connections.set(client, (connection = new Connection(client)))
  return connection
}

/** A client, with the state that its server has reported. */
export class Connection {
  readonly turns = new Turns()
  inTransaction = false
  isBroken = false
  /** The server's settings. They are empty until they have been asked for, since pg keeps none. */
  readonly settings: Partial<Record<string, string>> = {}
  private users = 0

  constructor(readonly client: Client) {
    // Before pg's own listener, which tells a query that it has ended.
    client.connection.prependListener(
      'readyForQuery',
      ({ status }: { status: string }) => (this.inTransaction = status !== 'I'),
    )
    client.connection.on('parameterStatus', (message: { parameterName: string; parameterValue: string }) => {
      this.settings[message.parameterName] = message.parameterValue
    })
    client.connection.on('end', this.markBroken)
  }

  /** `client_encoding`, unless it is UTF-8. */
  get encoding(): string | undefined {
    return foreignEncoding(this.settings.client_encoding, this.settings.server_encoding)
  }

  /** Takes the client's `error` events while the work runs, since one with no listener would end the process. */
  async use<A>(work: () => Promise<A>): Promise<A> {
    if (this.users++ === 0) this.client.on('error', this.markBroken)
    const result = await work()
    // A broken client has more of them to come.
    if (!this.isBroken && --this.users === 0) this.client.off('error', this.markBroken)
    return result
  }

  private readonly markBroken = (): void => {
    this.isBroken = true
  }
}
