// What rowfold needs of a PostgreSQL driver. A request never rejects: a failure is a part of its answer.
import type { QueryFailed } from '../error/errors.js'
import type { Abort } from './abort.js'

/** SQL text with the values of its `$1`, `$2`. */
export interface Statement {
  readonly text: string
  readonly values: readonly unknown[]
  /** It is worth preparing, where the driver prepares statements. */
  readonly isReused: boolean
  /** Its text changes with the types of its parameters, and it does nothing where those are outdated. */
  readonly hasKnownTypes?: boolean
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
  /** Happens when the template itself is cancelled. Ask for it when the template is about to run. */
  readonly abort?: () => Abort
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
  /** The driver has yet to look up its type, and `parse` is a guess. `resolve` mends that. */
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
  /** After `describe`: the type that the server infers for each parameter. */
  readonly parameterTypes?: readonly number[]
  /** A transaction was open afterwards, or when the connection was lost. */
  readonly inTransaction: boolean
  readonly error?: QueryFailed | undefined
  /** The request was sent, and the connection ended before the answer. */
  readonly isLost?: boolean
  /** In a batch: the index of the statement that failed. */
  readonly failedAt?: number | undefined
}

/** When a request is to stop. A driver removes its listeners once it has the answer. */
export interface Deadline {
  /** The request must then not be sent, or be cancelled if it has been. One that ends a transaction has none. */
  readonly abort: Abort | undefined
  /** The server has been silent for too long after an abort. The request's connection must then be closed. */
  readonly overdue: Abort
}

/** What the catalog says of a type of the database's own. An id of 0 means that there is no such type. */
export interface TypeFacts {
  readonly id: number
  /** The type that a domain is over. */
  readonly base: number
  /** The type of an array's elements, and the character between them. */
  readonly element: number
  readonly delimiter: string
}

/** A transaction or a savepoint that is open. */
export interface Transaction {
  /** Runs statements inside it. */
  readonly driver: Driver
  /** Commits or rolls back, and gives back a connection that was borrowed. It is called exactly once. */
  end(commits: boolean, deadline: Deadline | undefined): Promise<Answer>
}

/** The answer to `begin` or `savepoint`. It has either an error or a transaction. */
export interface Begun extends Answer {
  readonly transaction?: Transaction
}

/**
 * What a driver stands for.
 *
 * - On a `pool`, each request may run on another connection, and none may leave a transaction open.
 * - On a `poolOfOne`, the caller may begin a transaction by hand. If the pool loses or closes the connection while
 *   that is open, the driver answers each request with `transactionLost()`, until `forgetLostTransaction`.
 * - A `connection` may be inside a transaction too.
 * - A `transaction` is one that the driver's own package began and will end.
 */
export type DriverKind = 'pool' | 'poolOfOne' | 'connection' | 'transaction'

/** A pool, or one connection. Only the gateway in `session` calls it. */
export interface Driver {
  readonly kind: DriverKind
  /** Is the same for all the drivers of one pool. What is known of the database's catalog is cached under it. */
  readonly pool: object
  /** Other statements can run on it while a cursor waits. It may become true with the cursor's first batch. */
  readonly canInterleave: boolean

  /** Takes a query that is not text. */
  templateOf(query: unknown): Template | QueryFailed
  /** How `unknown` writes a value to a column of this type. This alone may throw. */
  serialize(value: unknown, typeId: number): string
  /** How `unknown` reads a type that is no column's, but a part of one. `types` has all that it is made of. */
  readonly parserOf: (typeId: number, types: readonly TypeFacts[]) => ResultColumn['parse']
  /** Gives columns that were `isUnresolved` their parsers. `types` has their types, and all that those are made of. */
  resolve?(columns: readonly ResultColumn[], types: readonly TypeFacts[]): readonly ResultColumn[]

  /** Lets a pool of one send requests again. */
  forgetLostTransaction?(): void

  /** Runs a statement. Without a receiver its rows are dropped. */
  run(statement: Statement, deadline: Deadline | undefined, receiver?: Receiver): Promise<Answer>
  /** Gives a statement's columns and the types of its parameters as they are now, and does not run it. */
  describe(statement: Statement, deadline: Deadline | undefined): Promise<Answer>
  /**
   * Pipelines statements inside a transaction, up to the first that fails. Where there is a receiver, all have the
   * same columns, and it gets their rows as one result.
   */
  batch(
    statements: readonly Statement[],
    deadline: Deadline | undefined,
    receiver?: Receiver,
  ): Promise<Answer>
  /** Runs `copy … from stdin` with this UTF-8 data, inside a transaction. */
  copy(text: string, data: Uint8Array, deadline: Deadline | undefined): Promise<Answer>

  /** Answers with `inTransaction`, which also counts a transaction that the caller began by hand. */
  status(deadline: Deadline | undefined): Promise<Answer>
  /** Takes one connection, and sends `begin <mode>` on it. */
  begin(mode: string, deadline: Deadline | undefined): Promise<Begun>
  /** Sets a savepoint in the open transaction. */
  savepoint(deadline: Deadline | undefined): Promise<Begun>
}

/** A statement of rowfold's own that has no values. */
export function script(text: string): Statement {
  return { text, values: [], isReused: false, isScript: true }
}

/** The answer to a request that was not sent. */
export function unsent(error: QueryFailed): Answer {
  return { results: [], inTransaction: false, error }
}
