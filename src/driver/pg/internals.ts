// Every use of a member that node-postgres does not document. `check.ts` makes sure of them before anything is sent.
import { Buffer } from 'node:buffer'
import type { EventEmitter } from 'node:events'
import type { Client, Field, PgError, Pool } from './types.js'

/** The sockets of Neon and Cloudflare lack the optional members. */
interface Socket {
  readonly remoteAddress?: string
  readonly remotePort?: number
  connect(port: number, host: string): unknown
  destroy(): unknown
  cork?(): void
  uncork?(): void
  pause?(): void
  resume?(): void
}

/** pg's `Connection`, which writes the protocol's messages and emits the server's. */
export interface Protocol extends EventEmitter {
  readonly stream: Socket
  connect(portOrPath: number | string, host?: string): void
  requestSsl(): void
  cancel(processId: number, secretKey: number): void
  query(text: string): void
  parse(message: { readonly text: string; readonly name: string }): void
  bind(message: { readonly portal: string; readonly statement: string; readonly values: Values }): void
  describe(message: { readonly type: 'S' | 'P'; readonly name: string }): void
  execute(message: { readonly portal: string; readonly rows: number }): void
  close(message: { readonly type: 'S' | 'P'; readonly name: string }): void
  flush(): void
  sync(): void
  sendCopyFromChunk(chunk: Buffer): void
  endCopyFrom(): void
  sendCopyFail(reason: string): void
}

interface PrivateClient extends Client {
  readonly connection: Protocol
  readonly connectionParameters: { readonly query_timeout?: number | false }
  readonly processID: number
  readonly secretKey: number
  readonly sslNegotiation?: string
  readonly readyForQuery?: boolean
  readonly _connected: boolean
  readonly _connecting: boolean
}

const pathsOf = (holder: string, members: string): string[] =>
  members.split(' ').map((member) => holder + member)

/** The members that must be there, as paths from a client. */
export const REQUIRED: readonly string[] = [
  ...pathsOf('', 'processID secretKey _connected _connecting connectionParameters.query_timeout'),
  ...pathsOf('connection.', 'stream connect requestSsl cancel query parse bind describe execute close'),
  ...pathsOf('connection.', 'flush sync sendCopyFromChunk endCopyFrom sendCopyFail'),
  // pg calls the same methods on a query of rowfold's as on one of its own.
  ...pathsOf('constructor.Query.prototype.handle', 'RowDescription DataRow CommandComplete EmptyQuery Error'),
  ...pathsOf('constructor.Query.prototype.handle', 'PortalSuspended CopyInResponse CopyData ReadyForQuery'),
]

/** A statement's values, as text. */
export type Values = readonly (string | null)[]

/** The name of the statement or the portal that lasts only until the next. */
export const UNNAMED = ''

/** The count for `execute` that sets no limit. */
export const ALL_ROWS = 0

/** Follows what the server says of a connection, whoever's query is running. */
export interface Watcher {
  onStatus(status: string): void
  onSetting(name: string, value: string): void
  onParameterTypes(ids: readonly number[]): void
  onBound(): void
  onEnd(): void
}

/** Follows one query. */
export interface Handlers {
  /** Its turn has come. A tracer may have added a comment to the text. */
  onTurn(text: string): void
  onColumns(fields: readonly Field[]): void
  onRow(cells: unknown[]): void
  onComplete(tag: string): void
  onSuspended(): void
  onCopyIn(): void
  onError(error: PgError): void
  /** The server is ready for the next query. After an error, pg does not call this. */
  onReady(): void
}

/** Tells pg, and any tracer, how a query ended. */
export type Callback = (error: unknown, result?: object) => void

/** A second connection to the server, for one cancel request. */
export interface CancelLine {
  /** Gives false if it could not be opened. */
  readonly opened: Promise<boolean>
  readonly closed: Promise<void>
  send(): void
  close(): void
}

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1
const ignore: Callback = () => undefined

/** The class of a pool's clients. */
export function clientClassOf(pool: Pool): (new (options: object) => Client) | undefined {
  return (pool as { Client?: new (options: object) => Client }).Client
}

/** A `Connection` of the same class as a client's, which has yet to connect. */
export function newProtocol(client: Client, options: object): Protocol {
  const { connection } = client as PrivateClient
  return new (connection.constructor as new (options: object) => Protocol)(options)
}

/** Starts to follow a connection that no client owns, for the messages that a client would pass to its query. */
export function watchResults(protocol: Protocol, handlers: Pick<Handlers, 'onRow' | 'onComplete'>): void {
  protocol.on('dataRow', ({ fields }: { fields: unknown[] }) => handlers.onRow(fields))
  protocol.on('commandComplete', ({ text }: { text: string }) => handlers.onComplete(text))
}

/** The private side of one client. */
export class Wire {
  private readonly client: PrivateClient

  constructor(
    client: Client,
    private readonly protocol = (client as PrivateClient).connection,
  ) {
    this.client = client as PrivateClient
  }

  /** The client's `connect` has been called. */
  get hasStarted(): boolean {
    return this.client._connected || this.client._connecting
  }

  /** A query is on the wire. It is `undefined` if this version of pg does not tell. */
  get isBusy(): boolean | undefined {
    const { readyForQuery, _connected } = this.client
    if (!_connected) return false
    return readyForQuery === undefined ? undefined : !readyForQuery
  }

  /** The client's `query_timeout`, or 0. */
  get timeoutMs(): number {
    return Number(this.client.connectionParameters.query_timeout) || 0
  }

