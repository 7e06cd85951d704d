// What rowfold needs of a PostgreSQL driver. A request never rejects: a failure is a part of its answer.
import type { QueryFailed } from '../error/errors.js'
import type { Abort } from './abort.js'

/** SQL text with the values of its `$1`, `$2`. */
export interface Statement {
  readonly text: string
  readonly values: readonly unknown[]
  /** It is worth preparing, where the driver prepares statements. */
  readonly isReused: boolean
  /** The text has no values, and may hold several statements. */
  readonly isScript?: boolean
}

/** A value that must reach the server as exactly this text, or as NULL. The server still infers its type. */
export class ExactText {
  constructor(readonly text: string | null) {}
}

/** A driver's own form of a query, such as a tagged template. */
export interface Template {
  /** The statement for one run, or why it must not be sent. */
  readonly build: () => Statement | QueryFailed
  /** The template's own signal. */
  readonly signal?: AbortSignal | undefined
}

/** A column of a result. */
export interface ResultColumn {
  readonly name: string
  readonly typeId: number
  /** The table that it comes from and its number there. Both are 0 for an expression. */
  readonly tableId: number
  readonly number: number
  /** How `unknown` reads its text. */
  readonly parse: ((text: string) => unknown) | undefined
  /** A driver gives `int2` and `int4` cells as numbers, `bool` cells as booleans, and all others as text. */
  readonly isDecoded: boolean
  /** The driver has yet to look up its type, and `parse` is a guess. `describe` does that. */
  readonly isUnresolved?: boolean
}

/** Takes a result's rows as they arrive. Its methods must not throw. */
export interface Receiver {
  /** Comes before the first row. `cancel` asks the server to stop, and `encoding` is set unless it is UTF-8. */
  start(columns: readonly ResultColumn[], cancel: () => void, encoding: string | undefined): void
  /** NULL is `null`. */
  row(cells: readonly unknown[]): void
  /** Makes the statement a cursor, which waits after each full batch until `pause` says whether to go on. */
  readonly batches?: { readonly size: number; readonly pause: () => Promise<boolean> } | undefined
}

/** What one statement did. */
export interface Result {
  /** The command tag without its count, as in `INSERT`. */
  readonly command: string
  readonly count: number
  readonly columns: readonly ResultColumn[]
}

/** How a request ended. */
export interface Answer {
  /** One for each statement that completed. */
  readonly results: readonly Result[]
  /** A transaction was open afterwards, or when the connection was lost. */
  readonly inTransaction: boolean
  readonly error?: QueryFailed | undefined
  /** The request was sent, and the connection ended before the answer. */
  readonly isLost?: boolean
  /** In a batch: the index of the statement that failed. */
  readonly failedAt?: number | undefined
}

/** The statements of a transaction. It resolves to whether to commit, and does not reject. */
export type Body = (driver: Driver) => Promise<boolean>

/** How beginning or ending a transaction failed. It is empty where neither did. */
export type Ending = Pick<Answer, 'error' | 'isLost'>

/** A pool, or one connection. */
export interface Driver {
  /** Is the same for all the drivers of one pool. What is known of the database's catalog is cached under it. */
  readonly pool: object
  /** Each statement may run on another connection. */
  readonly isPool: boolean
  /** It belongs to a transaction that the driver itself began and will end. */
  readonly isTransaction: boolean
  /** Other statements can run on it while a cursor waits. */
  readonly canInterleave: boolean

  /** Takes a query that is not text. */
  templateOf(query: unknown): Template | QueryFailed
  /** Runs a statement. Without a receiver its rows are dropped. An abort must harm no other statement. */
  run(statement: Statement, abort: Abort | undefined, receiver?: Receiver): Promise<Answer>
  /** Gives a statement's columns as they are now, and does not run it. */
  describe(statement: Statement, abort: Abort | undefined): Promise<Answer>
  /** Pipelines statements inside a transaction, up to the first that fails. */
  batch(statements: readonly Statement[], abort: Abort | undefined): Promise<Answer>
  /** Runs `copy … from stdin` with this UTF-8 data, inside a transaction. */
  copy(text: string, data: Uint8Array, abort: Abort | undefined): Promise<Answer>
  /** How `unknown` writes a value to a column of this type. This alone may throw. */
  serialize(value: unknown, typeId: number): string

  /** Whether a transaction is open, be it one that the caller began by hand. */
  isInTransaction(abort: Abort | undefined): Promise<boolean | QueryFailed>
  /** Runs the body on one connection, between `begin <mode>` and `commit` or `rollback`. */
  transaction(mode: string, abort: Abort | undefined, body: Body): Promise<Ending>
  /** Runs the body in a savepoint of the open transaction. */
  savepoint(body: Body): Promise<Ending>
}

/** A statement of rowfold's own that has no values. */
export function script(text: string): Statement {
  return { text, values: [], isReused: false, isScript: true }
}

/** The answer to a request that was not sent. */
export function unsent(error: QueryFailed): Answer {
  return { results: [], inTransaction: false, error }
}
