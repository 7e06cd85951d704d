// What rowfold knows of one client of node-postgres.
import type { QueryFailed } from '../../error/errors.js'
import { queryFailed } from '../../error/failure.js'
import { Trigger } from '../abort.js'
import { foreignEncoding } from '../encoding.js'
import { Turns } from '../turns.js'
import { Wire } from './internals.js'
import { Statements } from './statements.js'
import type { Client } from './types.js'

const connections = new WeakMap<Client, Connection>()

/** The one `Connection` of a client that has passed its check. */
export function connectionOf(client: Client): Connection {
  let connection = connections.get(client)
  if (!connection) connections.set(client, (connection = new Connection(client)))
  return connection
}

/** A client, with the state that its server has reported. */
export class Connection {
  readonly wire: Wire
  readonly turns = new Turns()
  /** Happens when the connection is lost or closed. */
  readonly broken = new Trigger()
  /** The server's settings. They are empty until they have been asked for, since pg keeps none. */
  readonly settings: Partial<Record<string, string>> = {}
  /** Those of the statement that was described last. */
  parameterTypes: readonly number[] = []
  /** The function that made its socket, if that is known. */
  socketFactory: unknown
  private named: Statements | undefined
  private status: string | undefined
  private cause: unknown
  private isWatching = false
  private users = 0

  constructor(readonly client: Client) {
    this.wire = new Wire(client)
  }

  get statements(): Statements {
    return (this.named ??= new Statements(this.wire))
  }

  get inTransaction(): boolean {
    return (this.status ?? this.client.getTransactionStatus?.() ?? 'I') !== 'I'
  }

  /** `client_encoding`, unless it is UTF-8. */
  get encoding(): string | undefined {
    return foreignEncoding(this.settings.client_encoding, this.settings.server_encoding)
  }

  /** The error of a request once the connection is broken. */
  get failure(): QueryFailed {
    return queryFailed(this.cause ?? new Error('the connection has ended'), { code: 'CONNECTION_CLOSED' })
  }

  /** Takes the client's `error` events until `leave`, since one with no listener would end the process. */
  enter(): void {
    if (this.users++ === 0) this.client.on('error', this.markBroken)
    // Not before `connect`, in which Neon's client removes listeners.
    if (!this.isWatching && this.wire.hasStarted) this.watch()
  }

  leave(): void {
    // A broken client has more errors to come.
    if (!this.broken.isAborted && --this.users === 0) this.client.off('error', this.markBroken)
  }

  /** Closes the socket. It counts as broken at once, since a WebSocket's close waits for its peer. */
  close(cause: unknown): void {
    if (this.broken.isAborted) return
    this.markBroken(cause)
    this.wire.destroy(cause)
  }

  private watch(): void {
    this.isWatching = true
    this.wire.watch({
      onStatus: (status) => {
        this.status = status
        this.named?.onReady()
      },
      onSetting: (name, value) => (this.settings[name] = value),
      // pg reads the ids with a sign.
      onParameterTypes: (ids) => (this.parameterTypes = ids.map((id) => id >>> 0)),
      onBound: () => this.named?.onBound(this.parameterTypes),
      onEnd: this.markBroken,
    })
  }

  private readonly markBroken = (cause?: unknown): void => {
    this.cause ??= cause
    this.broken.abort()
  }
}
