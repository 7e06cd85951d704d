// The `Driver` for one client of node-postgres.
import type { QueryFailed } from '../../error/errors.js'
import { aborted, badArgument, ownFailure } from '../../error/failure.js'
import { untilAborted, whileListening } from '../abort.js'
import { beginOn, savepointOn } from '../boundary.js'
import {
  script,
  unsent,
  type Answer,
  type Begun,
  type Deadline,
  type Driver,
  type Receiver,
  type ResultColumn,
  type Statement,
  type TypeFacts,
} from '../driver.js'
import { copyStatement, garbling } from '../encoding.js'
import type { Connection } from './connection.js'
import { ALL_ROWS, UNNAMED, type Values, type Wire } from './internals.js'
import { parserOf, type Parsers } from './parsers.js'
import { withoutPipelining } from './pipeline.js'
import { request, type Cursor, type Exchange } from './request.js'
import { Rows } from './rows.js'
import { printValues, serialize } from './values.js'

const NOT_CONNECTED = 'the Client is not connected; call its connect() first, or use a Pool'

/** The refusal of a query that is not text. */
export function noTemplate(): QueryFailed {
  return badArgument('on node-postgres a query is text, with its values in an array after it')
}

/** The deadline of a step that cleans up, and so goes on after an abort. */
export function insisting(deadline: Deadline | undefined): Deadline | undefined {
  return deadline && { ...deadline, abort: undefined }
}

/** Calls `release` once the transaction has ended, or at once if it did not begin. */
export function releasing(begun: Begun, release: () => void): Begun {
  const { transaction } = begun
  if (!transaction) {
    release()
    return begun
  }
  const end = (commits: boolean, deadline: Deadline | undefined): Promise<Answer> =>
    transaction.end(commits, deadline).finally(release)
  return { ...begun, transaction: { driver: transaction.driver, end } }
}

let portals = 0

/** A `Client`, or a client that is checked out of a pool. */
export class ClientDriver implements Driver {
  readonly kind = 'connection'
  readonly templateOf = noTemplate
  readonly serialize = serialize
  readonly parserOf = parserOf

  constructor(
    private readonly connection: Connection,
    readonly pool: Parsers,
  ) {}

  get canInterleave(): boolean {
    return this.connection.inTransaction
  }

  resolve(columns: readonly ResultColumn[], types: readonly TypeFacts[]): readonly ResultColumn[] {
    return this.pool.resolve(columns, types)
  }

  run(statement: Statement, deadline: Deadline | undefined, receiver?: Receiver): Promise<Answer> {
    const { text } = statement
    const rows = this.rowsFor(text, receiver)
    if (statement.isScript && !receiver?.batches) return this.send([statement], deadline, { text, rows })
    const values = printValues(statement)
    if ('_tag' in values) return Promise.resolve(unsent(values))
    const cursor = receiver?.batches && { ...receiver.batches, portal: `rowfold_${++portals}` }
    const write = (wire: Wire, sql: string): void => {
      wire.parse(sql)
      wire.bind(cursor?.portal ?? UNNAMED, values)
      wire.execute(cursor?.portal ?? UNNAMED, cursor?.size ?? ALL_ROWS)
    }
    if (cursor) return this.runCursor(statement, deadline, { text, values, rows, write }, cursor)
    const named = statement.isReused ? statement : undefined
    return this.send([statement], deadline, { text, values, rows, write, named })
  }

  async describe({ text }: Statement, deadline: Deadline | undefined): Promise<Answer> {
    const rows = this.rowsFor(text)
    const write = (wire: Wire, sql: string): void => {
      wire.parse(sql)
      wire.describeStatement()
    }
    const answer = await this.send([], deadline, { text, rows, write })
    if (answer.error) return answer
    const results = [{ command: '', count: 0, columns: rows.columns }]
    return { ...answer, results, parameterTypes: this.connection.parameterTypes }
  }

  async batch(
    statements: readonly Statement[],
    deadline: Deadline | undefined,
    receiver?: Receiver,
  ): Promise<Answer> {
    const sets: Values[] = []
    for (const statement of statements) {
      const values = printValues(statement)
      if ('_tag' in values) return { ...unsent(values), failedAt: sets.length }
      sets.push(values)
    }
    const write = (wire: Wire, firstSql: string): void =>
      statements.forEach(({ text }, index) => {
        if (text !== statements[index - 1]?.text) wire.parse(index === 0 ? firstSql : text)
        wire.bind(UNNAMED, sets[index] ?? [])
        wire.execute(UNNAMED, ALL_ROWS)
      })
    const text = statements[0]?.text ?? ''
    const exchange = { text, rows: this.rowsFor(text, receiver), write }
    const answer = await this.send(statements, deadline, exchange)
    return answer.error
      ? { ...answer, failedAt: Math.min(answer.results.length, statements.length - 1) }
      : answer
  }

