// The parts of node-postgres 8 that rowfold uses. They are declared here, so that users need no `@types/pg`.
import type { EventEmitter } from 'node:events'
import type { Duplex } from 'node:stream'

/** A `Pool`, a pool's client or a `Client`, as far as the compiler has to know it. */
export interface PgInstance {
  readonly query: (...args: never[]) => unknown
  readonly connect: (...args: never[]) => unknown
}

/** A column in a row description. */
export interface Field {
  readonly name: string
  readonly dataTypeID: number
  readonly tableID: number
  readonly columnID: number
}

/** A client's connection, which writes the protocol's messages. Custom queries such as pg-cursor's get it too. */
export interface Wire extends EventEmitter {
  readonly stream: Duplex
  readonly ssl: unknown
  readonly sslNegotiation?: string
  connect(portOrPath: number | string, host?: string): void
  requestSsl(): void
  cancel(processId: number, secretKey: number): void
  query(text: string): void
  parse(message: { readonly text: string }): void
  bind(message: { readonly portal: string; readonly values: readonly (string | null)[] }): void
  describe(message: { readonly type: 'S' | 'P'; readonly name: string }): void
  execute(message: { readonly portal: string; readonly rows: number }): void
  close(message: { readonly type: 'P'; readonly name: string }): void
  flush(): void
  sync(): void
  sendCopyFail(reason: string): void
}

/** One connection. Only a pool's client has `release`. */
export interface Client extends EventEmitter {
  readonly connection: Wire
  readonly host: string
  readonly port: number
  readonly processID: number
  readonly secretKey: number
  readonly connectionParameters: { readonly query_timeout?: number | false }
  readonly readyForQuery?: boolean
  readonly _connected: boolean
  readonly _connecting: boolean
  query(submittable: object): unknown
  release?(isBroken: boolean): void
}

/** A pool. */
export interface Pool {
  readonly options: { readonly max: number }
  readonly ending: boolean
  connect(): Promise<Client>
}

/** Whether a value is a pool. */
export function isPool(value: unknown): value is Pool {
  return (
    typeof (value as Partial<Pool> | undefined)?.connect === 'function' && 'totalCount' in (value as object)
  )
}

/** Whether a value is a client of the JavaScript driver. One of pg-native has no connection to write to. */
export function isClient(value: unknown): value is Client {
  return typeof (value as Partial<Client> | undefined)?.connection?.parse === 'function'
}
