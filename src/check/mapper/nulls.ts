// Finds the NULLs that a mapper refuses, in the rows that it reads.
import type { Bound, ReadState, Row } from '../../read/bound.js'
import { subjectOf } from '../../read/faults.js'
import type { Problem } from '../finding.js'
import type { Nullness, Place } from '../shape.js'
import type { Case } from './cells.js'
import { problemAt, type Site } from './site.js'

type Doubt = Exclude<Nullness, { is: 'never' }>

/** Beyond this many cases, the outer conditions are dropped. That can add a finding, and never hides one. */
const MOST_CASES = 500
/** A cell that is not NULL, and is no tag of any sum. */
const SOME_CELL = '\0'
const NO_LISTS = { group: undefined } as ReadState

/** Why the columns at these positions may all be NULL in one row, if they may. */
function doubtAbout({ cells, cases, places }: Site, positions: readonly number[]): Doubt | undefined {
  let doubt: Doubt | undefined
  for (const rows of cases) {
    const all = positions.map((position) => cells.at(places[position] as Place, rows).nullness)
    if (all.some(({ is }) => is === 'never')) continue
    const ofCase = (all.find(({ is }) => is === 'unknown') ?? all[0]) as Doubt
    if (ofCase.is === 'possible') return ofCase
    doubt ??= ofCase
  }
  return doubt
}

/** The problem of a mapper that cannot take a row in which all of these columns are NULL, if there can be one. */
export function refusingNull(
  site: Site,
  positions: readonly number[],
  outcome: string,
  advice: string,
): Problem[] {
  const [position] = positions
  if (position === undefined) return []
  const doubt = doubtAbout(site, positions)
  if (!doubt) return []
  const subject = subjectOf(site.scope, position)
  if (doubt.is === 'possible') {
    const message = `${subject} can be NULL, ${outcome}: ${doubt.why}; ${advice}, or rule NULL out in SQL`
    return [problemAt(site, position, { severity: 'error', needs: 'null', message })]
  }
  const message = `rowfold cannot tell whether ${subject} can be NULL, ${outcome}: ${doubt.why}; ${advice}, or use assumeNotNull if it never is`
  return [problemAt(site, position, { severity: 'warning', needs: 'null', message })]
}

/** The site, for the rows in which at least one of these columns is not NULL. */
export function whereAnyOf(site: Site, positions: readonly number[]): Site {
  if (positions.length === 0) return site
  const places = [...new Set(positions)].map((position) => site.places[position] as Place)
  const narrow = (rows: Case): Case[] => {
    const holdsAlready = places.some((place) => site.cells.at(place, rows).nullness.is === 'never')
    return holdsAlready ? [rows] : places.map((place) => [...rows, place])
  }
  const cases = site.cases.flatMap(narrow)
  return { ...site, cases: cases.length > MOST_CASES ? narrow([]) : cases }
}

/** The site, for the rows that the reader does not take for absent. It is asked which columns decide that. */
export function wherePresent(
  site: Site,
  { positions }: Bound,
  isAbsent: (row: Row, state: ReadState) => boolean,
): Site {
  const rowWith = (position: number): Row =>
    site.places.map((_, each) => (each === position ? SOME_CELL : null))
  const deciding = positions.filter((position) => !isAbsent(rowWith(position), NO_LISTS))
  return { ...whereAnyOf(site, deciding), skipsNullKey: true }
}

/** Whether the reader takes a row of NULLs for absent. It does not where a column is lacking. */
export function canBeAbsent({ isNull }: Bound, { places }: Site): boolean {
  return isNull(
    places.map(() => null),
    NO_LISTS,
  )
}
