// Suggests the name that was meant where one is misspelt.

/** A name without case, underscores, hyphens and spaces. */
export function loosely(name: string): string {
  return name.toLowerCase().replace(/[_\- ]/g, '')
}

const SHORTEST_PART = 3
const MOST_EDITS = 2

/** The candidate that was most likely meant: one that is an edit or two away, else one that holds the name. */
export function closestTo(name: string, candidates: readonly string[]): string | undefined {
  const wanted = loosely(name)
  const allowed = Math.min(MOST_EDITS, Math.floor(wanted.length / 3))
  let closest: string | undefined
  let least = Infinity
  for (const candidate of candidates) {
    const distance = distanceBetween(wanted, loosely(candidate), allowed)
    if (distance >= least) continue
    closest = candidate
    least = distance
  }
  return closest
}

// A name that holds the other ranks after every misspelling, and the fewer letters it adds the better.
function distanceBetween(a: string, b: string, allowed: number): number {
  const edits = editDistance(a, b, allowed)
  const [short, long] = a.length < b.length ? [a, b] : [b, a]
  const isPart = short.length >= SHORTEST_PART && long.includes(short)
  return isPart ? Math.min(edits, MOST_EDITS + long.length - short.length) : edits
}

/** Says which option is a misspelling of a known one, if any is. Other properties are no mistake. */
export function misspeltOption(options: object | undefined, known: readonly string[]): string | undefined {
  for (const given in options) {
    const isMeant = (name: string): boolean =>
      !(name in options) && editDistance(loosely(name), loosely(given), MOST_EDITS) < Infinity
    const meant = known.includes(given) ? undefined : known.find(isMeant)
    if (meant) return `there is no option ${given}; did you mean ${meant}?`
  }
  return undefined
}

// An edit adds, drops or changes a letter, or swaps two. More than `allowed` of them give Infinity.
function editDistance(a: string, b: string, allowed: number): number {
  if (a === b) return 0
  if (allowed === 0 || Math.abs(a.length - b.length) > allowed) return Infinity
  let at = 0
  while (a[at] === b[at]) at++
  const after = (inA: number, inB: number): number =>
    1 + editDistance(a.slice(at + inA), b.slice(at + inB), allowed - 1)
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at]
  return Math.min(after(1, 0), after(0, 1), after(1, 1), isSwap ? after(2, 2) : Infinity)
}
