// Every use of a private member of postgres.js. A minor release may rename any of them, so each is checked before
// rowfold relies on it: by `missingInInstance` when `database` is called, or by `missingInAnswered` in a trial query.
import { foreignEncoding } from '../encoding.js'
import type { Options, Query, QueryResult, Sql } from './types.js'

/** The connection that a query was sent on. Outside this file it is only compared and handed back. */
export interface Connection {
  /** `'I'` outside a transaction. */
  readonly status: string
  readonly parameters: Partial<Record<string, string>>
  /** Each of these three is set once the pool will send it no further query. */
  readonly closed: unknown
  readonly closing: boolean
  readonly retiring: boolean
  destroy(): void
}

/** A template as it would be sent. A type of 0 is left to the server. */
export interface Built {
  readonly text: string
  readonly values: readonly unknown[]
  readonly oids: readonly number[]
}

interface Internals {
  readonly strings: readonly string[]
  readonly options: { readonly simple?: boolean; readonly prepare?: boolean }
  handler: { readonly options: Options }
  built: Built | null
  active: boolean
  readonly alone: unknown
  readonly executed: boolean
  readonly cancelled?: boolean
  readonly onlyDescribe?: boolean
  readonly cursorRows?: number
  readonly cursorFn?: (rows: unknown[]) => Promise<unknown>
  /** Removes the query's listener from its signal. */
  readonly aborts: (() => void) | null
  readonly connection?: Connection
  /** What the server has said so far. */
  readonly source: { readonly results: readonly QueryResult[] | null; readonly error: unknown } | null
  build(): Built
}

const QUERY_MEMBERS: readonly (keyof Internals)[] = [
  'strings',
  'options',
  'handler',
  'built',
  'active',
  'alone',
  'executed',
  'cancelled',
  'onlyDescribe',
  'cursorRows',
  'cursorFn',
  'aborts',
  'connection',
  'source',
  'build',
]
const CONNECTION_MEMBERS = ['status', 'parameters', 'closed', 'closing', 'retiring', 'destroy']

const internalsOf = (query: Query): Internals => query as unknown as Internals

function missingIn(owner: string, object: unknown, members: readonly string[]): string | undefined {
  const member = members.find((name) => !(name in Object(object)))
  return member && `${owner}.${member}`
}

/** The first member that an instance's queries lack, if any. It sends nothing. */
export function missingInInstance(sql: Sql): string | undefined {
  const query = internalsOf(sql.unsafe(''))
  return (
    missingIn('Query', query, QUERY_MEMBERS) ??
    missingIn('Query.handler', query.handler, ['options']) ??
    missingIn('Query.build()', query.build(), ['text', 'values', 'oids'])
  )
}

/** The first member that is missing from what a query shows only once it has been answered, if any. */
export function missingInAnswered(query: Query): string | undefined {
  const { connection, source } = internalsOf(query)
  return (
    missingIn('Connection', connection, CONNECTION_MEMBERS) ??
    (source ? missingIn('Query.source', source, ['results', 'error']) : undefined)
  )
}

/** The options of the pool that an instance belongs to. */
export function optionsOf(sql: Sql): Options {
  return sql.options ?? internalsOf(sql.unsafe('')).handler.options
}

/** What a cursor's callback returns to close it. Only a pool shows it, but the iterator of any query uses it. */
export function closeTokenOf(sql: Sql): unknown {
  if (sql.CLOSE) return sql.CLOSE
  const query = sql.unsafe('')
  query.execute = () => query
  const iterator = query.cursor(1)[Symbol.asyncIterator]()
  void iterator.next()
  const token = internalsOf(query).cursorFn?.([])
  void iterator.return?.()
  return token
}

/** The connection of a query that has been sent. */
export function connectionOf(query: Query): Connection | undefined {
  return internalsOf(query).connection
}

/** Whether a transaction was open when the server last answered on a connection. */
export function isInTransaction(connection: Connection): boolean {
  return connection.status !== 'I'
}

