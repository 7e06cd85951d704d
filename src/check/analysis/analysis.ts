// Puts the analysis of a tree behind the `Analysis` that `verify` asks.
import { NEVER, type Analysis, type Member, type Place, type Shape, type Unavailable } from '../shape.js'
import { isBeyondAnalysis } from './catalog.js'
import { pathTo, withGiven, within, type Given } from './paths.js'
import { mapParts, plain, type Value } from './values.js'

/** What `work` gives, or why a tree is beyond the analysis. */
function unlessBeyondAnalysis<A>(work: () => A): A | Unavailable {
  try {
    return work()
  } catch (error) {
    return unavailableFor(error)
  }
}

/** Why a tree is beyond the analysis. Any other error is thrown on. */
export function unavailableFor(error: unknown): Unavailable {
  if (!isBeyondAnalysis(error)) throw error
  return { why: `rowfold cannot follow the server's tree of the statement: ${error.message}` }
}

/** The analysis of whatever has these columns. */
export function analysisOf(columnsIf: (given: Given) => readonly Value[]): Analysis | Unavailable {
  const always = unlessBeyondAnalysis(() => columnsIf([]))
  if ('why' in always) return always
  const row: Value = { ...plain(NEVER), parts: { kind: 'tuple', items: always } }

  function columns(notNull: readonly Place[]): Member[] {
    const given = notNull.map((place) => pathTo(row, place)).filter((path) => path !== undefined)
    const narrowed = given.length === 0 ? always : unlessBeyondAnalysis(() => columnsIf(given))
    // What holds for all rows holds for these too.
    const values = ('why' in narrowed ? always : narrowed) as readonly Value[]
    return values.map((value, index) => ({
      ...shapeOf(withGiven(value, within(given, index))),
      name: value.name ?? '',
    }))
  }
  return { columns }
}

/** A value without what only the analysis needs. */
function shapeOf({ nullness, typeId, origin, parts, opaque }: Value): Shape {
  return {
    nullness,
    typeId,
    ...(origin && { origin }),
    ...(parts && { parts: mapParts(parts, shapeOf) }),
    ...(opaque !== undefined && { opaque }),
  }
}
