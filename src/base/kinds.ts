// Tells the kinds of JavaScript values apart. A value may come from another realm, as under Jest or from `node:vm`,
// where `instanceof` fails, since each realm has its own `Date`, `Promise` and `Object`.
import { types } from 'node:util'

// The tests of `node:util` are slower than `instanceof`, so only such objects are put to them.
function mayBeOfOtherRealm(value: unknown): boolean {
  return typeof value === 'object' && !(value instanceof Object)
}

/** Whether a value is a `Date` of any realm. */
export function isDate(value: unknown): value is Date {
  return value instanceof Date || (mayBeOfOtherRealm(value) && types.isDate(value))
}

/** Whether a value is a `Uint8Array` or a `Buffer` of any realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return value instanceof Uint8Array || (mayBeOfOtherRealm(value) && types.isUint8Array(value))
}

/** Whether a value is an `Error` of any realm. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value)
}

/** Whether `await` would wait for a value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function'
}

/** If the value is a promise that nobody will wait for, keeps its rejection from ending the process. */
export function ignoreRejection(value: unknown): void {
  if (types.isPromise(value)) value.catch(() => undefined)
}

/** Whether a value is `null` or `undefined`. */
export function isNothing(value: unknown): value is null | undefined {
  return value === null || value === undefined
}

/** Whether a value is an object of no class. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** Whether an object is the `Object.prototype` of some realm. */
export function isObjectPrototype(object: object): boolean {
  return Object.getPrototypeOf(object) === null && Object.hasOwn(object, 'isPrototypeOf')
}

/** A value's kind, for an error: `'string'`, `'array'`, `'Date'`, `'NULL'` and the like. */
export function kindOf(value: unknown): string {
  if (isNothing(value)) return 'NULL'
  if (Array.isArray(value)) return 'array'
  if (isDate(value)) return 'Date'
  return isBytes(value) ? 'Uint8Array' : typeof value
}

/** A kind with its article, as in "an array". */
export function aKind(kind: string): string {
  if (kind === 'NULL') return kind
  return /^[aeiou]/.test(kind) ? `an ${kind}` : `a ${kind}`
}

/** Names a wrong argument for a message, as in "a number" or "nothing". */
export function describeArgument(value: unknown): string {
  return value === undefined ? 'nothing' : aKind(kindOf(value))
}
