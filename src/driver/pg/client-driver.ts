// The `Driver` for one client of node-postgres. It prepares no named statements, so none can go stale.
import { sqlTypeOf } from '../../column/sql-types.js'
import type { QueryFailed } from '../../error/errors.js'
import { aborted, badArgument, queryFailed, ownFailure } from '../../error/failure.js'
import { printArray, printValue } from '../../text/value.js'
import type { Abort } from '../abort.js'
import { inSavepoint, inTransaction } from '../boundary.js'
import {
  ExactText,
  script,
  unsent,
  type Answer,
  type Body,
  type Driver,
  type Ending,
  type Receiver,
  type Statement,
} from '../driver.js'
import { copyStatement, garbling } from '../encoding.js'
import type { Connection } from './connection.js'
import { copyIn } from './copy.js'
import { exchange, Rows, type Exchange } from './exchange.js'
import { typesQuery, type Parsers } from './parsers.js'
import type { Wire } from './types.js'

const NOT_CONNECTED = 'the Client is not connected; call its connect() first, or use a Pool'
const MOST_VALUES = 65535

/** The refusal of a query that is not text. */
export function noTemplate(): QueryFailed {
  return badArgument('on node-postgres a query is text, with its values in an array after it')
}

/** How `unknown` writes a value. pg's own way would send a Date in local time, and `undefined` as NULL. */
export function serialize(value: unknown, typeId: number): string {
  const { element } = sqlTypeOf(typeId)
  if (!element || !Array.isArray(value)) return String(printValue(value))
  const printItem =
    element.family === 'json' ? (item: unknown) => (item === null ? null : JSON.stringify(item)) : printValue
  return printArray(value, printItem, element.name === 'box' ? ';' : ',')
}

let portals = 0

/** A `Client`, or a client that is checked out of a pool. */
export class ClientDriver implements Driver {
  readonly isPool = false
  readonly isTransaction = false
  readonly templateOf = noTemplate
  readonly serialize = serialize

  constructor(
    private readonly connection: Connection,
    readonly pool: Parsers,
  ) {}

  get canInterleave(): boolean {
    return this.connection.inTransaction
  }

  run(statement: Statement, abort: Abort | undefined, receiver?: Receiver): Promise<Answer> {
    const { text, isScript } = statement
    const rows = new Rows(this.connection, this.pool, receiver)
    const batches = receiver?.batches
    if (batches && this.canInterleave)
      return this.connection.use(() => this.runPortal(statement, rows, batches, abort))
    return this.send([statement], abort, ([values = []]) => ({
      text,
      rows,
      batches,
      write: (wire) => {
        if (isScript) return wire.query(text)
        start(wire, text, values, '', batches?.size ?? 0)
        if (batches) wire.flush()
        else wire.sync()
      },
    }))
  }

  // A named portal outlives a sync inside a transaction, so the connection is free between two batches.
  private async runPortal(
    statement: Statement,
    rows: Rows,
    { size, pause }: NonNullable<Receiver['batches']>,
    abort: Abort | undefined,
  ): Promise<Answer> {
    const { text } = statement
    const portal = `rowfold_${++portals}`
    const step = (signal: Abort | undefined, write: (wire: Wire) => void): Promise<Answer> =>
      this.send([], signal, () => ({ text, rows, write: (wire) => (write(wire), wire.sync()) }))
    let answer = await this.send([statement], abort, ([values = []]) => ({
      text,
      rows,
      write: (wire) => (start(wire, text, values, portal, size), wire.sync()),
    }))
    while (!answer.error && answer.results.length === 0 && (await pause()))
      answer = await step(abort, (wire) => wire.execute({ portal, rows: size }))
    if (answer.error) return answer
    const closed = await step(undefined, (wire) => wire.close({ type: 'P', name: portal }))
    return {
      ...answer,
      error: closed.error ?? (abort?.isAborted && answer.results.length === 0 ? aborted() : undefined),
    }
  }

  async describe({ text }: Statement, abort: Abort | undefined): Promise<Answer> {
    const rows = new Rows(this.connection, this.pool)
    const write = (wire: Wire): void => {
      wire.parse({ text })
      wire.describe({ type: 'S', name: '' })
      wire.sync()
    }
    const answer = await this.send([], abort, () => ({ text, rows, write }))
    const unresolved = rows.columns.flatMap(({ isUnresolved, typeId }) => (isUnresolved ? typeId : []))
    if (answer.error || unresolved.length === 0)
      return { ...answer, results: [{ command: '', count: 0, columns: rows.columns }] }
    const types: (readonly unknown[])[] = []
    const looked = await this.run(script(typesQuery(unresolved)), abort, {
      start: () => undefined,
      row: (row) => void types.push([...row]),
    })
    if (looked.error) return looked
    this.pool.learn(types)
    const columns = rows.columns.map(({ name, typeId, tableId, number }) =>
      this.pool.columnOf({ name, dataTypeID: typeId, tableID: tableId, columnID: number }),
    )
    return { ...answer, results: [{ command: '', count: 0, columns }] }
  }

