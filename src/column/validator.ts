// Makes a column type of another library's validator.
import { Refusal, Thrown } from '../text/refusal.js'
import type { Scalar } from './column-type.js'
import { untyped } from './untyped.js'

/** A column type that passes what `unknown` reads to `validate`, which gives the value or a refusal. */
export function validating(
  name: string,
  thrower: string,
  validate: (value: unknown) => unknown,
): Scalar<unknown> {
  const check = (value: unknown): unknown => {
    if (value instanceof Refusal) return value
    try {
      return validate(value)
    } catch (cause) {
      return new Thrown(thrower, cause)
    }
  }
  return {
    name,
    fromText: (column) => {
      const read = untyped.fromText(column)
      return (text) => check(read(text))
    },
    fromValue: (value) => check(untyped.fromValue(value)),
  }
}
