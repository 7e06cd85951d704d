// Queries as values: a thin layer that gives the methods of `Database` their text and their exact parameters.
import { left, type Either } from 'fp-ts/lib/Either.js'
import type { Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { mark } from '../base/copies.js'
import { announce } from '../base/definitions.js'
import type { ColumnType } from '../column/column-type.js'
import type { DbError } from '../error/errors.js'
import type { Mapper } from '../mapper/mapper.js'
import { withCastAdvice } from '../query/casts.js'
import { QuerySpec, rememberQuery } from '../query/query-spec.js'
import type { Database, Operation } from './api.js'

/**
 * SQL with its parameters and its mapper. Called with the parameters' values, it gives work that needs a database.
 *
 * @example
 * const userById = query.forOption('select * from users where id = :id', { id: long }, User)
 * db.run(userById({ id: 7n }))
 */
export interface Query<P, Result> {
  (...values: Record<never, never> extends P ? [values?: P] : [values: P]): Result
  /** The text as it was given, with `:name` for each parameter. */
  readonly text: string
}

/** A mapper whose properties are the parameters, or a column type or a mapper of one column for each. */
type Parameters = Mapper<object> | Record<string, ColumnType<unknown> | Mapper<unknown>>
type ValueOf<T> = T extends Mapper<infer A> ? A : T extends ColumnType<infer A> ? A : never
type ValuesOf<S> = S extends Mapper<infer P> ? P : { [K in keyof S]: ValueOf<S[K]> }

// These two are not imported, so that the compiler spells them out in the declarations of a module that exports a query.
type OptionOperation<A> = Operation<Option<A>> & { readonly '~gives': 'option' }
type StreamOperation<A> = (db: Database) => AsyncIterable<Either<DbError, A>>

function define<P, Result>(spec: QuerySpec, call: (values?: unknown) => Result): Query<P, Result> {
  const query = Object.freeze(mark(Object.assign(call, { text: spec.source }), 'a query'))
  rememberQuery(query, spec)
  return announce(query)
}

function advised<A>(spec: QuerySpec): (result: Either<DbError, A>) => Either<DbError, A> {
  return (result) => (result._tag === 'Left' ? left(withCastAdvice(result.left, spec.compiled)) : result)
}

/** The work of one call. The values are read at once, so that a later change to them does not reach it. */
function operationOf<A>(
  spec: QuerySpec,
  given: unknown,
  taskOf: (db: Database, text: string, values: unknown[]) => TaskEither<DbError, A>,
): Operation<A> {
  const values = spec.valuesOf(given)
  return (db) => () => taskOf(db, spec.compiled.text, values)().then(advised<A>(spec))
}

/** A generator gives its values only once, but an operation may run again, as in a transaction with `retries`. */
function setsOf(spec: QuerySpec, given: Iterable<unknown>): Iterable<unknown[]> {
  const isOneShot = typeof (Object(given) as Partial<Iterator<unknown>>).next === 'function'
  const read = (): unknown[][] =>
    (spec.compiled.flaw ? [undefined] : [...given]).map((each) => spec.valuesOf(each))
  const readForRun = isOneShot ? once(read) : read
  return { [Symbol.iterator]: () => readForRun().values() }
}

/** Calls a function only the first time, and then gives or throws the same again. */
function once<A>(run: () => A): () => A {
  let repeat: (() => A) | undefined
  return () => {
    if (repeat) return repeat()
    try {
      const result = run()
      repeat = () => result
      return result
    } catch (cause) {
      repeat = () => {
        throw cause
      }
      throw cause
    }
  }
}

/** The items of a stream, with advice on its error. It is no generator, which would lose the way that a stream is left. */
function advisedStream<A>(
  spec: QuerySpec,
  items: AsyncIterable<Either<DbError, A>>,
): AsyncIterable<Either<DbError, A>> {
  return {
    [Symbol.asyncIterator]: () => {
      const iterator = items[Symbol.asyncIterator]()
      const next = iterator.next.bind(iterator)
      // The server refuses a statement before it gives a row, so only the first item can have such an error.
      iterator.next = async () => {
        iterator.next = next
        const step = await next()
        return step.done ? step : { done: false, value: advised<A>(spec)(step.value) }
      }
      return iterator
    },
  }
}

const GIVES_OPTION = Symbol('gives an option')

/** Whether `query.forOption` made an operation, whose `Option` `db.promises` unwraps. */
export function isOptionOperation(operation: object): boolean {
  return GIVES_OPTION in operation
}

/**
 * Makes queries that can be checked before they are deployed. In the text, `:name` is a parameter.
 *
 * @example
 * const userById = query.forOption('select * from users where id = :id', { id: long }, User)
 * const saveEmail = query.update('update users set email = :email where id = :id', User)
 */
export const query = Object.freeze({
  /** Runs as `queryForList`. */
  forList<S extends Parameters, A>(
    text: string,
    parameters: S,
    mapper: Mapper<A>,
  ): Query<ValuesOf<S>, Operation<A[]>> {
    const spec = new QuerySpec('queryForList', text, parameters, mapper)
    return define(spec, (given) =>
      operationOf(spec, given, (db, sent, values) => db.queryForList(sent, values, mapper)),
    )
  },

  /** Runs as `queryForObject`. */
  forObject<S extends Parameters, A>(
    text: string,
    parameters: S,
    mapper: Mapper<A>,
  ): Query<ValuesOf<S>, Operation<A>> {
    const spec = new QuerySpec('queryForObject', text, parameters, mapper)
    return define(spec, (given) =>
      operationOf(spec, given, (db, sent, values) => db.queryForObject(sent, values, mapper)),
    )
  },

  /** Runs as `queryForOption`. */
  forOption<S extends Parameters, A>(
    text: string,
    parameters: S,
    mapper: Mapper<A>,
  ): Query<ValuesOf<S>, OptionOperation<A>> {
    const spec = new QuerySpec('queryForOption', text, parameters, mapper)
    return define(spec, (given) => {
      const operation: Operation<Option<A>> = operationOf(spec, given, (db, sent, values) =>
        db.queryForOption(sent, values, mapper),
      )
      return Object.assign(operation as OptionOperation<A>, { [GIVES_OPTION]: true })
    })
  },

  /** Runs as `queryForStream`. */
  forStream<S extends Parameters, A>(
    text: string,
    parameters: S,
    mapper: Mapper<A>,
    options?: { readonly batchSize?: number },
  ): Query<ValuesOf<S>, StreamOperation<A>> {
    const spec = new QuerySpec('queryForStream', text, parameters, mapper)
    return define(spec, (given) => {
      const values = spec.valuesOf(given)
      return (db) => advisedStream(spec, db.queryForStream(spec.compiled.text, values, mapper, options))
    })
  },

  /** Runs as `update`. */
  update<S extends Parameters>(text: string, parameters: S): Query<ValuesOf<S>, Operation<number>> {
    const spec = new QuerySpec('update', text, parameters)
    return define(spec, (given) => operationOf(spec, given, (db, sent, values) => db.update(sent, values)))
  },

  /** Runs as `batchUpdate`, once for each of the values that it is called with. */
  batchUpdate<S extends Parameters>(
    text: string,
    parameters: S,
  ): Query<Iterable<ValuesOf<S>>, Operation<number[]>> {
    const spec = new QuerySpec('batchUpdate', text, parameters)
    return define(spec, (given) => {
      const sets = setsOf(spec, given as Iterable<unknown>)
      return (db) => () => db.batchUpdate(spec.compiled.text, sets)().then(advised<number[]>(spec))
    })
  },
})