  watch(watcher: Watcher): void {
    const { protocol } = this
    // This goes before pg's own listener, which ends one query and starts the next.
    protocol.prependListener('readyForQuery', ({ status }: { status: string }) => watcher.onStatus(status))
    protocol.on('parameterStatus', (message: { parameterName: string; parameterValue: string }) =>
      watcher.onSetting(message.parameterName, message.parameterValue),
    )
    protocol.on('parameterDescription', ({ dataTypeIDs }: { dataTypeIDs: number[] }) =>
      watcher.onParameterTypes(dataTypeIDs),
    )
    protocol.on('bindComplete', () => watcher.onBound())
    protocol.on('end', () => watcher.onEnd())
  }

  onceReady(listener: () => void): void {
    this.protocol.once('readyForQuery', listener)
  }

  /** Queues a query. Its methods are its own properties, since a tracer that adds a comment copies the object. */
  submit(text: string, values: Values | undefined, handlers: Handlers): Callback {
    const queued = this.client.query({
      text,
      values,
      callback: ignore,
      // pg's timer would count a stream's pauses, and cannot be switched off. `Request` has one of its own.
      query_timeout: this.timeoutMs > 0 ? LONGEST_TIMEOUT_MS : undefined,
      submit(this: { readonly text: string }): void {
        handlers.onTurn(this.text)
      },
      handleRowDescription: ({ fields }: { fields: readonly Field[] }) => handlers.onColumns(fields),
      handleDataRow: ({ fields }: { fields: unknown[] }) => handlers.onRow(fields),
      handleCommandComplete: ({ text: tag }: { text: string }) => handlers.onComplete(tag),
      handleEmptyQuery: () => handlers.onComplete(''),
      handlePortalSuspended: () => handlers.onSuspended(),
      handleCopyInResponse: () => handlers.onCopyIn(),
      handleCopyData: ignore,
      handleError: (error: PgError) => handlers.onError(error),
      handleReadyForQuery: () => handlers.onReady(),
    })
    return (error, result) => queued.callback(error, result)
  }

  /** Sends what is written meanwhile in one packet, if the socket can. */
  together(write: () => void): void {
    const { stream } = this.protocol
    stream.cork?.()
    try {
      write()
    } finally {
      stream.uncork?.()
    }
  }

  query(text: string): void {
    this.protocol.query(text)
  }

  parse(text: string, name = UNNAMED): void {
    this.protocol.parse({ text, name })
  }

  describeStatement(name = UNNAMED): void {
    this.protocol.describe({ type: 'S', name })
  }

  closeStatement(name: string): void {
    this.protocol.close({ type: 'S', name })
  }

  /** Makes a portal of the unnamed statement, and asks for its columns. */
  bind(portal: string, values: Values): void {
    this.protocol.bind({ portal, statement: UNNAMED, values })
    this.protocol.describe({ type: 'P', name: portal })
  }

  /** Runs a named statement to its end, and does not ask for its columns. */
  runStatement(name: string, values: Values): void {
    this.protocol.bind({ portal: UNNAMED, statement: name, values })
    this.execute(UNNAMED, ALL_ROWS)
  }

  /** Asks for this many rows. */
  execute(portal: string, rows: number): void {
    this.protocol.execute({ portal, rows })
  }

  closePortal(name: string): void {
    this.protocol.close({ type: 'P', name })
  }

  flush(): void {
    this.protocol.flush()
  }

  sync(): void {
    this.protocol.sync()
  }

  /** Sends all the data of a `COPY`, or with none refuses it. */
  copy(data: Uint8Array | undefined): void {
    if (!data) return this.protocol.sendCopyFail('COPY needs a stream')
    this.protocol.sendCopyFromChunk(Buffer.from(data.buffer, data.byteOffset, data.byteLength))
    this.protocol.endCopyFrom()
  }

  /** Closes the socket. pg hears of it at once, so that a pool does not lend the client again. */
  destroy(cause: unknown): void {
    this.protocol.emit('error', cause)
    this.socket.destroy()
  }

  /** The socket, which is another one once TLS has begun. */
  get socket(): Socket {
    return this.protocol.stream
  }

  /** Connects as the client did. pg does not keep a `stream` factory, so without one it dials the socket's peer. */
  openCancelLine(factory: unknown): CancelLine {
    const { host, port, ssl, sslNegotiation, processID, secretKey } = this.client
    const line = newProtocol(this.client, { stream: factory, ssl, sslNegotiation })
    const { remoteAddress, remotePort } = this.socket
    if (!factory && remoteAddress && remotePort) {
      // The host's name still goes to pg, which checks the certificate against it.
      const connect = line.stream.connect.bind(line.stream)
      line.stream.connect = () => connect(remotePort, remoteAddress)
    }
    const closed = new Promise<void>((resolve) => line.on('error', () => resolve()).on('end', resolve))
    const opened = new Promise<boolean>((resolve) => {
      line.on(ssl ? 'sslconnect' : 'connect', () => resolve(true))
      void closed.then(() => resolve(false))
    })
    if (ssl && sslNegotiation !== 'direct') line.on('connect', () => line.requestSsl())
    if (host.startsWith('/')) line.connect(`${host}/.s.PGSQL.${port}`)
    else line.connect(port, host)
    return {
      opened,
      closed,
      send: () => line.cancel(processID, secretKey),
      close: () => line.stream.destroy(),
    }
  }
}
