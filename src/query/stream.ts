// The iterator of a stream. It is no generator, since one that is dropped can never run its `finally`.
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import type { DbError } from '../error/errors.js'
import { toError } from '../error/rowfold-error.js'
import { Cursor, type Batch } from './cursor.js'

type Step<A> = IteratorResult<Either<DbError, A>, undefined>

const DONE = { done: true, value: undefined } as const
const ENDED = { values: [], isLast: true }

/** A stream that has been started. */
export interface Opened<A> {
  readonly cursor: Cursor<A> | DbError
  /** Is called once, when the connection is free again. */
  readonly onEnd?: (error: DbError | undefined) => void
}

/** Frees the connection. It gives the error if what the values reported as written has not been stored. */
async function close<A>({ cursor, onEnd }: Opened<A>, lastItem?: DbError): Promise<DbError | undefined> {
  const error = cursor instanceof Cursor ? await cursor.close() : undefined
  onEnd?.(lastItem ?? error)
  return error
}

/** Frees the connection of an iterator that was dropped. A cursor must therefore not refer to its iterator. */
const dropped = new FinalizationRegistry<() => unknown>((free) => void free())

/** Gives a cursor's values one at a time. A `Left` is the last item. */
export class Stream<A> implements AsyncIterableIterator<Either<DbError, A>> {
  private opened: Opened<A> | undefined
  private cursor: Cursor<A> | undefined
  private batch: Batch<A> = { values: [], isLast: false }
  private index = 0
  /** The last call that has not been answered. Calls are answered in order. */
  private pending: Promise<unknown> | undefined

  /** `open` is called for the first item. */
  constructor(private readonly open: () => Opened<A>) {}

  [Symbol.asyncIterator](): this {
    return this
  }

  next(): Promise<Step<A>> {
    const step = this.pending ? undefined : this.takeValue()
    return step ? Promise.resolve(step) : this.enqueue(() => this.fetch())
  }

  /** Frees the connection. It rejects if a write whose rows were given out could not be committed. */
  return(): Promise<Step<A>> {
    return this.enqueue(async () => {
      const error = await this.end()
      if (error) throw toError(error)
      return DONE
    })
  }

  async throw(cause: unknown): Promise<Step<A>> {
    await this.return()
    throw cause
  }

  private enqueue(work: () => Promise<Step<A>>): Promise<Step<A>> {
    const run = (): Promise<Step<A>> =>
      work().finally(() => {
        if (this.pending === step) this.pending = undefined
      })
    const step: Promise<Step<A>> = this.pending ? this.pending.then(run, run) : run()
    return (this.pending = step)
  }

  private takeValue(): Step<A> | undefined {
    const { values } = this.batch
    if (this.index === values.length || this.cursor?.isInterrupted) return undefined
    return { done: false, value: right(values[this.index++] as A) }
  }

  private async fetch(): Promise<Step<A>> {
    for (;;) {
      const step = this.takeValue()
      if (step) return step
      const { values, isLast, error } = this.batch
      if (isLast && this.index === values.length) {
        await this.end(error)
        return error ? { done: false, value: left(error) } : DONE
      }
      this.batch = await this.nextBatch()
      this.index = 0
    }
  }

  private nextBatch(): Promise<Batch<A>> | Batch<A> {
    if (this.cursor) return this.cursor.next()
    this.opened = this.open()
    const { cursor } = this.opened
    if (!(cursor instanceof Cursor)) return { ...ENDED, error: cursor }
    this.cursor = cursor
    dropped.register(this, (close<A>).bind(undefined, this.opened), this)
    return cursor.next()
  }

  private async end(lastItem?: DbError): Promise<DbError | undefined> {
    const { opened } = this
    dropped.unregister(this)
    this.opened = this.cursor = undefined
    this.batch = ENDED
    this.index = 0
    return opened && close(opened, lastItem)
  }
}
