// Finds the column or the attribute that a name means.
import { entryOf } from './entry-of.js'
import { closestTo, loosely } from './suggest.js'

type Named = readonly { readonly name: string }[]

/** The positions of the names that match best. The exact name wins, and an explicit one ignores only case. */
export function positionsOf(columns: Named, name: string, isExplicit: boolean): number[] {
  const names = namesOf(columns)
  const exact = indexesOf(names.exact, name)
  if (exact.length > 0) return exact
  if (isExplicit) {
    names.lower ??= names.exact.map((other) => other.toLowerCase())
    return indexesOf(names.lower, name.toLowerCase())
  }
  names.loose ??= names.exact.map(loosely)
  return indexesOf(names.loose, loosely(name))
}

interface Names {
  readonly exact: readonly string[]
  loose?: readonly string[]
  lower?: readonly string[]
}

const namesByColumns = new WeakMap<Named, Names>()

/** The names of some columns. They are kept for as long as the list is. */
export function namesOf(columns: Named): Names {
  return entryOf(namesByColumns, columns, () => ({ exact: columns.map(({ name }) => name) }))
}

function indexesOf(names: readonly string[], name: string): number[] {
  const indexes: number[] = []
  for (let at = names.indexOf(name); at >= 0; at = names.indexOf(name, at + 1)) indexes.push(at)
  return indexes
}

const MOST_LISTED = 12

/** Suggests the closest of the names that there are, or else lists them. */
export function adviceOn(name: string | undefined, available: readonly string[], noun: string): string {
  const closest = name === undefined ? undefined : closestTo(name, available)
  if (closest !== undefined) return `did you mean ${JSON.stringify(closest)}?`
  const listed = available.slice(0, MOST_LISTED).map((other) => JSON.stringify(other))
  return `the ${noun}s are: ${listed.join(', ') || 'none'}${available.length > MOST_LISTED ? ', …' : ''}`
}
