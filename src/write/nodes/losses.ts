// Finds what of a value a product would not give back as it was.
import type { Output, Product } from '../../tree/node.js'
import { isPlainObject } from '../../base/kinds.js'
import { propertiesOf } from '../../tree/questions.js'

/** Counts as more than all the properties that an object could lose. */
const OTHER_CLASS = 1e6

/** Counts what of a value a product would not give back: its other properties, or its class. */
export function lossCounter(product: Product): (value: object) => number {
  const output: Output = product.output
  let names: string[] | undefined
  return (value) => {
    if (output._tag === 'array') return 0
    if ('target' in output && !isPlainObject(value))
      return Object.getPrototypeOf(value) === output.target.prototype
        ? 0
        : value instanceof output.target
          ? 1
          : OTHER_CLASS
    const known = (names ??= propertiesOf(product))
    const lost = Object.entries(value).filter(
      ([name, property]) => property !== undefined && !known.includes(name),
    ).length
    // A plain object may stand for an instance, and an instance for a plain object, but its own kind comes first.
    return lost + ('target' in output === isPlainObject(value) ? 0.5 : 0)
  }
}

/** Says so if the constructor's source shows two arguments in each other's place. They would read back swapped. */
export function swapIn({ output, parts }: Product): string | undefined {
  if (output._tag !== 'constructed') return undefined
  const source = Function.prototype.toString.call(output.target)
  const names = /\bconstructor\s*\(([^()[\]{}]*)\)/.exec(source)?.[1]?.split(',') ?? []
  // A name of one letter may be a minifier's.
  const parameters = names.map((name) => /^\s*([\w$]{2,})/.exec(name)?.[1])
  const keys = parts.map(({ key }) => key)
  const at = keys.findIndex(
    (key, index) =>
      key !== parameters[index] && parameters.includes(key as string) && keys.includes(parameters[index]),
  )
  return at < 0 || names.length < parts.length || keys.includes(undefined)
    ? undefined
    : `construct passes ${JSON.stringify(keys[at])} to the parameter ${parameters[at]}; list the arguments in the constructor's order`
}
