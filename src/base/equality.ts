import { Buffer } from 'node:buffer'
import { isDeepStrictEqual, types } from 'node:util'
import { isBytes, isDate, isPlainObject } from './kinds.js'

/** Whether two values hold the same data, in whatever realm. A property that is `undefined` counts as absent. */
export function areEqual(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null)
    return a === b || Object.is(a, b)
  if (isBytes(a) && isBytes(b)) return Buffer.compare(a, b) === 0
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((item, index) => areEqual(item, b[index]))
  if (isPlainObject(a) && isPlainObject(b)) return areEqualAt(Object.keys({ ...a, ...b }), a, b)
  return isDeepStrictEqual(a, b) || areEqualAcrossRealms(a, b)
}

function areEqualAt(keys: readonly PropertyKey[], a: object, b: object): boolean {
  const own = (object: object, key: PropertyKey): unknown =>
    Object.hasOwn(object, key) ? Reflect.get(object, key) : undefined
  return keys.every((key) => areEqual(own(a, key), own(b, key)))
}

// Node compares prototypes at every depth, so it finds no `Date` of one realm equal to a `Date` of another.
function areEqualAcrossRealms(a: object, b: object): boolean {
  if (a.constructor?.name !== b.constructor?.name) return false
  if (isDate(a) && isDate(b)) return a.getTime() === b.getTime()
  if (types.isRegExp(a) && types.isRegExp(b)) return String(a) === String(b)
  if (isCollection(a) && isCollection(b)) return areEqual([...a], [...b])
  const areOfOneClass = Object.getPrototypeOf(a) === Object.getPrototypeOf(b)
  // A built-in object such as a `URL` has a tag of its own, and keeps its data out of its properties.
  const isOrdinary = Object.prototype.toString.call(a) === '[object Object]'
  return areOfOneClass && isOrdinary && areEqualAt([...Reflect.ownKeys(a), ...Reflect.ownKeys(b)], a, b)
}

function isCollection(value: object): value is Iterable<unknown> {
  return types.isMap(value) || types.isSet(value) || types.isTypedArray(value)
}
