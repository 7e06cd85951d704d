// The parts of postgres.js that its declarations leave out, and how rowfold asks it for the server's text.
import postgres, { type ISql } from 'postgres'
import { sqlTypeOf } from '../column/sql-types.js'
import type { Column, Layout, Row } from '../mapper/binding.js'

type Parser = (text: string) => unknown

/** A column as the driver describes it. Where a `transform` changed `name`, `_name` is the server's. */
export interface DriverColumn {
  readonly name: string
  readonly _name?: string
  readonly type: number
  readonly parser?: Parser | null
}

/** The result of one statement. */
export interface DriverResult {
  readonly command: string | null
  readonly count: number | null
  readonly columns: readonly DriverColumn[] | null
}

/** A query of the driver's. It runs once, when it is first awaited. */
export interface DriverQuery extends Promise<unknown> {
  readonly tagged: boolean
  readonly strings: TemplateStringsArray
  readonly args: readonly unknown[]
  readonly options: { readonly simple?: boolean }
  simple(): this
  values(): this
  describe(): this
  transform(isOn: false): this
  signal(signal: AbortSignal | undefined): this
  parsers(pick: (column: DriverColumn, position: number) => Parser | null): this
  forEach(take: (row: Row) => void): this
  cursor(size: number, take: (rows: Row[]) => unknown): this
}

/** The statements of a transaction. */
export type Body = (sql: Driver) => Promise<void>

/** A pool has `reserve`, a transaction has `savepoint`, and a reserved connection has neither. */
export interface Driver {
  (strings: TemplateStringsArray, ...values: readonly unknown[]): DriverQuery
  readonly unsafe: (text: string, values?: readonly unknown[], options?: object) => DriverQuery
  batch(queries: readonly DriverQuery[]): DriverQuery
  begin(mode: string, body: Body): Promise<void> & { signal(signal: AbortSignal | undefined): Promise<void> }
  savepoint?(body: Body): Promise<void>
  readonly reserve?: unknown
}

/** The instance, if it is one of postgres.js 4.3 or later. */
export function driverOf(sql: ISql): Driver | undefined {
  const driver = sql as unknown as Partial<Driver> | undefined
  const isRecent = typeof driver?.unsafe === 'function' && typeof driver.unsafe('').parsers === 'function'
  return isRecent ? (driver as Driver) : undefined
}

interface Stock {
  readonly integer: Parser | null
  readonly boolean: Parser | null
  readonly close: unknown
}

const INT4 = 23
const BOOL = 16
let stock: Stock | undefined

// The caller's instance may have replaced these, and a transaction does not show them. This one never connects.
function stockOf(): Stock {
  if (stock) return stock
  const { options, CLOSE } = postgres({ host: 'unused', port: 1, ssl: false, max: 1 })
  const parsers = options.parsers as Record<number, Parser | undefined>
  return (stock = { integer: parsers[INT4] ?? null, boolean: parsers[BOOL] ?? null, close: CLOSE })
}

/** What a cursor's callback returns to close it. */
export function closeSignal(): unknown {
  return stockOf().close
}

/** Has a query give rows as arrays of cells in their wire form, and puts its columns into `columns`. */
export function onTheWire(query: DriverQuery, columns: DriverColumn[]): DriverQuery {
  const { integer, boolean } = stockOf()
  return query
    .values()
    .transform(false)
    .parsers((column, position) => {
      // No other hook is told the columns of a prepared statement that runs again.
      columns[position] = column
      const { wireForm } = sqlTypeOf(column.type)
      return wireForm === undefined ? null : wireForm === 'number' ? integer : boolean
    })
}

/** By the first column: the driver makes a statement's columns at once, and keeps them while it is prepared. */
const layouts = new WeakMap<DriverColumn, Layout>()

/** A result's columns as mappers see them. */
export function layoutOf(columns: readonly DriverColumn[]): Layout {
  const first = columns[0]
  let layout = first && layouts.get(first)
  if (layout) return layout
  layout = { source: 'sql', columns: columns.map(columnOf) }
  if (first) layouts.set(first, layout)
  return layout
}

function columnOf({ name, _name, type, parser }: DriverColumn): Column {
  return { name: _name ?? name, type: sqlTypeOf(type), parse: parser ?? undefined }
}
