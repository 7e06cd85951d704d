// Reads the values of a bulk write from any iterable.
import { types } from 'node:util'
import { untilAborted, type Abort } from '../driver/abort.js'
import type { QueryFailed } from '../error/errors.js'
import { aborted, badArgument, queryFailed, withRemark } from '../error/failure.js'

type AnyIterator = Iterator<unknown> | AsyncIterator<unknown>

interface NodeStream {
  on(event: 'error', listener: () => void): unknown
  destroy(): unknown
}

/** The iterators and streams that a write has used. Another run would get only what is left of them. */
const usedUp = new WeakSet<object>()

function isNodeStream(values: unknown): values is NodeStream {
  const { pipe, on, destroy } = Object(values) as Record<string, unknown>
  return typeof pipe === 'function' && typeof on === 'function' && typeof destroy === 'function'
}

/** A stream that fails before it is read would end the process. Reading it gives that error all the same. */
export function holdErrorsOf(values: unknown): void {
  if (isNodeStream(values)) values.on('error', () => undefined)
}

/** The source of one run, or why a bulk write cannot take these values. */
export function sourceOf(values: unknown): Source | QueryFailed {
  const isIterable =
    typeof values === 'object' &&
    values !== null &&
    (Symbol.iterator in values || Symbol.asyncIterator in values)
  if (!isIterable)
    return badArgument(
      'a bulk write takes an array of values, or any other iterable; for a generator, pass what its call gives',
    )
  if (usedUp.has(values))
    return badArgument(
      'an earlier run has used up these values; pass an array, or make the generator anew for each run',
    )
  try {
    return new Source(values)
  } catch (cause) {
    return failureOf(cause)
  }
}

const failureOf = (cause: unknown): QueryFailed => withRemark(queryFailed(cause), 'while reading the values')

/** The values of one run. */
export class Source {
  private readonly isAsync: boolean
  private readonly iterator: AnyIterator
  private state: 'unread' | 'open' | 'ended' = 'unread'

  // The iterator is taken at once, since one such as that of `readline` loses what arrives before it.
  constructor(private readonly values: object) {
    this.isAsync = Symbol.asyncIterator in values
    this.iterator = this.isAsync
      ? (values as AsyncIterable<unknown>)[Symbol.asyncIterator]()
      : (values as Iterable<unknown>)[Symbol.iterator]()
  }

  /** Passes each value to `take`, and waits whenever that gives a promise. It stops at the first error, which it gives. */
  async forEach<E>(
    abort: Abort | undefined,
    take: (value: unknown) => Promise<E | undefined> | undefined,
  ): Promise<E | QueryFailed | undefined> {
    this.markUsed()
    this.state = 'open'
    try {
      for (;;) {
        const next = this.iterator.next()
        const step = this.isAsync
          ? await untilAborted(Promise.resolve(next), abort)
          : (next as IteratorResult<unknown>)
        if (!step) return aborted()
        if (step.done) break
        const taking = take(step.value)
        const error = taking && (await taking)
        if (!error) continue
        await this.close(abort)
        return error
      }
      this.state = 'ended'
      return undefined
    } catch (cause) {
      this.state = 'ended'
      return failureOf(cause)
    }
  }

  /** Frees what the values hold, unless they have ended. After an abort it does not wait for that. */
  async close(abort: Abort | undefined): Promise<void> {
    const { values, state } = this
    // A generator that has not been read holds nothing, and can serve another run.
    if (state === 'ended' || (state === 'unread' && types.isGeneratorObject(values))) return
    this.markUsed()
    this.state = 'ended'
    await untilAborted(this.release(), abort)
  }

  private async release(): Promise<void> {
    try {
      // The iterator of a stream does this only once it has been read.
      if (isNodeStream(this.values)) this.values.destroy()
      await this.iterator.return?.()
    } catch {
      // The error that stopped the write is the one to report.
    }
  }

  private markUsed(): void {
    const { values } = this
    if ('next' in values || 'pipe' in values || 'getReader' in values) usedUp.add(values)
  }
}
