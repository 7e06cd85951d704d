import type { Either } from 'fp-ts/lib/Either.js'
import type { Option } from 'fp-ts/lib/Option.js'
import type { ReaderTaskEither } from 'fp-ts/lib/ReaderTaskEither.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { DbError } from '../error/errors.js'
import type { Mapper } from '../mapper/mapper.js'
import type { TransactionOptions } from '../session/transaction.js'
import type { Changes, Insert, New, On, Patch, Rows, Table, Upsert, Where } from '../table/table.js'
import type { Query, QueryArgs } from './arguments.js'

type Checked = [...Query, mapper: Mapper<unknown>] | [table: Table<unknown, unknown, unknown, unknown>]

/**
 * Work that needs a database. `db.run` and `db.transaction` take one as it is.
 *
 * @example
 * const rename = (id: bigint, name: string): Operation<number> => saveName({ id, name })
 */
export type Operation<A> = ReaderTaskEither<Database, DbError, A>

/** The work of `query.forOption`, and that of `query.forStream`. */
type OptionOperation<A> = Operation<Option<A>> & { readonly '~gives': 'option' }
type StreamOperation<A> = (db: Database) => AsyncIterable<Either<DbError, A>>

/** Runs queries. A task does nothing until it is run, and each run sends its query anew. */
export interface Database {
  /** All values; `[]` for none. More than `maxRows` rows are a `ResultTooLarge`. */
  queryForList<A, S = unknown, T = unknown>(...args: QueryArgs<A, S, T>): TaskEither<DbError, A[]>
  /** Exactly one value, counted after folding; else an `IncorrectResultSize`. */
  queryForObject<A, S = unknown, T = unknown>(...args: QueryArgs<A, S, T>): TaskEither<DbError, A>
  /** At most one value, counted after folding; else an `IncorrectResultSize`. */
  queryForOption<A, S = unknown, T = unknown>(...args: QueryArgs<A, S, T>): TaskEither<DbError, Option<A>>
  /** `queryForList`, with `orElse()` where there are no rows. Errors stay errors. */
  queryForListOrElseGet<A, S = unknown, T = unknown>(
    ...args: QueryArgs<A, S, T, [orElse: () => A[]]>
  ): TaskEither<DbError, A[]>
  /** `queryForObject`, with `orElse()` where there are no rows. Errors stay errors. */
  queryForObjectOrElseGet<A, B, S = unknown, T = unknown>(
    ...args: QueryArgs<A, S, T, [orElse: () => B]>
  ): TaskEither<DbError, A | B>
  /**
   * Values through a cursor, in bounded memory. A `Left` is the last item, and leaving the loop frees the
   * connection. Only neighbouring rows fold, so order by the key. `batchSize` is 1000 by default.
   */
  queryForStream<A, S = unknown, T = unknown>(
    ...args: QueryArgs<A, S, T, [options?: { readonly batchSize?: number }]>
  ): AsyncIterable<Either<DbError, A>>
  /** Checks a mapper against a query's columns, or a table against the real one. It runs and writes nothing. */
  check(...args: Checked): TaskEither<DbError, void>
  /** The number of affected rows. Plain text may hold several statements, whose counts add up. */
  update(...args: Query): TaskEither<DbError, number>
  /** One count for each set of values. The statements are pipelined, and all or none take effect. */
  batchUpdate(text: string, parameters: Iterable<readonly unknown[]>): TaskEither<DbError, number[]>
  /** The one row that matches all of `where`. Several are an `IncorrectResultSize`. */
  find<A, K, G, O>(table: Table<A, K, G, O>, where: NoInfer<Where<A, K>>): TaskEither<DbError, Option<A>>
  /** Stores a value, and gives the stored row with its generated properties. */
  insert<A, K, G, O>(table: Table<A, K, G, O>, value: NoInfer<New<A, G, O>>): TaskEither<DbError, A>
  /** `insert`, unless a row has the same `on` properties, or else conflicts in any unique index. That row is left alone. */
  insertIfAbsent<A, K, G, O>(
    table: Table<A, K, G, O>,
    value: NoInfer<New<A, G, O>>,
    options?: NoInfer<On<A>>,
  ): TaskEither<DbError, Option<A>>
  /** `insert`, but where a row has the same `on` properties, or else the same key, it sets that row's other given columns, or those in `update`. */
  upsert<A, K, G, O>(
    table: Table<A, K, G, O>,
    value: NoInfer<New<A, G, O>>,
    options?: NoInfer<Upsert<A>>,
  ): TaskEither<DbError, A>
  /** Sets the properties that are not `undefined` in the one row that matches all of `where`, and gives that row. */
  patch<A, K, G, O>(
    table: Table<A, K, G, O>,
    where: NoInfer<Where<A, K>>,
    changes: NoInfer<Changes<A, G>>,
  ): TaskEither<DbError, Option<A>>
  /** Deletes the one row that matches all of `where`, and gives it. Of several, none is deleted. */
  delete<A, K, G, O>(table: Table<A, K, G, O>, where: NoInfer<Where<A, K>>): TaskEither<DbError, Option<A>>
  /** Stores all values or none, from any iterable and in bounded memory, and gives the number of new rows. */
  insertAll<A, K, G, O>(
    table: Table<A, K, G, O>,
    values: Rows<NoInfer<New<A, G, O>>>,
    options?: NoInfer<Insert<A>>,
  ): TaskEither<DbError, number>
  /** `insertAll`, which gives the new rows in the order of their values. */
  insertAllReturning<A, K, G, O>(
    table: Table<A, K, G, O>,
    values: Rows<NoInfer<New<A, G, O>>>,
    options?: NoInfer<Insert<A>>,
  ): TaskEither<DbError, A[]>
  /** `upsert` for all values or none. Of two values with one key, the last is kept. */
  upsertAll<A, K, G, O>(
    table: Table<A, K, G, O>,
    values: Rows<NoInfer<New<A, G, O>>>,
    options?: NoInfer<Upsert<A>>,
  ): TaskEither<DbError, number>
  /** `upsertAll`, which gives the stored row for each value. */
  upsertAllReturning<A, K, G, O>(
    table: Table<A, K, G, O>,
    values: Rows<NoInfer<New<A, G, O>>>,
    options?: NoInfer<Upsert<A>>,
  ): TaskEither<DbError, A[]>
  /** `patch` for all values or none, each found by its key. It gives the number of values that found their row. */
  patchAll<A, K, G, O>(
    table: Table<A, K, G, O>,
    values: Rows<NoInfer<Patch<A, K, G>>>,
  ): TaskEither<DbError, number>
  /**
   * Commits on `Right`. Rolls back on `Left`, on a throw and after any failed statement. Nested, it is a
   * savepoint, and until it ends any other use of the enclosing `tx` is a `QueryFailed`.
   */
  transaction<E, A>(
    work: (tx: Database) => TaskEither<E, A>,
    options?: TransactionOptions,
  ): TaskEither<E | DbError, A>
  /** Gives this database to work that needs one, such as a `query` that was called with its values. */
  run<Result>(operation: (db: Database) => Result): Result
  /** The same database. An abort cancels its queries with a `QueryFailed` of code `57014`. */
  withSignal(signal: AbortSignal): Database
  /** The same methods for `async` code. */
  readonly promises: PromiseDatabase
}

