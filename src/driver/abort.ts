// Tells work that its caller no longer waits for it.

/** Happens at most once. */
export interface Abort {
  readonly isAborted: boolean
  /** The caller has set a signal, so an abort is to be expected, and must harm no other request. */
  readonly isExpected: boolean
  /** Calls the listener on the abort, at once if that has happened. It gives the function that removes it. */
  listen(listener: () => void): () => void
}

type Listener = () => void

const doNothing = (): void => undefined

/** An abort that rowfold itself sets off. */
export class Trigger implements Abort {
  readonly isExpected = false
  isAborted = false
  private listeners: Set<Listener> | undefined

  listen(listener: Listener): () => void {
    if (this.isAborted) {
      listener()
      return doNothing
    }
    const listeners = (this.listeners ??= new Set())
    listeners.add(listener)
    return () => void listeners.delete(listener)
  }

  abort(): void {
    this.isAborted = true
    if (this.listeners) callOnce(this.listeners)
  }
}

function callOnce(listeners: Set<Listener>): void {
  for (const listener of listeners) {
    listeners.delete(listener)
    listener()
  }
}

/** The listeners of each signal under which a request runs now. However many they are, the signal gets one. */
const followed = new Map<AbortSignal, Set<Listener>>()

function onAbortOfSignal(this: AbortSignal): void {
  const listeners = followed.get(this)
  unfollow(this)
  if (listeners) callOnce(listeners)
}

function follow(signal: AbortSignal): Set<Listener> {
  const listeners = new Set<Listener>()
  followed.set(signal, listeners)
  signal.addEventListener('abort', onAbortOfSignal)
  return listeners
}

function unfollow(signal: AbortSignal): void {
  followed.delete(signal)
  signal.removeEventListener('abort', onAbortOfSignal)
}

class SignalAbort implements Abort {
  readonly isExpected = true

  // It holds the signal, since a timeout signal that is collected never fires.
  constructor(private readonly signal: AbortSignal) {}

  get isAborted(): boolean {
    return this.signal.aborted
  }

  listen(listener: Listener): () => void {
    const { signal } = this
    if (signal.aborted) {
      listener()
      return doNothing
    }
    const listeners = followed.get(signal) ?? follow(signal)
    listeners.add(listener)
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) unfollow(signal)
    }
  }
}

/** The abort of a caller's signal. */
export function abortOf(signal: AbortSignal): Abort {
  return new SignalAbort(signal)
}

/** The abort that happens when the first of two does. */
export function earlierOf(outer: Abort | undefined, inner: Abort): Abort {
  if (!outer || outer === inner) return inner
  return {
    isExpected: outer.isExpected || inner.isExpected,
    get isAborted() {
      return outer.isAborted || inner.isAborted
    },
    listen(listener) {
      if (this.isAborted) return (outer.isAborted ? outer : inner).listen(listener)
      const remove = (): void => {
        removeFromOuter()
        removeFromInner()
      }
      const onAbort = (): void => {
        remove()
        listener()
      }
      const removeFromOuter = outer.listen(onAbort)
      const removeFromInner = inner.listen(onAbort)
      return remove
    },
  }
}

/** Waits for the work, and calls the listener if there is an abort meanwhile. */
export function whileListening<A>(
  work: Promise<A>,
  abort: Abort | undefined,
  listener: Listener,
): Promise<A> {
  return abort ? work.finally(abort.listen(listener)) : work
}

/** The work's value, or `undefined` as soon as there is an abort. The work itself goes on. */
export function untilAborted<A>(work: Promise<A>, abort: Abort | undefined): Promise<A | undefined> {
  if (!abort) return work
  return new Promise((resolve, reject) => {
    const remove = abort.listen(() => resolve(undefined))
    work.finally(remove).then(resolve, reject)
  })
}
