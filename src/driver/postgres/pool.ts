// What all the drivers of one postgres.js pool share.
import { foreignEncoding } from '../encoding.js'
import type { Result, ResultColumn } from '../driver.js'
import { optionsOf } from './internals.js'
import { Queries } from './queries.js'
import type { Column, Options, Parser, QueryResult, Sql } from './types.js'

const [BOOL, INT2, INT4] = [16, 21, 23]
const isTrue = (text: string): boolean => text === 't'

const pools = new WeakMap<Options, Pool>()

/** The shared state of the pool that an instance belongs to. */
export function poolOf(sql: Sql): Pool {
  const options = optionsOf(sql)
  let pool = pools.get(options)
  if (!pool) pools.set(options, (pool = new Pool(options)))
  return pool
}

/** A pool's options, and what rowfold has learnt about it. */
export class Pool {
  readonly queries = new Queries()
  /** A trial query has shown that its connections have the members which rowfold relies on. */
  isTried = false
  private readonly integer: Parser
  private readonly boolean: Parser
  /** By the first column: the driver keeps a statement's columns for as long as it is prepared. */
  private readonly described = new WeakMap<Column, readonly ResultColumn[]>()

  constructor(readonly options: Options) {
    // The driver reads these straight from the bytes if it is given its own parser, unless the pool replaced that.
    const replaced = Object.values(options.types).flatMap(({ from }) => [from].flat())
    const stock = (type: number): Parser | undefined =>
      replaced.some((from) => from === type || typeof from === 'string') ? undefined : options.parsers[type]
    this.integer = stock(INT4) ?? Number
    this.boolean = stock(BOOL) ?? isTrue
  }

  /** `client_encoding`, as far as it is known before a connection is picked, unless it is UTF-8. */
  get encoding(): string | undefined {
    const { parameters, connection } = this.options
    return foreignEncoding(
      parameters.client_encoding ?? connection.client_encoding,
      parameters.server_encoding,
    )
  }

  /** The parser that gives a cell as a `Driver` must. `null` leaves it as text. */
  decoderOf(type: number): Parser | null {
    return type === INT4 || type === INT2 ? this.integer : type === BOOL ? this.boolean : null
  }

  /** The parser that the driver would use for a column of this type. */
  readonly parserOf = (type: number): Parser | undefined => this.options.parsers[type]

  /** The driver's result in rowfold's terms. */
  resultOf({ command, count, columns }: QueryResult): Result {
    return { command: command ?? '', count: count ?? 0, columns: this.columnsOf(columns) }
  }

  /** The driver's columns in rowfold's terms. A prepared statement gets the same array each time. */
  columnsOf(columns: readonly Column[] | null | undefined): readonly ResultColumn[] {
    const first = columns?.[0]
    if (!first) return []
    let known = this.described.get(first)
    if (!known) this.described.set(first, (known = columns.map((column) => this.columnOf(column))))
    return known
  }

  private columnOf({ name, _name, type, table, number, parser }: Column): ResultColumn {
    const isDecoded = this.decoderOf(type) !== null
    return {
      name: _name ?? name,
      typeId: type,
      tableId: table,
      number,
      parse: parser ?? undefined,
      isDecoded,
    }
  }
}
