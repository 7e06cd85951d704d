import { setMaxListeners } from 'node:events'

/**
 * One follower for each of the caller's signals. It takes rowfold's listeners, however many queries run, and
 * is made once, since a signal remembers each `AbortSignal.any` that it was ever given to.
 */
const followers = new WeakMap<AbortSignal, AbortSignal>()

function followerOf(signal: AbortSignal): AbortSignal {
  let follower = followers.get(signal)
  if (!follower) {
    followers.set(signal, (follower = AbortSignal.any([signal])))
    setMaxListeners(0, follower)
  }
  return follower
}

/** The signals that cancel a query. It holds them, since a timeout signal that is collected never fires. */
export class Abort {
  private readonly signals: readonly AbortSignal[]

  constructor(signal: AbortSignal, outer?: Abort) {
    this.signals = [...(outer?.signals ?? []), signal]
  }

  get isAborted(): boolean {
    return this.signals.some(({ aborted }) => aborted)
  }

  /** Calls the listener on an abort, at once if there has been one. It gives the function that removes it. */
  listen(listener: () => void): () => void {
    const remove = (): void => {
      for (const signal of this.signals) followerOf(signal).removeEventListener('abort', once)
    }
    const once = (): void => {
      remove()
      listener()
    }
    if (this.isAborted) listener()
    else for (const signal of this.signals) followerOf(signal).addEventListener('abort', once)
    return remove
  }
}

/** Waits for the work, and calls `cancel` if there is an abort meanwhile. */
export function cancelling<A>(work: Promise<A>, abort: Abort | undefined, cancel: () => void): Promise<A> {
  return abort ? work.finally(abort.listen(cancel)) : work
}

/** The work's value, or `undefined` as soon as there is an abort. The work itself goes on. */
export function untilAborted<A>(work: Promise<A>, abort: Abort | undefined): Promise<A | undefined> {
  if (!abort) return work
  return new Promise((resolve, reject) => {
    const remove = abort.listen(() => resolve(undefined))
    work.finally(remove).then(resolve, reject)
  })
}
