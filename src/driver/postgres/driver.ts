// The `Driver` for postgres.js.
import type { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import type { QueryFailed } from '../../error/errors.js'
import { aborted, copyUnsupported, isStale } from '../../error/failure.js'
import { cancelling, untilAborted, type Abort } from '../abort.js'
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
  type Result,
  type Statement,
  type Template,
} from '../driver.js'
import { copyStatement, foreignEncoding, garbling } from '../encoding.js'
import { Turns } from '../turns.js'
import { bystanders, cancel, cancelRunaway } from './cancel.js'
import { endsConnection, failureOf } from './failure.js'
import { poolOf, type Pool } from './pool.js'
import { unsafe } from './query.js'
import { templateOf } from './template.js'
import type { Column, Query, QueryResult, Sql } from './types.js'

/** The driver for an instance, if that is one of a recent postgres.js. */
export function postgresDriver(instance: unknown): Driver | undefined {
  const sql = instance as Partial<Sql> | undefined
  const isRecent = typeof sql?.unsafe === 'function' && typeof sql.unsafe('').transform === 'function'
  return isRecent ? new PostgresDriver(sql as Sql, poolOf(sql as Sql)) : undefined
}

const SIMPLE = { prepare: false, simple: true }
const PREPARED = { prepare: true, simple: false }
const UNPREPARED = { prepare: false, simple: false }
/** The server infers the type of such a value, and no serializer of the pool touches it. */
const UNKNOWN = 705
const isExact = (value: unknown): value is ExactText => value instanceof ExactText
const ROLL_BACK = new Error('roll back')
const ignore = (): void => undefined

class PostgresDriver implements Driver {
  readonly isPool: boolean
  readonly isTransaction: boolean
  readonly canInterleave: boolean
  /** The driver lets no transaction stay open on such a pool. On a pool of one, the caller may begin one by hand. */
  private readonly isShared: boolean
  private readonly turns: Turns | undefined

  constructor(
    private readonly sql: Sql,
    readonly pool: Pool,
  ) {
    this.isPool = sql.reserve !== undefined
    this.canInterleave = this.isTransaction = sql.savepoint !== undefined
    this.isShared = this.isPool && pool.options.max !== 1
    this.turns = this.isPool ? undefined : new Turns()
  }

  templateOf(query: unknown): Template | QueryFailed {
    return templateOf(this.sql, query)
  }

  run(statement: Statement, abort: Abort | undefined, receiver?: Receiver): Promise<Answer> {
    const garbled = garbling(this.pool.encoding, statement)
    if (garbled) return Promise.resolve(unsent(garbled))
    const send = (): Promise<Answer> => this.send(statement, abort, receiver)
    // A cursor takes no turn, since it waits for its reader, who may well send more.
    return receiver?.batches ? (this.turns?.free().then(send) ?? send()) : this.inTurn(abort, send)
  }

  private inTurn(abort: Abort | undefined, send: () => Promise<Answer>): Promise<Answer> {
    return !this.turns ? send() : abort ? this.turns.alone(abort, send) : this.turns.shared(send)
  }

  private send(
    statement: Statement,
    abort: Abort | undefined,
    receiver: Receiver | undefined,
  ): Promise<Answer> {
    const query = this.queryOf(statement)
    const columns: Column[] = []
    let rowCount = 0
    void query
      .values()
      .transform(false)
      .parsers((column, position) => {
        // No other hook is told the columns of a prepared statement that runs again.
        columns[position] = column
        return this.pool.decoderOf(column.type)
      })
    if (receiver?.batches) {
      const { size, pause } = receiver.batches
      void query.cursor(size, async ({ command }) => {
        if (command) return undefined
        const goesOn = await pause()
        await this.turns?.free()
        return goesOn ? undefined : this.pool.closeSignal(this.sql)
      })
    } else if (abort && this.isPool) {
      // The pool then waits for a free connection and pipelines nothing behind it, so a cancel can hit no other.
      void Object.defineProperty(query, 'alone', { get: () => true, set: ignore })
    }
    void query.forEach((row) => {
      if (rowCount++ === 0) {
        const { client_encoding, server_encoding } = query.connection?.parameters ?? {}
        receiver?.start(
          this.pool.columnsOf(columns),
          () => cancelRunaway(query),
          foreignEncoding(client_encoding, server_encoding),
        )
      }
      receiver?.row(row)
    })
    return this.answerOf(query, abort, (answer) => {
      const wasHit =
        answer.error?.code === '57014' && bystanders.has(query) && rowCount === 0 && !answer.inTransaction
      return wasHit ? this.send(statement, abort, receiver) : answer
    })
  }

  // A describe changes nothing, so after an abort it is left to finish, and no cancel can harm its neighbours.
  async describe(statement: Statement, abort: Abort | undefined): Promise<Answer> {
    const answer = this.inTurn(undefined, () =>
      this.answerOf(this.queryOf({ ...statement, isReused: false }).describe(), undefined),
    )
    return (await untilAborted(answer, abort)) ?? unsent(aborted())
  }

  batch(statements: readonly Statement[], abort: Abort | undefined): Promise<Answer> {
    const garbled = garbling(this.pool.encoding, ...statements)
    if (garbled) return Promise.resolve(unsent(garbled))
    return this.inTurn(abort, async () => {
      const typed = this.pool.options.prepare ? statements : await this.withTypes(statements)
      if ('results' in typed) return typed
      return this.answerOf(this.sql.batch(typed.map((statement) => this.queryOf(statement))), abort)
    })
  }

