// Tells `onQuery` of each call that has ended.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { DbError } from '../error/errors.js'
import { RowfoldError } from '../error/rowfold-error.js'
import { isMapper, type Mapper } from '../mapper/mapper.js'
import type { Context, Tally } from '../session/session.js'
import { TableSpec, type Table } from '../table/table.js'
import type { Database } from './api.js'

/**
 * What `onQuery` is told of a call that has ended. It holds none of the call's values and no cells.
 *
 * @example
 * database(sql, { onQuery: ({ text, durationMs }) => durationMs > 100 && console.warn('slow', text) })
 */
export interface QueryEvent {
  readonly method: Exclude<keyof Database, 'withSignal' | 'promises' | 'run'>
  /** The caller's SQL as it is sent, with `$1` for each value. */
  readonly text?: string
  readonly table?: Table<unknown, unknown, unknown, unknown>
  readonly mapper?: Mapper<unknown>
  readonly durationMs: number
  /** The rows that were read or written. */
  readonly rows: number
  readonly error?: DbError
}

/** What a `Database` works with, and whom it tells. */
export interface Observed extends Context {
  readonly onQuery: ((event: QueryEvent) => void) | undefined
}

/** One call that is being timed. */
export class Observation {
  /** The call runs in this context, which counts its rows. */
  readonly context: Observed
  private readonly tally: Tally = { rows: 0 }
  private readonly start = performance.now()

  /** `subject` is the call's table or mapper, if it has one. */
  constructor(
    private readonly outer: Observed,
    private readonly method: QueryEvent['method'],
    private readonly subject: unknown,
  ) {
    this.context = { ...outer, tally: this.tally }
  }

  /** Reports the call. A transaction's failure may be the caller's own, which is left out. */
  end(failure: unknown): void {
    const { outer, method, subject } = this
    const { text, rows } = this.tally
    const error: unknown = failure instanceof RowfoldError ? failure.cause : failure
    // The tally of the enclosing context is that of a transaction.
    if (outer.tally) outer.tally.rows += rows
    const event = {
      method,
      ...(text !== undefined && { text }),
      ...(subject instanceof TableSpec && { table: subject }),
      ...(isMapper(subject) && { mapper: subject }),
      durationMs: performance.now() - this.start,
      rows,
      ...(isDbError(error) && { error }),
    }
    void tell(outer.onQuery, event as QueryEvent)
  }
}

async function tell(onQuery: ((event: QueryEvent) => unknown) | undefined, event: QueryEvent): Promise<void> {
  try {
    await onQuery?.(event)
  } catch {
    // A fault of the observer must not change the call's result, nor end the process.
  }
}

const DATABASE_TAGS: readonly unknown[] = ['QueryFailed', 'IncorrectResultSize', 'ResultTooLarge']

function isDbError(error: unknown): error is DbError {
  const { _tag, also, message } = Object(error) as Record<string, unknown>
  return typeof message === 'string' && (DATABASE_TAGS.includes(_tag) || Array.isArray(also))
}

/** A task whose every run is reported, if there is an `onQuery`. */
export function observed<E, A>(
  context: Observed,
  method: QueryEvent['method'],
  subject: unknown,
  run: (context: Observed) => Promise<Either<E, A>>,
): TaskEither<E, A> {
  if (!context.onQuery) return () => run(context)
  return async () => {
    const observation = new Observation(context, method, subject)
    try {
      const result = await run(observation.context)
      observation.end(result._tag === 'Left' ? result.left : undefined)
      return result
    } catch (thrown) {
      observation.end(thrown)
      throw thrown
    }
  }
}