  copy(text: string, data: Uint8Array, deadline: Deadline | undefined): Promise<Answer> {
    return this.send([copyStatement(text, data)], deadline, { text, data, rows: this.rowsFor(text) })
  }

  status(deadline: Deadline | undefined): Promise<Answer> {
    const { wire, settings, inTransaction } = this.connection
    // A query of the caller's own that is still under way may be a `begin`.
    const isKnown = wire.isBusy === false && settings.client_encoding !== undefined
    return isKnown ? Promise.resolve({ results: [], inTransaction }) : this.run(script(''), deadline)
  }

  async begin(mode: string, deadline: Deadline | undefined): Promise<Begun> {
    this.connection.enter()
    return releasing(await beginOn(this, mode, deadline), () => this.connection.leave())
  }

  async savepoint(deadline: Deadline | undefined): Promise<Begun> {
    this.connection.enter()
    return releasing(await savepointOn(this, deadline), () => this.connection.leave())
  }

  private rowsFor(text: string, receiver?: Receiver): Rows {
    return new Rows(this.connection, this.pool, text, receiver)
  }

  /** A tracer's span of the statement lasts until the cursor is closed, and has the error of any batch. */
  private async runCursor(
    statement: Statement,
    deadline: Deadline | undefined,
    exchange: Exchange,
    cursor: Cursor,
  ): Promise<Answer> {
    let report: ((answer: Answer) => void) | undefined
    this.connection.enter()
    let answer = await this.send([statement], deadline, {
      ...exchange,
      cursor,
      deferReport: (deferred) => (report = deferred),
    })
    if (!answer.error && answer.inTransaction)
      answer = await this.readPortal(answer, deadline, exchange.rows, cursor)
    this.connection.leave()
    report?.(answer)
    return answer
  }

  /** Inside a transaction a portal outlives a sync, so the connection is free between two batches. */
  private async readPortal(
    first: Answer,
    deadline: Deadline | undefined,
    rows: Rows,
    { portal, size, pause }: Cursor,
  ): Promise<Answer> {
    const fetch = {
      text: `fetch ${size} from ${portal}`,
      rows,
      write: (wire: Wire) => wire.execute(portal, size),
    }
    const close = { text: `close ${portal}`, rows, write: (wire: Wire) => wire.closePortal(portal) }
    let answer = first
    while (answer.results.length === 0 && (await untilAborted(pause(), this.connection.broken))) {
      answer = await this.send([], deadline, fetch)
      if (answer.error) return answer
    }
    const closed = await this.send([], insisting(deadline), close)
    const wasCutShort = answer.results.length === 0 && deadline?.abort?.isAborted
    return { ...answer, isLost: closed.isLost, error: closed.error ?? (wasCutShort ? aborted() : undefined) }
  }

  /** Sends an exchange in its turn, unless `client_encoding` would garble these statements. */
  private send(
    statements: readonly Statement[],
    deadline: Deadline | undefined,
    exchange: Exchange,
  ): Promise<Answer> {
    const { connection } = this
    const { client, wire, turns, settings } = connection
    if (!wire.hasStarted) return Promise.resolve(unsent(ownFailure('CONNECTION_CLOSED', NOT_CONNECTED)))
    const abort = deadline?.abort
    const sendNow = async (): Promise<Answer> => {
      const asked = settings.client_encoding === undefined ? await this.askEncoding(deadline) : undefined
      if (asked?.error?.code === 'QUERY_TIMEOUT') return unsent(asked.error)
      const garbled = garbling(connection.encoding, ...statements)
      return garbled ? unsent(garbled) : request(connection, exchange, abort)
    }
    const sendAlone = (): Promise<Answer> =>
      client.pipeline ? withoutPipelining(connection, abort, sendNow) : sendNow()
    const close = (): void => connection.close(new Error('the server did not answer in time after an abort'))

    connection.enter()
    return whileListening(turns.take(true, abort, sendAlone), deadline?.overdue, close).finally(() =>
      connection.leave(),
    )
  }

  // In a failed transaction there is no answer, and the next request asks again.
  private askEncoding(deadline: Deadline | undefined): Promise<Answer> {
    const { connection } = this
    const names = ['server_encoding', 'client_encoding']
    const text = names.map((name) => `show ${name}`).join('; ')
    const rows = this.rowsFor(text, {
      start: () => undefined,
      row: ([value]) => void (connection.settings[names.shift() ?? ''] = String(value)),
    })
    return request(connection, { text, rows }, deadline?.abort)
  }
}
