import { left, right, type Either } from 'fp-ts/lib/Either.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import { Collector, errorOfColumns } from '../mapper/collector.js'
import type { Plan, Plans } from '../mapper/plan.js'
import { Cursor } from './cursor.js'
import { layoutOf } from './driver.js'
import { errorOfEmpty } from './rows.js'
import { obstacleIn, type Context } from './session.js'
import type { Statement } from './statement.js'

// The protocol has 32 bits for it.
const LARGEST_BATCH = 2 ** 31 - 1

/** Maps a cursor's rows, a batch at a time. A `Left` is the last item, and comes with the connection free. */
export async function* streamOf<A>(
  context: Context,
  statement: Statement | QueryFailed,
  plans: Plans,
  batchSize: number,
): AsyncGenerator<Either<DbError, A>, void, void> {
  if (typeof statement !== 'function') return yield left(statement)
  let error: DbError | undefined = obstacleIn(context)
  if (error) return yield left(error)

  const cursor = new Cursor(context, statement, Math.min(batchSize, LARGEST_BATCH))
  const collector = new Collector<A>({ foldsOnlyNeighbours: true })
  let plan: Plan | undefined
  try {
    for (let isLast = false; !isLast && !error;) {
      const step = await cursor.next()
      if (Array.isArray(step)) {
        plan ??= plans.for(layoutOf(cursor.columns))
        for (const row of step) collector.add(plan.bound, row)
        error = errorOfColumns(plan.faults)
      } else if (step._tag === 'Left') {
        // A parent that was still gathering rows may lack some, so it is not given out.
        error = step.left
      } else {
        isLast = true
        collector.finish()
        error = plan ? undefined : errorOfEmpty(step.right, plans)
      }
      for (const value of collector.values.take()) {
        if (cursor.interruption) break
        yield right(value)
      }
      error = cursor.interruption ?? error ?? collector.error
    }
  } finally {
    await cursor.close()
  }
  if (error) yield left(error)
}
