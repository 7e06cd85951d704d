// `db.promises`: a thin layer that runs each task at once, and throws its `Left`.
import { right, type Either } from 'fp-ts/lib/Either.js'
import { toUndefined } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { DbError } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { RowfoldError } from '../error/rowfold-error.js'
import type { Database, PromiseDatabase } from './api.js'
import { isOptionOperation } from './query.js'

function valueOf<A>(result: Either<DbError, A>): A {
  if (result._tag === 'Left') throw new RowfoldError(result.left)
  return result.right
}

// It awaits, so that the error's stack leads to the caller.
async function run<A>(task: TaskEither<DbError, A>): Promise<A> {
  return valueOf(await task())
}

function streamOf<A>(items: AsyncIterable<Either<DbError, A>>): AsyncIterable<A> {
  return {
    async *[Symbol.asyncIterator]() {
      for await (const item of items) yield valueOf(item)
    },
  }
}

function runOperation(db: Database, operation: (db: Database) => unknown): unknown {
  const work = db.run(operation)
  if (Symbol.asyncIterator in Object(work)) return streamOf(work as AsyncIterable<Either<DbError, unknown>>)
  const running = run(work as TaskEither<DbError, never>)
  return isOptionOperation(Object(operation) as object) ? running.then(toUndefined) : running
}

const NO_PROMISE = 'the work must be an async function, as in async (tx) => tx.update(...)'

/** The methods of a database for `async` code. */
export function promisesOf(db: Database): PromiseDatabase {
  const methods: PromiseDatabase = {
    queryForList: (...args) => run(db.queryForList(...args)),
    queryForObject: (...args) => run(db.queryForObject(...args)),
    queryForOption: async (...args) => toUndefined(await run(db.queryForOption(...args))),
    queryForListOrElseGet: (...args) => run(db.queryForListOrElseGet(...args)),
    queryForObjectOrElseGet: (...args) => run(db.queryForObjectOrElseGet(...args)),
    queryForStream: (...args) => streamOf(db.queryForStream(...args)),
    check: (...args) => run(db.check(...args)),
    update: (...args) => run(db.update(...args)),
    batchUpdate: (...args) => run(db.batchUpdate(...args)),
    insert: (...args) => run(db.insert(...args)),
    insertAll: (...args) => run(db.insertAll(...args)),
    upsert: (...args) => run(db.upsert(...args)),
    upsertAll: (...args) => run(db.upsertAll(...args)),
    insertAllReturning: (...args) => run(db.insertAllReturning(...args)),
    upsertAllReturning: (...args) => run(db.upsertAllReturning(...args)),
    patchAll: (...args) => run(db.patchAll(...args)),
    insertIfAbsent: async (...args) => toUndefined(await run(db.insertIfAbsent(...args))),
    find: async (...args) => toUndefined(await run(db.find(...args))),
    delete: async (...args) => toUndefined(await run(db.delete(...args))),
    patch: async (...args) => toUndefined(await run(db.patch(...args))),
    transaction: (work, options) => {
      const asTask = (tx: Database) => async () => {
        const working = typeof work === 'function' ? work(tx.promises) : work
        // A task that is returned by mistake would never run, and the empty transaction would commit.
        if (typeof work !== 'function' || typeof working === 'function')
          throw new RowfoldError(badArgument(NO_PROMISE))
        return right(await working)
      }
      return run(db.transaction(asTask, options))
    },
    run: (operation: (db: Database) => unknown) => runOperation(db, operation) as never,
    withSignal: (signal) => db.withSignal(signal).promises,
  }
  return Object.freeze(methods)
}
