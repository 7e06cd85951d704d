// Sends protocol messages through pg's interface for custom queries, and follows the server's answers.
import { aborted } from '../../error/failure.js'
import type { Abort } from '../abort.js'
import { unsent, type Answer, type Receiver, type ResultColumn } from '../driver.js'
import type { Connection } from './connection.js'
import type { Parsers } from './parsers.js'
import { Request, TIMED_OUT } from './request.js'
import type { Field, Wire } from './types.js'

const BOOL = 16

/** Passes a result's rows to its receiver. A portal's rows come in several exchanges. */
export class Rows {
  columns: readonly ResultColumn[] = []
  private decoded: number[] = []
  private hasStarted = false

  constructor(
    private readonly connection: Connection,
    private readonly parsers: Parsers,
    private readonly receiver?: Receiver,
  ) {}

  /** Cancels the request that is fetching them. */
  cancel = (): void => undefined

  describe(fields: readonly Field[]): void {
    this.columns = fields.map((field) => this.parsers.columnOf(field))
    this.decoded = this.columns.flatMap(({ isDecoded }, position) => (isDecoded ? position : []))
  }

  add(cells: unknown[]): void {
    const { receiver, columns, decoded } = this
    if (!receiver) return
    if (!this.hasStarted) receiver.start(columns, () => this.cancel(), this.connection.encoding)
    this.hasStarted = true
    for (const position of decoded) {
      const text = cells[position]
      if (text !== null) cells[position] = columns[position]?.typeId === BOOL ? text === 't' : Number(text)
    }
    receiver.row(cells)
  }
}

/** What to send, and what to do with the rows. */
export interface Exchange {
  /** The SQL, for tools that trace pg's queries. */
  readonly text: string
  readonly write: (wire: Wire) => void
  readonly rows: Rows
  /** Makes it a cursor outside a transaction. `write` then ends in a flush, since a sync would end the portal. */
  readonly batches?: Receiver['batches']
  /** Sends the data of a `COPY`. Without it, one is refused. */
  readonly onCopyIn?: () => void
}

/** Runs an exchange. If its portal has more rows, the answer has no result. */
export function exchange(
  connection: Connection,
  { text, write, rows, batches, onCopyIn }: Exchange,
  abort: Abort | undefined,
): Promise<Answer> {
  if (abort?.isAborted) return Promise.resolve(unsent(aborted()))
  const { client } = connection
  const wire = client.connection
  const request = new Request(connection, abort)
  rows.cancel = () => request.cancel()
  let needsSync = batches !== undefined
  const sync = (): void => {
    if (needsSync) wire.sync()
    needsSync = false
  }
  const complete = (tag: string): void => {
    const [, command = '', count = '0'] = /^(.*?)(?: \d+)??(?: (\d+))?$/.exec(tag) ?? []
    request.results.push({ command, count: Number(count), columns: rows.columns })
    rows.describe([])
    sync()
  }
  let timer: NodeJS.Timeout | undefined
  const stopTimers = (): void => {
    // This clears pg's own.
    query.callback?.()
    clearTimeout(timer)
  }
  const fetchMore = async ({ size, pause }: NonNullable<Exchange['batches']>): Promise<void> => {
    // pg's `query_timeout` must not count the reader's time, so each later batch gets a timer of its own.
    stopTimers()
    request.isPaused = true
    const goesOn = await pause()
    request.isPaused = false
    if (request.isDone || !needsSync) return
    if (!goesOn || abort?.isAborted) return sync()
    wire.execute({ portal: '', rows: size })
    wire.flush()
    const limit = client.connectionParameters.query_timeout
    if (limit) timer = setTimeout(() => request.fail(new Error(TIMED_OUT)), limit)
  }

  // A client with `pipeline: true` takes only instances of its own query class.
  const { Query } = client.constructor as unknown as {
    Query?: new (config: object) => { callback?: () => void }
  }
  const query: { callback?: () => void } = Object.assign(Query ? new Query({ text }) : {}, {
    // Before 8.19, pg calls this after a `query_timeout` without looking whether it is there.
    callback: (): void => undefined,
    submit: (): void => {
      request.isSent = true
      wire.stream.cork()
      write(wire)
      wire.stream.uncork()
    },
    handleRowDescription: ({ fields }: { fields: readonly Field[] }) => rows.describe(fields),
    handleDataRow: ({ fields }: { fields: unknown[] }) => rows.add(fields),
    handleCommandComplete: ({ text: tag }: { text: string }) => complete(tag),
    handleEmptyQuery: () => complete(''),
    handlePortalSuspended: () => void (batches && fetchMore(batches)),
    handleCopyInResponse: onCopyIn ?? (() => wire.sendCopyFail('COPY needs a stream')),
    handleReadyForQuery: () => request.finish(),
    handleError: (error: Error & { readonly severity?: string }) => {
      if (error.severity !== undefined) sync()
      request.fail(error)
    },
  })
  request.onDone = stopTimers
  client.query(query)
  return request.answer
}
