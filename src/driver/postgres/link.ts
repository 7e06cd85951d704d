// What the requests on one instance of postgres.js share, and how a query's end becomes an `Answer`.
import type { Readable } from 'node:stream'
import { copyUnsupported, isStale } from '../../error/failure.js'
import type { Answer, Deadline, DriverKind, Statement } from '../driver.js'
import { within } from './cancel.js'
import { endsConnection, failureOf } from './failure.js'
import { connectionOf, isGoing, isInTransaction, progressOf, type Connection } from './internals.js'
import type { Pool } from './pool.js'
import type { Query, QueryResult, Sql } from './types.js'

function kindOf(sql: Sql, { options }: Pool): DriverKind {
  if (sql.reserve !== undefined) return options.max === 1 ? 'poolOfOne' : 'pool'
  return sql.savepoint === undefined ? 'connection' : 'transaction'
}

/** A pool, a transaction or a reserved connection. */
export class Link {
  readonly kind: DriverKind
  /** Its own connection. A pool of one has that only while the caller's transaction is open on it. */
  connection: Connection | undefined

  constructor(
    readonly sql: Sql,
    readonly pool: Pool,
  ) {
    this.kind = kindOf(sql, pool)
  }

  /** Other callers' queries may come between its own. */
  get isPool(): boolean {
    return this.kind === 'pool' || this.kind === 'poolOfOne'
  }

  /** It is a pool of one that has lost or is closing its connection in the middle of a transaction. */
  get hasLostTransaction(): boolean {
    const { kind, connection } = this
    return (
      kind === 'poolOfOne' && connection !== undefined && isInTransaction(connection) && isGoing(connection)
    )
  }

  queryOf(statement: Statement): Query {
    return this.pool.queries.of(this.sql, statement)
  }

  /** Sends a query, unless that has happened, and waits for it. */
  answerOf(query: Query, deadline: Deadline | undefined): Promise<Answer> {
    const { queries } = this.pool
    const { generation } = queries
    const answer = query.then(
      (given) => this.success(query, given as object),
      (thrown: unknown) => {
        const failed = this.failure(query, thrown)
        if (failed.error && isStale(failed.error)) queries.renew(generation)
        return failed
      },
    )
    return within(deadline, query, answer)
  }

  private success(query: Query, given: object): Answer {
    const inTransaction = this.isOpenAfter(query)
    if ('destroy' in given) {
      const stream = given as Readable
      stream.destroy().once('error', () => undefined)
      return { results: [], inTransaction, error: copyUnsupported() }
    }
    const isSeveral = Array.isArray(given) && !('command' in given)
    const results = (isSeveral ? given : [given]) as QueryResult[]
    return {
      results: results.map((result) => this.pool.resultOf(result)),
      parameterTypes: results[0]?.types,
      inTransaction,
    }
  }

  /** The answer for what a query threw. */
  failure(query: Query, thrown: unknown): Answer {
    const { code, index } = Object(thrown) as { code?: string; index?: number }
    const progress = progressOf(query)
    // A script that fails inside its own `begin` leaves that open, and the driver reports only this.
    const cause = code === 'UNSAFE_TRANSACTION' ? (progress.error ?? thrown) : thrown
    return {
      results: progress.results.map((result) => this.pool.resultOf(result)),
      inTransaction: this.isOpenAfter(query),
      error: failureOf(cause),
      isLost: connectionOf(query) !== undefined && endsConnection(thrown),
      failedAt: index,
    }
  }

  private isOpenAfter(query: Query): boolean {
    // The driver lets no transaction stay open on a pool of several.
    if (this.kind === 'pool') return false
    const connection = connectionOf(query)
    if (!connection) return this.kind === 'transaction'
    const isOpen = isInTransaction(connection)
    this.connection = isOpen || !this.isPool ? connection : undefined
    return isOpen
  }
}
