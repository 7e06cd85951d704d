// A migration can change a composite type and leave no sign in a result. So the catalog is asked after each run, and
// rows are read only if its answer agrees with one from before the run.
import { BoundedMap } from '../base/bounded-map.js'
import { entryOf } from '../base/entry-of.js'
import { describeTypes, type DescribedTypes, type Types } from '../catalog/types.js'
import { sqlTypeOf } from '../column/sql-types.js'
import type { ResultColumn } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { ownFailure } from '../error/failure.js'
import type { Context } from '../session/session.js'

type Columns = readonly ResultColumn[]

/** The failure of a run whose rows may be of either form of a type. */
export const TYPE_CHANGED = ownFailure(
  '0A000',
  'the statement has run, but a composite type in its result was changed meanwhile, so its rows cannot be read safely; the next run uses the new type',
)

/** What a pool has learnt. */
interface Known {
  /** The ids of the database's own types in each text's result. */
  readonly keysByText: BoundedMap<string, string>
  readonly byKey: BoundedMap<string, DescribedTypes>
}

const MOST_KEPT = 1000
const pools = new WeakMap<object, Known>()

function ownIdsOf(columns: Columns): number[] {
  const ids = columns.map(({ typeId }) => typeId).filter((id) => sqlTypeOf(id).family === 'custom')
  return [...new Set(ids)].sort((a, b) => a - b)
}

/** The types of one statement's result. */
export class PartTypes {
  private readonly known: Known
  /** The last answer. When the statement is sent, it is one from before that. */
  private last: DescribedTypes | undefined

  constructor(
    private readonly context: Context,
    private readonly text: string,
  ) {
    this.known = entryOf(pools, context.session.driver.pool, () => ({
      keysByText: new BoundedMap(MOST_KEPT),
      byKey: new BoundedMap(MOST_KEPT),
    }))
    const key = this.known.keysByText.get(text)
    this.last = key === undefined ? undefined : this.known.byKey.get(key)
  }

  /** The statement has been seen before. */
  get isKnown(): boolean {
    return this.last !== undefined
  }

  /** Its result has composites, as far as that is known. */
  get canChange(): boolean {
    return this.last !== undefined && this.last.types.composites.size > 0
  }

  /** The last answer, if that was about these columns. */
  lastOf(columns: Columns): Types | undefined {
    return this.last?.ids.join() === ownIdsOf(columns).join() ? this.last.types : undefined
  }

  /** Asks for the types of these columns, or else for the same as last time. */
  async lookUp(columns?: Columns): Promise<Types | QueryFailed> {
    const { keysByText, byKey } = this.known
    const ids = columns ? ownIdsOf(columns) : (this.last?.ids ?? [])
    const key = ids.join()
    const described = await describeTypes(this.context, ids, byKey.get(key))
    if ('_tag' in described) return described
    keysByText.set(this.text, key)
    byKey.set(key, described)
    this.last = described
    return described.types
  }

  /** `lookUp` after rows have arrived. It gives `TYPE_CHANGED` unless they can be read with the answer. */
  async confirm(columns?: Columns): Promise<Types | QueryFailed> {
    const before = this.last?.types
    const now = await this.lookUp(columns)
    return '_tag' in now || (before && now.follows(before)) ? now : TYPE_CHANGED
  }
}
