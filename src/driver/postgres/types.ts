// The public parts of postgres.js 4.3 that rowfold uses. `internals.ts` has the private ones.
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
  readonly columns?: readonly Column[] | null
  readonly types?: readonly number[]
}

/** The stream that takes the data of a `COPY`. It has the result once it has finished. */
export type CopyStream = Writable & QueryResult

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

/** A query. It runs once, when it is first awaited. */
export interface Query extends Promise<unknown> {
  cancel(): Promise<void>
  execute(): this
  values(): this
  describe(): this
  writable(): Promise<CopyStream>
  transform(isOn: false): this
  parsers(pick: (column: Column, position: number) => Parser | null): this
  forEach(take: (row: unknown[]) => void): this
  cursor(size: number): AsyncIterable<unknown>
  cursor(size: number, take: (rows: QueryResult) => unknown): this
}

/** The function that runs inside `begin` or `savepoint`. It rejects to roll back. */
export type Scope = (sql: Sql) => Promise<void>

/** A pool has `reserve`, a transaction has `savepoint`, and a reserved connection has neither. */
export interface Sql {
  (strings: readonly string[], ...values: readonly unknown[]): Query
  readonly unsafe: (text: string, values?: readonly unknown[], options?: object) => Query
  readonly typed: (value: unknown, type: number) => unknown
  readonly reserve?: unknown
  /** Only a pool shows these two. */
  readonly options?: Options
  readonly CLOSE?: unknown
  batch(queries: readonly Query[]): Query
  begin(mode: string, scope: Scope): Promise<void> & { cancel(): Promise<void> }
  savepoint?(scope: Scope): Promise<void>
}