/** Whether a connection is closed, or will be before it takes another query. */
export function isGoing({ closed, closing, retiring }: Connection): boolean {
  return Boolean(closed) || closing || retiring
}

/** Closes a connection at once. Its queries fail. */
export function destroy(connection: Connection | undefined): void {
  connection?.destroy()
}

/** The `client_encoding` of a query's connection, unless it is UTF-8. */
export function encodingOf(query: Query): string | undefined {
  const { client_encoding, server_encoding } = connectionOf(query)?.parameters ?? {}
  return foreignEncoding(client_encoding, server_encoding)
}

/** The statements of a failed script that completed, and the server's own error. */
export function progressOf(query: Query): { results: readonly QueryResult[]; error: unknown } {
  const { source } = internalsOf(query)
  return { results: source?.results ?? [], error: source?.error }
}

const ALWAYS = { get: () => true, set: () => undefined }

/**
 * Has the pool wait for a free connection, and pipeline nothing behind the query. `reserve` would do that too, but on
 * a pool of one its `release` closes a connection that is in the caller's own transaction.
 */
export function sendAlone(query: Query): void {
  Object.defineProperty(internalsOf(query), 'alone', ALWAYS)
}

/** Lets a `COPY` be cancelled. The driver counts it as ended once it has given the stream. */
export function keepActive(query: Query): void {
  internalsOf(query).active = true
}

/** Whether a value is a query of postgres.js. */
export function isQuery(value: unknown): value is Query {
  return typeof (value as Partial<Query> | undefined)?.cursor === 'function' && 'strings' in (value as object)
}

/** What the caller has done with a template. */
export interface TemplateState {
  /** It is `sql.file` or `sql.batch`. */
  readonly hasNoText: boolean
  readonly isSent: boolean
  readonly isDescribed: boolean
  readonly isCursor: boolean
  readonly isCancelled: boolean
  readonly isSimple: boolean
  readonly isPrepared: boolean
}

/** What a template's modifiers have set. */
export function stateOf(template: Query): TemplateState {
  const { strings, executed, onlyDescribe, cursorRows, cancelled, options } = internalsOf(template)
  return {
    hasNoText: strings.length === 0,
    isSent: executed,
    isDescribed: onlyDescribe === true,
    isCursor: cursorRows !== undefined,
    isCancelled: cancelled === true,
    isSimple: options.simple === true,
    isPrepared: options.prepare !== false,
  }
}

/** Builds a template anew, with the types that `text` and `parameters` leave out. It throws for a bad value. */
export function build(template: Query): Built {
  const internals = internalsOf(template)
  internals.built = null
  const built = internals.build()
  internals.built = null
  return built
}

/** `build`, with a stand-in for each value that is `undefined`. */
export function buildWith(template: Query, standIn: object): Built {
  const internals = internalsOf(template)
  const { handler } = internals
  const { options } = handler
  internals.handler = { options: { ...options, transform: { ...options.transform, undefined: standIn } } }
  try {
    return build(template)
  } finally {
    internals.handler = handler
  }
}

/**
 * Takes away the signal that a template listens to, and gives it. The template itself never runs, so its listener
 * would stay for good. It shows the signal only by removing that listener, so this one call is watched.
 */
export function takeSignalOf(template: Query): AbortSignal | undefined {
  const { aborts } = internalsOf(template)
  const { prototype } = AbortSignal
  if (!aborts || !Object.isExtensible(prototype) || Object.hasOwn(prototype, 'removeEventListener'))
    return undefined
  const signals: AbortSignal[] = []
  prototype.removeEventListener = function (this: AbortSignal, ...args) {
    signals.push(this)
    EventTarget.prototype.removeEventListener.apply(this, args)
  }
  try {
    aborts()
  } finally {
    Reflect.deleteProperty(prototype, 'removeEventListener')
  }
  return signals[0]
}
