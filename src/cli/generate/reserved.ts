// The names that a generated module must not declare. The lists are fixed, so the output does not depend on Node's version.

const KEYWORDS = `
  arguments await break case catch class const continue debugger default delete do else enum eval export extends false
  finally for function if implements import in instanceof interface let new null package private protected public return
  static super switch this throw true try typeof undefined var void while with yield`

/** Those of the language and of CommonJS. A table may well shadow one of the web's, such as `Comment` or `Location`. */
const GLOBALS = `
  AggregateError Array ArrayBuffer Atomics BigInt BigInt64Array BigUint64Array Boolean Buffer DataView Date Error EvalError
  FinalizationRegistry Float16Array Float32Array Float64Array Function Infinity Int16Array Int32Array Int8Array Intl Iterator
  JSON Map Math NaN Number Object Promise Proxy RangeError ReferenceError Reflect RegExp Set SharedArrayBuffer String Symbol
  SyntaxError Temporal TypeError URIError Uint16Array Uint32Array Uint8Array Uint8ClampedArray WeakMap WeakRef WeakSet
  Awaited Exclude Extract Iterable NonNullable Omit Parameters Partial Pick Readonly Record Required ReturnType
  __dirname __esModule __filename exports globalThis module require`

const IMPORTS = `
  ClassMapper Interval Range TypeOf UUID array at boolean byte bytes char composite decimal double field float int interval
  isoTimestamp json literal localDate localTime long multirange nullable query range raw record safeInt short string struct
  table timestamp tuple unknown uuid vector`

/** No export has one of these names. */
export const RESERVED: ReadonlySet<string> = new Set(
  [KEYWORDS, GLOBALS, IMPORTS].join('').trim().split(/\s+/),
)

/** No property has one of these names. Every object has them, so the compiler would never take one for absent. */
export const INHERITED: ReadonlySet<string> = new Set(
  'constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString valueOf'.split(' '),
)
