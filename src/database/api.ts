import type { Either } from 'fp-ts/lib/Either.js'
import type { Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { PostgresTemplate } from '../driver/postgres/types.js'
import type { DbError } from '../error/errors.js'
import type { Mapper } from '../mapper/mapper.js'
import type { TransactionOptions } from './transaction.js'

/** Plain text, a postgres.js template, or text with `$1`, `$2` and its values. */
type Query = [query: string | PostgresTemplate] | [text: string, parameters: readonly unknown[]]

/** Runs queries. A task does nothing until it is run, and each run sends its query anew. */
export interface Database {
  /** All values; `[]` for none. More than `maxRows` rows are a `ResultTooLarge`. */
  queryForList<A>(...args: [...Query, mapper: Mapper<A>]): TaskEither<DbError, A[]>
  /** Exactly one value, counted after folding; else an `IncorrectResultSize`. */
  queryForObject<A>(...args: [...Query, mapper: Mapper<A>]): TaskEither<DbError, A>
  /** At most one value, counted after folding; else an `IncorrectResultSize`. */
  queryForOption<A>(...args: [...Query, mapper: Mapper<A>]): TaskEither<DbError, Option<A>>
  /** `queryForList`, with `orElse()` where there are no rows. Errors stay errors. */
  queryForListOrElseGet<A>(
    ...args: [...Query, mapper: Mapper<A>, orElse: () => A[]]
  ): TaskEither<DbError, A[]>
  /** `queryForObject`, with `orElse()` where there are no rows. Errors stay errors. */
  queryForObjectOrElseGet<A, B>(
    ...args: [...Query, mapper: Mapper<A>, orElse: () => B]
  ): TaskEither<DbError, A | B>
  /**
   * Values through a cursor, in bounded memory. A `Left` is the last item, and leaving the loop frees the
   * connection. Only neighbouring rows fold, so order by the key. `batchSize` is 1000 by default.
   */
  queryForStream<A>(
    ...args: [...Query, mapper: Mapper<A>, options?: { readonly batchSize?: number }]
  ): AsyncIterable<Either<DbError, A>>
  /** Checks the mapper against the query's columns, and does not run the query. */
  check(...args: [...Query, mapper: Mapper<unknown>]): TaskEither<DbError, void>
  /** The number of affected rows. Plain text may hold several statements, whose counts add up. */
  update(...args: Query): TaskEither<DbError, number>
  /** One count for each set of values. The statements are pipelined, and all or none take effect. */
  batchUpdate(text: string, parameters: Iterable<readonly unknown[]>): TaskEither<DbError, number[]>
  /**
   * Commits on `Right`. Rolls back on `Left`, on a throw and after any failed statement. Nested, it is a
   * savepoint, and until it ends any other use of the enclosing `tx` is a `QueryFailed`.
   */
  transaction<E, A>(
    work: (tx: Database) => TaskEither<E, A>,
    options?: TransactionOptions,
  ): TaskEither<E | DbError, A>
  /** The same database. An abort cancels its queries with a `QueryFailed` of code `57014`. */
  withSignal(signal: AbortSignal): Database
}
