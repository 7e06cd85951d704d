// Answers what a mapper will meet at a place in a row, from the query's analysis and the catalog's types.
import { entryOf } from '../../base/entry-of.js'
import type { KnownType, KnownTypes } from '../../catalog/known-types.js'
import {
  NEVER,
  shapesIn,
  type Analysis,
  type Member,
  type Nullness,
  type Parts,
  type Place,
  type Shape,
} from '../shape.js'

/** The rows in which the values at all of these places are not NULL. */
export type Case = readonly Place[]

/** A column or a part of one. Its `parts` are also those that its type alone shows. */
export interface Cell extends Shape {
  readonly place: Place
  readonly type: KnownType | undefined
  /** It is an element of a stored array, which may have any number of dimensions. */
  readonly isStoredElement?: boolean
}

const OF_COMPOSITE: Nullness = { is: 'unknown', why: 'any attribute of a stored composite can be NULL' }

/** The cells of one result. */
export class Cells {
  private readonly byCase = new Map<string, readonly Member[]>()

  /** `typeIds` has the type of each column, as the server describes it. */
  constructor(
    private readonly analysis: Analysis,
    private readonly typeIds: readonly number[],
    private readonly types: KnownTypes,
  ) {}

  /** The cell at a place, in the rows of a case. */
  at(place: Place, rows: Case = []): Cell {
    const position = place.at(-1) as number
    const whole = place.length > 1 ? this.at(place.slice(0, -1), rows) : undefined
    const shapes = whole ? shapesOf(whole) : this.columnsIn(rows)
    const shape = shapes?.[position] ?? {
      nullness: { is: 'unknown', why: 'it is not understood' },
      typeId: undefined,
    }
    const type = this.types.get(whole ? (shape.typeId ?? whole.type?.elementId) : this.typeIds[position])
    const isAssumed = rows.some((other) => other.join() === place.join())
    const parts = shape.parts ?? partsOfType(type, shape)
    return { ...shape, place, type, parts, nullness: isAssumed ? NEVER : shape.nullness }
  }

  private columnsIn(rows: Case): readonly Member[] {
    return entryOf(this.byCase, rows.join(' '), () => this.analysis.columns(rows))
  }
}

/** A range has no `parts`, since it is a string in JSON. Its bound has position 0, and is absent rather than NULL. */
function shapesOf({ parts, type, origin }: Cell): readonly Shape[] | undefined {
  if (type?.boundId !== undefined) return [{ nullness: NEVER, typeId: type.boundId, origin }]
  return parts && shapesIn(parts)
}

function partsOfType(type: KnownType | undefined, { origin, opaque }: Shape): Parts | undefined {
  if (type?.attributes)
    return { kind: 'object', members: type.attributes.map((each) => ({ ...each, nullness: OF_COMPOSITE })) }
  if (type?.elementId === undefined) return undefined
  // A NULL in a stored array is data that no schema shows, so it gives no finding.
  const nullness: Nullness = opaque === undefined ? NEVER : { is: 'unknown', why: opaque }
  const element = { nullness, typeId: type.elementId, origin, opaque, isStoredElement: true }
  return { kind: 'list', element }
}
