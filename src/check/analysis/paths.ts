// The places that a caller takes to be not NULL, as they are handed down a tree.
import { NEVER, shapesIn, type Place } from '../shape.js'
import { mapParts, type Value } from './values.js'

/** The step into a list or a record. What lies behind it holds for one element, and says nothing of the row. */
export const ELEMENT = 'element'

/** A step into a value: a position, or an element. */
export type Step = number | typeof ELEMENT

/** Leads from a value, or from a row, to one of its parts. The empty path is the value itself. */
export type Path = readonly Step[]

/** The parts of a value that are taken to be not NULL. */
export type Given = readonly Path[]

/** What is given of the part behind a step. */
export const within = (given: Given, step: Step): Given =>
  given.filter(([first]) => first === step).map((path) => path.slice(1))

/** What is given of a whole, from what is given of the part behind a step. */
export const behind = (step: Step, given: Given): Given => given.map((path) => [step, ...path])

/** The path to a place in a value, if it has that place. */
export function pathTo({ parts }: Value, [position, ...rest]: Place): Path | undefined {
  if (position === undefined) return []
  const part = parts && shapesIn(parts)[position]
  const path = part && pathTo(part, rest)
  return path && [parts.kind === 'list' || parts.kind === 'record' ? ELEMENT : position, ...path]
}

/** A value whose given parts are not NULL, and neither are the objects around them. */
export function withGiven(value: Value, given: Given): Value {
  if (given.length === 0) return value
  const isNotNull = given.some((path) => !path.includes(ELEMENT))
  const parts =
    value.parts &&
    mapParts(value.parts, (part, at) => withGiven(part, [...within(given, at), ...within(given, ELEMENT)]))
  return { ...value, parts, nullness: isNotNull ? NEVER : value.nullness }
}
