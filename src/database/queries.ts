// The tasks of the methods that take SQL.
import { left, type Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Statement } from '../driver/driver.js'
import type { DbError } from '../error/errors.js'
import { badArgument, badCount, badOption } from '../error/failure.js'
import { plansOf } from '../mapper/mapper.js'
import { Cursor } from '../query/cursor.js'
import { checkOf, listOf, type Size } from '../query/rows.js'
import { Stream, type Opened } from '../query/stream.js'
import { batchOf, setsOf, updateOf } from '../query/updates.js'
import type { PlanCache } from '../read/plans.js'
import { obstacleIn, runIfAllowed, type Context } from '../session/session.js'
import { callOf, contextFor, statementOf, type Call } from './call.js'
import { Observation, observed, type Observed, type QueryEvent } from './observer.js'

type Method = QueryEvent['method']
type Args = readonly unknown[]
type Result<A> = Promise<Either<DbError, A>>

const BATCH_SIZE = 1000
/** The protocol has 32 bits for it. */
const LARGEST_BATCH = 2 ** 31 - 1

/** How a method makes its result of a query's values. */
export interface Picker<B> {
  readonly method: Method
  readonly size: Size
  readonly pick: (values: never[]) => B
}

/** A query that is read whole. */
export function list<B>(
  context: Observed,
  { method, size, pick }: Picker<B>,
  args: Args,
): TaskEither<DbError, B> {
  return reading(context, method, callOf(context, args, 1), (inside, statement, plans) =>
    listOf(inside, statement, plans, size, pick),
  )
}

/** `list`, with the caller's function for no rows. */
export function listOrElse<B>(
  context: Observed,
  { method, size, pick }: Picker<B>,
  args: Args,
): TaskEither<DbError, B> {
  const call = callOf(context, args, 2)
  const orElse = call.extra
  const pickOrElse = (values: never[]): B => (values.length === 0 ? (orElse as () => B)() : pick(values))
  const checked =
    typeof orElse === 'function'
      ? call
      : { ...call, template: badArgument('orElse must be a function, as in () => []') }
  return reading(context, method, checked, (inside, statement, plans) =>
    listOf(inside, statement, plans, size, pickOrElse),
  )
}

/** The check of a mapper against a query's columns. */
export function check(context: Observed, args: Args): TaskEither<DbError, void> {
  return reading(context, 'check', callOf(context, args, 1), checkOf)
}

/** Statements that are sent for their effect. */
export function update(context: Observed, args: Args): TaskEither<DbError, number> {
  return sending(context, 'update', callOf(context, args, 0), updateOf)
}

/** One statement with many sets of values. */
export function batchUpdate(
  context: Observed,
  text: string,
  sets: Iterable<Args>,
): TaskEither<DbError, number[]> {
  const readSets = setsOf(sets)
  return observed(context, 'batchUpdate', undefined, async (inside) => {
    if (typeof text !== 'string') return left(badArgument('batchUpdate takes text with $1, $2'))
    if (inside.tally) inside.tally.text = text
    const read = readSets()
    return read._tag === 'Left' ? read : batchOf(inside, text, read.right)
  })
}

function sending<A>(
  context: Observed,
  method: Method,
  call: Call,
  run: (context: Context, statement: Statement) => Result<A>,
): TaskEither<DbError, A> {
  return observed(context, method, call.mapper, (outer) => {
    const inside = contextFor(call, outer)
    const statement = statementOf(call, inside)
    if (!('_tag' in statement)) return runIfAllowed(inside, () => run(inside, statement))
    // An undefined value fails a transaction, in a template as it does among the values of a text.
    const isOfValue = statement._tag === 'QueryFailed' && statement.code === 'UNDEFINED_VALUE'
    return Promise.resolve(left(isOfValue ? inside.session.fail(statement) : statement))
  })
}

/** `sending`, for a query with a mapper. An ill-formed one is refused before anything is sent. */
function reading<A>(
  context: Observed,
  method: Method,
  call: Call,
  run: (context: Context, statement: Statement, plans: PlanCache) => Result<A>,
): TaskEither<DbError, A> {
  const plans = plansOf(call.mapper)
  return sending(context, method, call, (inside, statement) => {
    const flaw = plans.flaw()
    return flaw ? Promise.resolve(left(flaw)) : run(inside, statement, plans)
  })
}

/** A query that is read through a cursor. */
export function stream<A>(context: Observed, args: Args): AsyncIterable<Either<DbError, A>> {
  const call = callOf(context, args, 2)
  const open = (): Opened<A> => {
    if (!context.onQuery) return { cursor: openCursor(call, context) }
    const observation = new Observation(context, 'queryForStream', call.mapper)
    return { cursor: openCursor(call, observation.context), onEnd: (error) => observation.end(error) }
  }
  return { [Symbol.asyncIterator]: () => new Stream(open) }
}

function openCursor<A>(call: Call, outer: Context): Cursor<A> | DbError {
  const options = Object(call.extra) as { batchSize?: number }
  const { batchSize = BATCH_SIZE } = options
  const context = contextFor(call, outer)
  const plans = plansOf(call.mapper)
  const statement =
    badCount('batchSize', batchSize, 1) ?? badOption(options, ['batchSize']) ?? statementOf(call, context)
  if ('_tag' in statement) return statement
  return (
    obstacleIn(context) ??
    plans.flaw() ??
    new Cursor(context, statement, plans, Math.min(batchSize, LARGEST_BATCH))
  )
}
