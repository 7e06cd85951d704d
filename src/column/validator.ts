// Makes a column type of another library's validator.
import { areEqual } from '../base/equality.js'
import { isPlainObject } from '../base/kinds.js'
import type { Path } from '../error/errors.js'
import { Issues, Refusal, Thrown } from '../error/refusal.js'
import { identity, type DriverValue, type Scalar } from './column-type.js'
import { NOT_PLAIN, PLAIN } from './fractions.js'
import { jsonOf, untyped } from './untyped.js'

const CHANGED = 'a value that reads back unchanged'
const ADVICE = {
  dropped: 'the validator drops this key, so leave it out',
  filled: 'the validator fills this key in, so pass it',
  other: 'give a transform a way back, with mapWith(converter, back) or an io-ts codec',
}

/** Names the first key that a validator drops or fills in. Any other change is blamed on a transform. */
function changeIn(given: unknown, again: unknown, path: Path = []): Refusal {
  const areObjects = isPlainObject(given) && isPlainObject(again)
  const areArrays = Array.isArray(given) && Array.isArray(again) && given.length === again.length
  if (!areObjects && !areArrays) return new Refusal('a value that would read back changed', ADVICE.other)
  const before = given as Record<string, unknown>
  const after = again as Record<string, unknown>
  const keys = Object.keys({ ...before, ...after })
  const key = keys.find((each) => !areEqual(before[each], after[each])) as string
  const inner = [...path, areObjects ? key : Number(key)]
  if (before[key] !== undefined && after[key] !== undefined) return changeIn(before[key], after[key], inner)
  const advice = after[key] === undefined ? ADVICE.dropped : ADVICE.filled
  return new Issues([{ path: inner, expected: CHANGED, value: before[key], advice }])
}

function isPlainNumber(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(isPlainNumber)
  return typeof value !== 'string' || PLAIN.test(value)
}

/**
 * A column type that passes what `unknown` reads to `validate`, which gives the value or a refusal. It writes
 * what `encode` makes of a value, if reading that gives an equal value back.
 */
export function validating(
  name: string,
  thrower: string,
  validate: (value: unknown) => unknown,
  encode: (value: unknown) => unknown = identity,
): Scalar<unknown> {
  const guarded =
    (step: (value: unknown) => unknown) =>
    (value: unknown): unknown => {
      try {
        return value instanceof Refusal ? value : step(value)
      } catch (cause) {
        return new Thrown(`${thrower} threw on`, cause)
      }
    }
  const check = guarded(validate)
  const encoded = guarded(encode)

  const writer =
    <Cell>(print: (value: unknown) => Cell | Refusal, read: (cell: Cell) => unknown) =>
    (value: unknown): Cell | Refusal => {
      const output = encoded(value)
      const cell = output instanceof Refusal ? output : print(output)
      if (cell instanceof Refusal) return cell
      const again = check(read(cell))
      if (again instanceof Refusal) return again
      return areEqual(again, value) ? cell : changeIn(value, again)
    }
  const toJson = writer(jsonOf, (text): unknown => JSON.parse(text))

  return {
    name,
    usesParser: true,
    fromText: (column) => {
      const read = untyped.fromText(column)
      return (text) => check(read(text))
    },
    fromValue: (value) => check(untyped.fromValue(value)),
    toText: (column) => {
      const print = untyped.toText(column)
      if (!column) return writer(print, (cell) => (cell as DriverValue).value)
      if (column.type.family === 'json') return toJson
      const read = untyped.fromText(column)
      const { family } = (column.element ?? column).type
      const isNumber = family === 'integer' || family === 'numeric'
      return writer(
        (value) => (isNumber && !isPlainNumber(value) ? NOT_PLAIN : print(value)),
        (text) => read(text as string),
      )
    },
    toJson,
  }
}
