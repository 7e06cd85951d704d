// Lets `rowfold check` hear of each query and table as it is made. The key is global, since the command may load
// another instance of this module than the program does.

const LISTENER = Symbol.for('rowfold.onDefinition')

type Listener = (subject: object) => void

/** Tells the listener, if there is one, of a new query or table, and gives that back. */
export function announce<T extends object>(subject: T): T {
  const listener = Reflect.get(globalThis, LISTENER) as Listener | undefined
  listener?.(subject)
  return subject
}

/** Sets the listener. It gives the function that removes it. */
export function listenForDefinitions(listener: Listener): () => void {
  Reflect.set(globalThis, LISTENER, listener)
  return () => void Reflect.deleteProperty(globalThis, LISTENER)
}
