// The parts of postgres.js 4.3 that rowfold uses. Its own declarations leave many of them out.
import type { Buffer } from 'node:buffer'
import type { Writable } from 'node:stream'
import type { ISql, Parameter, PendingQuery } from 'postgres'

/** A pool, a transaction or a reserved connection. */
export type PostgresInstance = ISql

/** A tagged template that has not been awaited. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a template of any row type will do
export type PostgresTemplate = PendingQuery<any>

/** A value that the compiler lets into a template. */
export type TemplateValue = Parameter<unknown>

/** Parses a cell's text. */
export type Parser = (text: string) => unknown

/** A column. Where a `transform` changed `name`, `_name` is the server's. */
export interface Column {
  readonly name: string
  readonly _name?: string
  readonly type: number
  readonly table: number
  readonly number: number
  readonly parser?: Parser | null
}

/** The result of one statement. `types` comes only from `describe`. */
export interface QueryResult {
  readonly command?: string | null
  readonly count?: number | null
  readonly columns: readonly Column[] | null
  readonly types?: readonly number[]
}

/** A pool's options. Its transactions and reserved connections have the same object. */
export interface Options {
  readonly max: number
  readonly prepare: boolean
  readonly infer: boolean
  readonly types: Record<string, { readonly from?: unknown }>
  readonly transform: object
  readonly parsers: Record<number, Parser>
  readonly serializers: Record<number, (value: unknown) => unknown>
  readonly connection: Partial<Record<string, string>>
  /** The settings that the server reported last, on any connection. */
  readonly parameters: Partial<Record<string, string>>
}

/** Makes an array of the cells of a row, which start at this position. */
export type ReadRow = (bytes: Buffer, start: number) => unknown[]

/** A request on a connection. `reader` is set by its first row. */
export interface Sent {
  readonly query: Query | null
  reader?: { readonly array?: ReadRow | null } | undefined
}

/** The connection that a query was sent on. */
export interface Connection {
  /** `'I'` outside a transaction. */
  readonly status: string
  readonly parameters: Partial<Record<string, string>>
  /** What has been sent and not yet answered. */
  readonly sent: readonly Sent[]
}

/** A query's text and values as they are sent. Unless it is `dynamic`, the same `strings` mean the same text. */
export interface Built {
  readonly text: string
  readonly values: readonly unknown[]
  readonly oids: readonly number[]
  strings: readonly string[]
  dynamic: boolean
}

/** A query. It runs once, when it is first awaited. */
export interface Query extends Promise<unknown> {
  readonly strings: readonly string[]
  readonly options: { readonly simple?: boolean; readonly prepare?: boolean }
  handler: { readonly options: Options }
  built: unknown
  readonly executed: boolean
  readonly cancelled?: boolean
  readonly onlyDescribe?: boolean
  readonly cursorRows?: number
  readonly cursorFn?: (rows: unknown[]) => Promise<unknown>
  /** Is set while the query listens to a signal. */
  readonly aborts: unknown
  readonly connection?: Connection
  /** What the server has said so far. */
  readonly source: { readonly results: readonly QueryResult[] | null; readonly error: unknown } | null
  build(): Built
  cancel(): Promise<void>
  values(): this
  describe(): this
  writable(): Promise<Writable & { readonly command?: string; readonly count?: number }>
  transform(isOn: false): this
  parsers(pick: (column: Column, position: number) => Parser | null): this
  forEach(take: (row: unknown[]) => void): this
  cursor(size: number): AsyncIterable<unknown>
  cursor(size: number, take: (rows: QueryResult) => unknown): this
}

/** A pool has `reserve`, a transaction has `savepoint`, and a reserved connection has neither. */
export interface Sql {
  readonly unsafe: (text: string, values?: readonly unknown[], options?: object) => Query
  readonly typed: (value: unknown, type: number) => unknown
  readonly reserve?: unknown
  batch(queries: readonly Query[]): Query
  begin(mode: string, body: (sql: Sql) => Promise<void>): Promise<void> & { cancel(): Promise<void> }
  savepoint?(body: (sql: Sql) => Promise<void>): Promise<void>
}