  async batch(statements: readonly Statement[], abort: Abort | undefined): Promise<Answer> {
    const answer = await this.send(statements, abort, (sets) => ({
      text: statements[0]?.text ?? '',
      rows: new Rows(this.connection, this.pool),
      write: (wire) => {
        statements.forEach(({ text }, index) =>
          start(wire, text === statements[index - 1]?.text ? undefined : text, sets[index] ?? [], '', 0),
        )
        wire.sync()
      },
    }))
    return answer.error && answer.failedAt === undefined
      ? { ...answer, failedAt: Math.min(answer.results.length, statements.length - 1) }
      : answer
  }

  copy(text: string, data: Uint8Array, abort: Abort | undefined): Promise<Answer> {
    return this.inTurn([copyStatement(text, data)], abort, () =>
      copyIn(this.connection, new Rows(this.connection, this.pool), text, data, abort),
    )
  }

  async isInTransaction(abort: Abort | undefined): Promise<boolean | QueryFailed> {
    // A query of the caller's own that is still under way may be a `begin`.
    const { client, settings } = this.connection
    const isKnown = client.readyForQuery === true && settings.client_encoding !== undefined
    const { error } = isKnown ? ({} as Ending) : await this.run(script(''), abort)
    return error ?? this.connection.inTransaction
  }

  transaction(mode: string, _abort: Abort | undefined, body: Body): Promise<Ending> {
    return this.connection.use(() => inTransaction(this, mode, body))
  }

  savepoint(body: Body): Promise<Ending> {
    return this.connection.use(() => inSavepoint(this, body))
  }

  /** Writes the statements' values as text, and runs the exchange that is made of those. */
  private send(
    statements: readonly Statement[],
    abort: Abort | undefined,
    exchangeOf: (sets: (string | null)[][]) => Exchange,
  ): Promise<Answer> {
    const sets: (string | null)[][] = []
    try {
      for (const { values } of statements) {
        if (values.length > MOST_VALUES)
          throw Object.assign(new Error(`a query takes at most ${MOST_VALUES} values`), {
            code: 'MAX_PARAMETERS_EXCEEDED',
          })
        sets.push(
          Array.from(values, (value) => (value instanceof ExactText ? value.text : printValue(value))),
        )
      }
    } catch (cause) {
      return Promise.resolve({ ...unsent(queryFailed(cause)), failedAt: sets.length })
    }
    return this.inTurn(statements, abort, () => exchange(this.connection, exchangeOf(sets), abort))
  }

  private inTurn(
    statements: readonly Statement[],
    abort: Abort | undefined,
    send: () => Promise<Answer>,
  ): Promise<Answer> {
    const { connection } = this
    const { client, settings } = connection
    if (!client._connected && !client._connecting)
      return Promise.resolve(unsent(ownFailure('CONNECTION_CLOSED', NOT_CONNECTED)))
    return connection.turns.alone(abort, () =>
      connection.use(async () => {
        if (settings.client_encoding === undefined) await this.askEncoding()
        const garbled = garbling(connection.encoding, ...statements)
        return garbled ? unsent(garbled) : send()
      }),
    )
  }

  // In a failed transaction there is no answer, and the next request asks again.
  private askEncoding(): Promise<Answer> {
    const { connection, pool } = this
    const names = ['server_encoding', 'client_encoding']
    const text = names.map((name) => `show ${name}`).join('; ')
    const rows = new Rows(connection, pool, {
      start: () => undefined,
      row: ([value]) => void (connection.settings[names.shift() ?? ''] = String(value)),
    })
    return exchange(connection, { text, rows, write: (wire) => wire.query(text) }, undefined)
  }
}

/** Starts a portal. With no text it uses the statement that was parsed last. */
function start(
  wire: Wire,
  text: string | undefined,
  values: readonly (string | null)[],
  portal: string,
  rows: number,
): void {
  if (text !== undefined) wire.parse({ text })
  wire.bind({ portal, values })
  wire.describe({ type: 'P', name: portal })
  wire.execute({ portal, rows })
}