/**
 * Every method of `Database` for `async` code. A call starts at once, and rejects with a `RowfoldError`.
 *
 * @example
 * const user = await db.promises.queryForOption('select * from users where id = $1', [id], User)
 */
export interface PromiseDatabase {
  /** All values; `[]` for none. More than `maxRows` rows are a `ResultTooLarge`. */
  queryForList<A, S = unknown, T = unknown>(...args: QueryArgs<A, S, T>): Promise<A[]>
  /** Exactly one value, counted after folding; else an `IncorrectResultSize`. */
  queryForObject<A, S = unknown, T = unknown>(...args: QueryArgs<A, S, T>): Promise<A>
  /** At most one value, counted after folding; else an `IncorrectResultSize`. */
  queryForOption<A, S = unknown, T = unknown>(...args: QueryArgs<A, S, T>): Promise<A | undefined>
  /** `queryForList`, with `orElse()` where there are no rows. Errors stay errors. */
  queryForListOrElseGet<A, S = unknown, T = unknown>(
    ...args: QueryArgs<A, S, T, [orElse: () => A[]]>
  ): Promise<A[]>
  /** `queryForObject`, with `orElse()` where there are no rows. Errors stay errors. */
  queryForObjectOrElseGet<A, B, S = unknown, T = unknown>(
    ...args: QueryArgs<A, S, T, [orElse: () => B]>
  ): Promise<A | B>
  /**
   * Values through a cursor, in bounded memory. An error is thrown in the loop, and leaving the loop frees the
   * connection. Only neighbouring rows fold, so order by the key. `batchSize` is 1000 by default.
   */
  queryForStream<A, S = unknown, T = unknown>(
    ...args: QueryArgs<A, S, T, [options?: { readonly batchSize?: number }]>
  ): AsyncIterable<A>
  /** Checks a mapper against a query's columns, or a table against the real one. It runs and writes nothing. */
  check(...args: Checked): Promise<void>
  /** The number of affected rows. Plain text may hold several statements, whose counts add up. */
  update(...args: Query): Promise<number>
  /** One count for each set of values. The statements are pipelined, and all or none take effect. */
  batchUpdate(text: string, parameters: Iterable<readonly unknown[]>): Promise<number[]>
  /** The one row that matches all of `where`. Several are an `IncorrectResultSize`. */
  find<A, K, G, O>(table: Table<A, K, G, O>, where: NoInfer<Where<A, K>>): Promise<A | undefined>
  /** Stores a value, and gives the stored row with its generated properties. */
  insert<A, K, G, O>(table: Table<A, K, G, O>, value: NoInfer<New<A, G, O>>): Promise<A>
  /** `insert`, unless a row has the same `on` properties, or else conflicts in any unique index. That row is left alone. */
  insertIfAbsent<A, K, G, O>(
    table: Table<A, K, G, O>,
    value: NoInfer<New<A, G, O>>,
    options?: NoInfer<On<A>>,
  ): Promise<A | undefined>
  /** `insert`, but where a row has the same `on` properties, or else the same key, it sets that row's other given columns, or those in `update`. */
  upsert<A, K, G, O>(
    table: Table<A, K, G, O>,
    value: NoInfer<New<A, G, O>>,
    options?: NoInfer<Upsert<A>>,
  ): Promise<A>
  /** Sets the properties that are not `undefined` in the one row that matches all of `where`, and gives that row. */
  patch<A, K, G, O>(
    table: Table<A, K, G, O>,
    where: NoInfer<Where<A, K>>,
    changes: NoInfer<Changes<A, G>>,
  ): Promise<A | undefined>
  /** Deletes the one row that matches all of `where`, and gives it. Of several, none is deleted. */
  delete<A, K, G, O>(table: Table<A, K, G, O>, where: NoInfer<Where<A, K>>): Promise<A | undefined>
  /** Stores all values or none, from any iterable and in bounded memory, and gives the number of new rows. */
  insertAll<A, K, G, O>(
    table: Table<A, K, G, O>,
    values: Rows<NoInfer<New<A, G, O>>>,
    options?: NoInfer<Insert<A>>,
  ): Promise<number>
  /** `insertAll`, which gives the new rows in the order of their values. */
  insertAllReturning<A, K, G, O>(
    table: Table<A, K, G, O>,
    values: Rows<NoInfer<New<A, G, O>>>,
    options?: NoInfer<Insert<A>>,
  ): Promise<A[]>
  /** `upsert` for all values or none. Of two values with one key, the last is kept. */
  upsertAll<A, K, G, O>(
    table: Table<A, K, G, O>,
    values: Rows<NoInfer<New<A, G, O>>>,
    options?: NoInfer<Upsert<A>>,
  ): Promise<number>
  /** `upsertAll`, which gives the stored row for each value. */
  upsertAllReturning<A, K, G, O>(
    table: Table<A, K, G, O>,
    values: Rows<NoInfer<New<A, G, O>>>,
    options?: NoInfer<Upsert<A>>,
  ): Promise<A[]>
  /** `patch` for all values or none, each found by its key. It gives the number of values that found their row. */
  patchAll<A, K, G, O>(table: Table<A, K, G, O>, values: Rows<NoInfer<Patch<A, K, G>>>): Promise<number>
  /** Commits when the work resolves. Rolls back and rethrows when it rejects. Nested, it is a savepoint. */
  transaction<A>(work: (tx: PromiseDatabase) => Promise<A>, options?: TransactionOptions): Promise<A>
  /** Runs a `query.forOption` that was called with its values, and gives the value or `undefined`. */
  run<A>(operation: OptionOperation<A>): Promise<A | undefined>
  /** Gives the values of a `query.forStream` that was called with its values. */
  run<A>(operation: StreamOperation<A>): AsyncIterable<A>
  /** Runs work that needs a database, such as a `query` that was called with its values. */
  run<A>(operation: Operation<A>): Promise<A>
  /** The same database. An abort cancels its queries with the code `57014`. */
  withSignal(signal: AbortSignal): PromiseDatabase
}