  // The driver asks the server for the types of each statement that is not prepared. Here that is done once.
  private async withTypes(statements: readonly Statement[]): Promise<readonly Statement[] | Answer> {
    const [first] = statements
    if (!first || statements.some(({ text }) => text !== first.text)) return statements
    const query = this.queryOf({ ...first, isReused: false }).describe()
    const { types = [] } = (await query.catch(() => ({}))) as QueryResult
    const answer = await this.answerOf(query, undefined)
    if (answer.error) return { ...answer, failedAt: 0 }
    const Typed = (this.sql.typed(null, 0) as object).constructor
    // With `infer`, the driver goes by the value's own type where it can.
    const isUntyped = (value: unknown): boolean =>
      this.pool.options.infer
        ? typeof value === 'string' || typeof value === 'number'
        : !(value instanceof Typed || isExact(value))
    const typedAs = (value: unknown, type = 0): unknown =>
      isUntyped(value) ? this.sql.typed(value, type) : value
    return statements.map((statement) => ({
      ...statement,
      values: statement.values.map((value, at) => typedAs(value, types[at])),
    }))
  }

  copy(text: string, data: Uint8Array, abort: Abort | undefined): Promise<Answer> {
    const garbled = garbling(this.pool.encoding, copyStatement(text, data))
    if (garbled) return Promise.resolve(unsent(garbled))
    const send = async (): Promise<Answer> => {
      const query = this.sql.unsafe(text)
      try {
        const stream = await cancelling(query.writable(), abort, () => cancel(query))
        // The driver counts the query as ended once it has given the stream, and would not cancel it.
        await cancelling(finished(stream.end(data)), abort, () =>
          cancel(Object.assign(query, { active: true })),
        )
        return { results: [this.resultOf({ ...stream, columns: null })], inTransaction: true }
      } catch (cause) {
        return { results: [], inTransaction: true, error: failureOf(cause), isLost: endsConnection(cause) }
      }
    }
    // The driver refuses any query that is sent while a copy is open.
    return this.turns?.alone(abort, send) ?? send()
  }

  serialize(value: unknown, typeId: number): string {
    return String(this.pool.options.serializers[typeId]?.(value))
  }

  private queryOf({ text, values: given, isReused, isScript }: Statement): Query {
    const values = given.some(isExact)
      ? given.map((value) => (isExact(value) ? this.sql.typed(value.text, UNKNOWN) : value))
      : given
    if (isReused && !isScript)
      return this.pool.asTemplate(unsafe(this.sql, text + this.pool.suffix, values, PREPARED))
    return unsafe(this.sql, text, values, isScript ? SIMPLE : UNPREPARED)
  }

  private answerOf(
    query: Query,
    abort: Abort | undefined,
    onFailure = (answer: Answer): Answer | Promise<Answer> => answer,
  ): Promise<Answer> {
    const { suffix } = this.pool
    const answer = query.then(
      (given): Answer => {
        const inTransaction = this.isOpenAfter(query)
        if ('destroy' in (given as object)) {
          ;(given as Readable).destroy().once('error', ignore)
          return { results: [], inTransaction, error: copyUnsupported() }
        }
        const results = (Array.isArray(given) && !('command' in given) ? given : [given]) as QueryResult[]
        return { results: results.map((result) => this.resultOf(result)), inTransaction }
      },
      (thrown: { code?: string; index?: number }) => {
        // A script that fails inside its own `begin` leaves that open, and the driver reports only this.
        const error = failureOf((thrown.code === 'UNSAFE_TRANSACTION' && query.source?.error) || thrown)
        if (isStale(error)) this.pool.renew(suffix)
        return onFailure({
          results: query.source?.results?.map((result) => this.resultOf(result)) ?? [],
          inTransaction: this.isOpenAfter(query),
          error,
          isLost: query.connection !== undefined && endsConnection(thrown),
          failedAt: thrown.index,
        })
      },
    )
    return cancelling(answer, abort, () => cancel(query))
  }

  private isOpenAfter({ connection }: Query): boolean {
    return !this.isShared && (connection ? connection.status !== 'I' : this.isTransaction)
  }

  private resultOf({ command, count, columns }: QueryResult): Result {
    return { command: command ?? '', count: count ?? 0, columns: this.pool.columnsOf(columns) }
  }

  async isInTransaction(abort: Abort | undefined): Promise<boolean | QueryFailed> {
    if (this.isShared || this.isTransaction) return this.isTransaction
    // The two times differ only after a `begin`.
    const { error, results } = await this.run(
      script('select where transaction_timestamp() <> statement_timestamp()'),
      abort,
    )
    return error ?? results[0]?.count === 1
  }

  async transaction(mode: string, abort: Abort | undefined, body: Body): Promise<Ending> {
    if (!this.isPool) return inTransaction(this, mode, body)
    let isCommitting = false
    const begun = this.sql.begin(
      mode,
      this.scopeOf(async (driver) => (isCommitting = await body(driver))),
    )
    try {
      await cancelling(begun, abort, () => void begun.cancel())
      return {}
    } catch (cause) {
      return cause === ROLL_BACK
        ? {}
        : { error: failureOf(cause), isLost: isCommitting && endsConnection(cause) }
    }
  }

  async savepoint(body: Body): Promise<Ending> {
    if (!this.isTransaction) return inSavepoint(this, body)
    let failure: QueryFailed | undefined
    // The driver fails a transaction for any failed statement outside a savepoint of its own. It never
    // releases those, and thousands would exhaust the server's locks. Releasing one around it does.
    const { error } = await inSavepoint(this, async () => {
      await this.sql
        .savepoint?.(this.scopeOf(body))
        .catch((cause) => (failure = cause === ROLL_BACK ? undefined : failureOf(cause)))
      return true
    })
    return { error: failure ?? error }
  }

  private scopeOf(body: Body): (sql: Sql) => Promise<void> {
    return async (sql) => {
      if (!(await body(new PostgresDriver(sql, this.pool)))) throw ROLL_BACK
    }
  }
}
