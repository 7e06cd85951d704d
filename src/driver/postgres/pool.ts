// What all the drivers of one postgres.js pool share.
import { BoundedMap } from '../../base/bounded-map.js'
import { foreignEncoding } from '../encoding.js'
import type { ResultColumn } from '../driver.js'
import type { Column, Options, Parser, Query, Sql } from './types.js'

const [BOOL, INT2, INT4] = [16, 21, 23]
const isTrue = (text: string): boolean => text === 't'
/** As many statements as the driver keeps. */
const MOST_TEXTS = 2000

const pools = new WeakMap<Options, Pool>()

/** The shared state of the pool that an instance belongs to. */
export function poolOf(sql: Sql): Pool {
  const { options } = sql.unsafe('').handler
  let pool = pools.get(options)
  if (!pool) pools.set(options, (pool = new Pool(options)))
  return pool
}

/** A pool's options, and what rowfold has learnt about it. */
export class Pool {
  /**
   * Goes after each prepared text. The driver keeps a statement that the server calls stale if only a name or a
   * length has changed. Another text is prepared anew on every connection, so each such error changes this.
   */
  suffix = ''
  private renewals = 0
  private readonly integer: Parser
  private readonly boolean: Parser
  /** By the first column: the driver keeps a statement's columns for as long as it is prepared. */
  private readonly described = new WeakMap<Column, readonly ResultColumn[]>()
  private readonly strings = new BoundedMap<string, readonly string[]>(MOST_TEXTS)
  private closer: Promise<unknown> | undefined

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

  /** Has all statements prepared anew, unless that has happened since the one with this suffix was sent. */
  renew(staleSuffix: string): void {
    if (this.suffix === staleSuffix) this.suffix = `\n/* ${++this.renewals} */`
  }

  /** Lets the driver find a query's prepared statement as it does a template's, and not by hashing all its text. */
  asTemplate(query: Query): Query {
    try {
      const built = query.build()
      const known = this.strings.get(built.text)
      if (known) built.strings = known
      else this.strings.set(built.text, built.strings)
      built.dynamic = false
    } catch {
      // The driver builds it again when it runs, and reports the bad value then.
    }
    return query
  }

  /** The parser that gives a cell as a `Driver` must. `null` leaves it as text. */
  decoderOf(type: number): Parser | null {
    return type === INT4 || type === INT2 ? this.integer : type === BOOL ? this.boolean : null
  }

  /** The driver's columns in rowfold's terms. A prepared statement gets the same array each time. */
  columnsOf(columns: readonly Column[] | null): readonly ResultColumn[] {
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

  /**
   * What a cursor's callback returns to close it. Each copy of the module has its own, and only a pool shows
   * it. So it is taken from the iterator of a query that is never sent.
   */
  closeSignal(sql: Sql): Promise<unknown> {
    if (this.closer) return this.closer
    const query = sql.unsafe('')
    query.handler = Object.assign(() => undefined, { options: this.options })
    const iterator = query.cursor(1)[Symbol.asyncIterator]()
    void iterator.next()
    this.closer = Promise.resolve(query.cursorFn?.([]))
    void iterator.return?.()
    return this.closer
  }
}
