// Finds a column by its name, and suggests one where there is none.
import type { Scope } from './binding.js'

/** A name without case, underscores, hyphens and spaces. */
export function loosely(name: string): string {
  return name.toLowerCase().replace(/[_\- ]/g, '')
}

/** The positions of the columns that match best. The exact name wins. */
export function positionsOf({ survey }: Scope, name: string, isExplicit: boolean): number[] {
  const { names } = survey
  const exact = indexesOf(names, name)
  if (exact.length > 0) return exact
  if (!isExplicit) return indexesOf((survey.looseNames ??= names.map(loosely)), loosely(name))
  const lowerCase = names.map((other) => other.toLowerCase())
  return indexesOf(lowerCase, name.toLowerCase())
}

function indexesOf(names: readonly string[], name: string): number[] {
  const indexes: number[] = []
  for (let at = names.indexOf(name); at >= 0; at = names.indexOf(name, at + 1)) indexes.push(at)
  return indexes
}

const SHORTEST_PART = 3
const MOST_SLIPS = 2

/** The candidate that was most likely meant: one a slip or two away, else one that holds the name. */
export function closestTo(name: string, candidates: readonly string[]): string | undefined {
  const wanted = loosely(name)
  const allowed = Math.min(MOST_SLIPS, Math.floor(wanted.length / 3))
  let best: { candidate?: string; distance: number } = { distance: Infinity }
  for (const candidate of candidates) {
    const other = loosely(candidate)
    const [short, long] = other.length < wanted.length ? [other, wanted] : [wanted, other]
    const isPart = short.length >= SHORTEST_PART && long.includes(short)
    const slips = slipsBetween(wanted, other, allowed)
    const distance = isPart ? Math.min(slips, MOST_SLIPS + long.length - short.length) : slips
    if (distance < best.distance) best = { candidate, distance }
  }
  return best.candidate
}

/** Says which option is a misspelling of a known one, if any is. Other properties are no mistake. */
export function slipIn(options: object | undefined, known: readonly string[]): string | undefined {
  for (const given in options) {
    const isMeant = (name: string): boolean =>
      !(name in options) && slipsBetween(loosely(name), loosely(given), MOST_SLIPS) < Infinity
    const meant = known.includes(given) ? undefined : known.find(isMeant)
    if (meant) return `there is no option ${given}; did you mean ${meant}?`
  }
  return undefined
}

// A slip adds, drops or changes a letter, or swaps two. More than `allowed` of them give Infinity.
function slipsBetween(a: string, b: string, allowed: number): number {
  if (a === b) return 0
  if (allowed === 0 || Math.abs(a.length - b.length) > allowed) return Infinity
  let at = 0
  while (a[at] === b[at]) at++
  const after = (inA: number, inB: number): number =>
    1 + slipsBetween(a.slice(at + inA), b.slice(at + inB), allowed - 1)
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at]
  return Math.min(after(1, 0), after(0, 1), after(1, 1), isSwap ? after(2, 2) : Infinity)
}
