// The public parts of node-postgres 8 that rowfold uses. They are declared here, so that users need no `@types/pg`.
import type { EventEmitter } from 'node:events'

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

/** An error from pg. Only the server's own has a `severity`. */
export interface PgError extends Error {
  readonly severity?: string
  readonly code?: string
  readonly constraint?: string
}

/** One connection. Only a pool's client has `release`, and older versions lack the other optional members. */
export interface Client extends EventEmitter {
  readonly host: string
  readonly port: number
  readonly ssl: unknown
  pipeline?: boolean
  getTransactionStatus?(): string | null
  query<Query extends object>(submittable: Query): Query
  release?(isBroken: boolean): void
}

/** A pool. Its `stream` may be a function that makes each connection's socket. */
export interface Pool {
  readonly options: { readonly max: number; readonly stream?: unknown }
  readonly ending: boolean
  connect(callback: (error: PgError | undefined, client: Client) => void): void
}

function hasMethods(value: unknown, ...names: readonly string[]): value is object {
  return names.every((name) => typeof (Object(value) as Record<string, unknown>)[name] === 'function')
}

/** Whether a value is a pool. */
export function isPool(value: unknown): value is Pool {
  return hasMethods(value, 'connect') && 'totalCount' in value && 'options' in value
}

/** Whether a value is a client. */
export function isClient(value: unknown): value is Client {
  return hasMethods(value, 'connect', 'query', 'on', 'getTypeParser')
}
