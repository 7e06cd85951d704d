// Makes a column type of another library's validator.
import { Refusal, Thrown } from '../text/refusal.js'
import { DriverValue, identity, type Scalar } from './column-type.js'
import { jsonOf, untyped } from './untyped.js'
import { areEqual } from './values.js'

const CHANGED = new Refusal(
  'a value that would read back changed',
  'give a transform a way back, with mapWith(converter, back) or an io-ts codec',
)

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
  const [check, encoded] = [guarded(validate), guarded(encode)]

  const writer =
    <Cell>(print: (value: unknown) => Cell | Refusal, read: (cell: Cell) => unknown) =>
    (value: unknown): Cell | Refusal => {
      const output = encoded(value)
      const cell = output instanceof Refusal ? output : print(output)
      if (cell instanceof Refusal) return cell
      const again = check(read(cell))
      return again instanceof Refusal ? again : areEqual(again, value) ? cell : CHANGED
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
      if (!column)
        return writer(
          (value) => new DriverValue(value),
          ({ value }) => value,
        )
      if (column.type.family === 'json') return toJson
      const read = untyped.fromText(column)
      return writer(untyped.toText(column), (text) => read(text as string))
    },
    toJson,
  }
}
