// A program may load rowfold twice, as when two packages depend on different versions. Each copy has its own
// classes, so what users pass around carries a mark that every copy can read. Other versions rely on its form.

/** What a marked value is, in the words of a message. */
type Kind =
  'a mapper' | 'a column type' | 'a table' | 'a query' | 'a param' | 'an error' | 'Skip' | 'stringToUUID'

interface Mark {
  readonly kind: Kind
  readonly copy: symbol
}

const MARK = Symbol.for('rowfold.mark')
const THIS_COPY = Symbol('this copy of rowfold')

/** Marks an object, or all instances of a class through its prototype, as made by this copy. */
export function mark<T extends object>(target: T, kind: Kind): T {
  return Object.defineProperty(target, MARK, { value: { kind, copy: THIS_COPY } satisfies Mark })
}

function readMark(value: unknown): Mark | undefined {
  return (value as { [MARK]?: Mark } | null | undefined)?.[MARK]
}

/** What a value is, if any copy has marked it. */
export function markOf(value: unknown): Kind | undefined {
  return readMark(value)?.kind
}

/** Whether another copy made a value. */
export function isOfOtherCopy(value: unknown): boolean {
  const copy = readMark(value)?.copy
  return typeof copy === 'symbol' && copy !== THIS_COPY
}

/** The message for a value that another copy made. */
export function twoCopies(value: unknown): string {
  return `got ${markOf(value)} from another copy of rowfold; two copies are loaded, so import everything from one (npm ls rowfold lists them)`
}

/** The one value of this name that all copies share. The first to ask makes it. */
export function sharedByCopies<T>(name: string, make: () => T): T {
  const key = Symbol.for(`rowfold.${name}`)
  const value = (Reflect.get(globalThis, key) as T | undefined) ?? make()
  // This does not throw where the global object is frozen. The value is then only this copy's.
  Reflect.defineProperty(globalThis, key, { value })
  return value
}
