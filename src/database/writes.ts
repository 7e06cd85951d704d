// Statements that are sent for their effect.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import type { QueryFailed } from '../error/errors.js'
import { onTheWire, type DriverResult } from './driver.js'
import { badArgument, copyUnsupported, queryFailed } from './failure.js'
import { admit, send, type Context } from './session.js'
import { withValues, type Statement } from './statement.js'
import { transact } from './transaction.js'

type Sets = readonly (readonly unknown[])[]

// A `select` counts the rows that it gave, unless it has no columns, as in `create table as`.
function affectedBy({ command, count, columns }: DriverResult): number {
  const onlyReads =
    command === 'FETCH' || command === 'MOVE' || (command === 'SELECT' && Boolean(columns?.length))
  return onlyReads ? 0 : (count ?? 0)
}

/** Sends one statement or several, and adds up the rows that they affected. */
export function updateOf(context: Context, statement: Statement): Promise<Either<QueryFailed, number>> {
  return send(
    context,
    (sql) => onTheWire(statement(sql, true), []).forEach(() => undefined),
    (results) => right(results.reduce((total, result) => total + affectedBy(result), 0)),
  )
}

/** Reads the sets of values for each run. A generator gives them only once, so its sets are kept. */
export function setsOf(source: Iterable<readonly unknown[]>): () => Either<QueryFailed, Sets> {
  let kept: Either<QueryFailed, Sets> | undefined
  return () => {
    const sets = kept ?? readSets(source)
    if (typeof (Object(source) as Partial<Iterator<unknown>>).next === 'function') kept = sets
    return sets
  }
}

function readSets(source: Iterable<readonly unknown[]>): Either<QueryFailed, Sets> {
  try {
    const sets = [...source]
    const position = sets.findIndex((set) => !Array.isArray(set))
    return position < 0 ? right(sets) : left(badArgument(`set ${position} of the values is not an array`))
  } catch (cause) {
    return left(queryFailed(cause, 'while reading the sets of values'))
  }
}

// The driver's time for one batch grows faster than its size.
const CHUNK = 1000
// In a batch it would break the connection, and the driver would throw where nobody can catch it.
const COPY = /^(?:[\s;]|--.*\n|\/\*(?:(?!\*\/)[^])*\*\/)*copy\b/i

/** Sends a statement once for each set of values, all or nothing. */
export function batchOf(context: Context, text: string, sets: Sets): Promise<Either<QueryFailed, number[]>> {
  if (COPY.test(text)) return Promise.resolve(left(copyUnsupported()))
  const sendAll = (inside: Context): ReturnType<typeof sendChunks> =>
    admit(inside, () => sendChunks(inside, text, sets))
  const needsTransaction = !context.session.isTransaction && sets.length > 0
  return needsTransaction ? transact(context, sendAll, {}) : sendAll(context)
}

async function sendChunks(
  context: Context,
  text: string,
  sets: Sets,
): Promise<Either<QueryFailed, number[]>> {
  const counts: number[] = []
  for (let start = 0; start < sets.length; start += CHUNK) {
    const chunk = sets.slice(start, start + CHUNK)
    const sent = await send(
      context,
      (sql) => sql.batch(chunk.map((values) => withValues(text, values)(sql))),
      (results) => right(results.map(affectedBy)),
      (cause) => {
        const { index } = Object(cause) as { index?: number }
        return queryFailed(
          cause,
          index === undefined ? undefined : `in set ${start + index} of the values, counted from 0`,
        )
      },
    )
    if (sent._tag === 'Left') return sent
    counts.push(...sent.right)
  }
  return right(counts)
}
