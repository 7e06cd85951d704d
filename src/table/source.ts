// Reads the values of a bulk write from any iterable.
import { untilAborted, type Abort } from '../driver/abort.js'
import type { QueryFailed } from '../error/errors.js'
import { aborted, badArgument, queryFailed, withRemark } from '../error/failure.js'

/** The iterators and streams that a write has started on. Another run would get only what is left of them. */
const started = new WeakSet<object>()

/** Why a bulk write cannot take these values. */
export function flawOfSource(source: unknown): QueryFailed | undefined {
  if (
    typeof source !== 'object' ||
    source === null ||
    !(Symbol.iterator in source || Symbol.asyncIterator in source)
  )
    return badArgument(
      'a bulk write takes an array of values, or any other iterable; for a generator, pass what its call gives',
    )
  if (!started.has(source)) return undefined
  return badArgument(
    'an earlier run has used up these values; pass an array, or make the generator anew for each run',
  )
}

/**
 * Passes each value to `take`, and waits whenever that gives a promise. It stops at the first error, which it
 * gives, and then closes the iterator.
 */
export async function forEachValue<E>(
  source: object,
  abort: Abort | undefined,
  take: (value: unknown) => Promise<E | undefined> | undefined,
): Promise<E | QueryFailed | undefined> {
  if ('next' in source || 'pipe' in source || 'getReader' in source) started.add(source)
  const isAsync = Symbol.asyncIterator in source
  let iterator: Iterator<unknown> | AsyncIterator<unknown> | undefined
  try {
    iterator = isAsync
      ? (source as AsyncIterable<unknown>)[Symbol.asyncIterator]()
      : (source as Iterable<unknown>)[Symbol.iterator]()
    for (;;) {
      const next = iterator.next()
      const step = isAsync
        ? await untilAborted(Promise.resolve(next), abort)
        : (next as IteratorResult<unknown>)
      if (!step) {
        // The iterator may never answer, so nothing waits for it.
        void close(iterator)
        return aborted()
      }
      if (step.done) return undefined
      const taking = take(step.value)
      const error = taking && (await taking)
      if (!error) continue
      await untilAborted(close(iterator), abort)
      return error
    }
  } catch (cause) {
    return withRemark(queryFailed(cause), 'while reading the values')
  }
}

async function close(iterator: Iterator<unknown> | AsyncIterator<unknown>): Promise<void> {
  try {
    await iterator.return?.()
  } catch {
    // The error that stopped the write is the one to report.
  }
}
