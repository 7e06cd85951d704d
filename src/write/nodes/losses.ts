// Finds what of a value a product would not give back as it was.
import type { Part, Product } from '../../tree/node.js'
import { isPlainObject } from '../../base/kinds.js'
import { propertiesOf } from '../../tree/questions.js'

/**
 * What it costs to write a value with a variant of a sum, from the best fit to the worst. The costs of a value's
 * parts add up, and the variant with the lowest total is taken.
 */
export const LOSS = {
  none: 0,
  /** A plain object would read back as an instance, or the reverse. This only breaks ties. */
  plainOrInstance: 0.5,
  /** One property would not read back. */
  property: 1,
  /** An instance would read back as one of its parent class. */
  subclass: 1,
  /** An instance would read back as one of an unrelated class, which is worse than losing every property. */
  otherClass: 1e6,
  /** The variant refuses the value as a whole. It is taken only so that its fault is reported. */
  refused: Number.MAX_VALUE,
  /** The variant's tag or one of its constants contradicts the value. It is never taken. */
  ruledOut: Infinity,
} as const

/** A total without what only breaks ties. */
export function withoutTieBreak(losses: number): number {
  return Math.floor(losses)
}

/** Counts what of a value a product would not give back: its other properties, or its class. */
export function lossCounter(product: Product): (value: object) => number {
  const { output } = product
  if (output._tag === 'array') return () => LOSS.none
  const target = 'target' in output ? output.target : undefined
  let names: string[] | undefined
  return (value) => {
    const isInstance = !isPlainObject(value)
    if (target && isInstance) return lossOfClass(value, target)
    const known = (names ??= propertiesOf(product))
    const lost = Object.entries(value).filter(
      ([name, property]) => property !== undefined && !known.includes(name),
    )
    const changesKind = target !== undefined || isInstance
    return lost.length * LOSS.property + (changesKind ? LOSS.plainOrInstance : LOSS.none)
  }
}

function lossOfClass(instance: object, target: new (...args: never[]) => unknown): number {
  if (Object.getPrototypeOf(instance) === target.prototype) return LOSS.none
  return instance instanceof target ? LOSS.subclass : LOSS.otherClass
}

/** Says so if the constructor's source shows two arguments in each other's place. They would read back swapped. */
export function swapIn({ output, parts }: Product): string | undefined {
  if (output._tag !== 'constructed') return undefined
  const source = Function.prototype.toString.call(output.target)
  const names = /\bconstructor\s*\(([^()[\]{}]*)\)/.exec(source)?.[1]?.split(',') ?? []
  // A name of one letter may be a minifier's.
  const parameters = names.map((name) => /^\s*([\w$]{2,})/.exec(name)?.[1])
  const keys = parts.map(({ key }) => key)
  const canCompare = names.length >= parts.length && !keys.includes(undefined)
  if (!canCompare) return undefined
  const isSwapped = (key: Part['key'], index: number): boolean =>
    key !== parameters[index] && parameters.includes(key as string) && keys.includes(parameters[index])
  const at = keys.findIndex(isSwapped)
  if (at < 0) return undefined
  return `construct passes ${JSON.stringify(keys[at])} to the parameter ${parameters[at]}; list the arguments in the constructor's order`
}
