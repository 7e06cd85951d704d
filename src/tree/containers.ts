// What sets the kinds of container apart, as far as no interpreter is needed to say it.
import type { Family } from '../column/sql-types.js'
import type { CellType, Container } from './node.js'

/** What holds for all containers of one kind. */
export interface ContainerTraits {
  /** The families of the columns that can fit. */
  readonly families: readonly Family[]
  /** Its cell in a result is JSON, the server's text for a value with parts, or whichever of them the column holds. */
  readonly cell: 'json' | 'text' | 'either'
  /** Inside a document it is an object or an array, and no string. */
  readonly isJsonContainer: boolean
  /** Its value can be a plain object, and so be extended. */
  readonly givesObject: boolean
}

/** The traits of each kind. */
export const TRAITS: Record<Container['_tag'], ContainerTraits> = {
  json: { families: ['json', 'text'], cell: 'json', isJsonContainer: false, givesObject: true },
  array: { families: ['array', 'json'], cell: 'either', isJsonContainer: true, givesObject: false },
  record: { families: ['json', 'text'], cell: 'json', isJsonContainer: true, givesObject: true },
  range: { families: ['range'], cell: 'text', isJsonContainer: false, givesObject: false },
  multirange: { families: ['multirange'], cell: 'text', isJsonContainer: false, givesObject: false },
  composite: { families: ['composite'], cell: 'text', isJsonContainer: true, givesObject: true },
}

/** What a message calls a column type. */
export const nameOf = (type: CellType): string => (type._tag === 'scalar' ? type.scalar.name : type._tag)

/** The families that can fit a column type. It is `undefined` where all can. */
export function familiesOf(type: CellType): readonly Family[] | undefined {
  return type._tag === 'scalar' ? type.scalar.families : TRAITS[type._tag].families
}
