// Turns a result's columns into a layout. Only the catalog has their tables' names, and the parts of their types.
import { describeColumns, tableNamesOf } from '../catalog/columns.js'
import { layoutWith, plainLayout, withParts } from '../catalog/layout.js'
import type { ResultColumn, Statement } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import type { Layout } from '../read/bound.js'
import type { Uses } from '../read/plans.js'
import { BoundedMap } from '../base/bounded-map.js'
import { factsOf } from '../session/sql-facts.js'
import type { Context } from '../session/session.js'
import { PartTypes } from './part-types.js'

type Columns = readonly ResultColumn[]

/**
 * For each pool and text, the layouts by the columns that the driver reported. A text names its tables, so the
 * same text with the same ids has the same names, even after a rename. A prepared statement may go on
 * reporting the id of a dropped table, so names are always looked up from a new description.
 */
const withTables = new WeakMap<object, BoundedMap<string, BoundedMap<string, Layout>>>()
const [MOST_TEXTS, MOST_LAYOUTS_OF_TEXT] = [1000, 256]

const shapeOf = (columns: Columns): string =>
  JSON.stringify(columns.map(({ name, typeId }) => [name, typeId]))
const signatureOf = (columns: Columns): string =>
  `${shapeOf(columns)}${columns.map(({ tableId, number }) => `${tableId}.${number}`).join()}`

/** Finds the layout for one run of a statement. */
export class Layouts {
  /** What the catalog said during this run. */
  private fresh: { readonly shape: string; readonly layout: Layout } | undefined
  private readonly parts: PartTypes | undefined

  constructor(
    private readonly context: Context,
    private readonly statement: Statement,
    private readonly uses: Uses,
    private readonly isStream = false,
  ) {
    this.parts = uses.parts ? new PartTypes(context, statement.text) : undefined
  }

  /** The layout, or `undefined` if the rows have to wait for `layoutOfHeld`. */
  readonly layoutOf = (columns: Columns): Layout | undefined => {
    const { parts } = this
    const layout = this.withoutParts(columns)
    if (!parts || !layout) return layout
    // A stream cannot hold its rows, and calls `confirm` before it gives out their values.
    const types = parts.canChange && !this.isStream ? undefined : parts.lastOf(columns)
    return types && withParts(layout, columns, types)
  }

  /**
   * Whether the statement may run a second time, in a transaction that keeps it from writing, if its composites turn
   * out to have changed. On one connection, other calls could get into that transaction.
   */
  get mayRepeat(): boolean {
    return this.context.session.isPool && !this.isStream && this.onlyReads()
  }

  /** Whether to call `lookUp` before the statement runs. A stream cannot hold its rows, and may start again only if it just reads. */
  needsLookUp(): boolean {
    const { uses, statement, parts, isStream } = this
    if (uses.tables && !this.texts().has(statement.text)) return true
    // A statement that runs only once needs a fresh answer, since an old one may not agree with that after the run.
    if (parts && (isStream || !parts.isKnown || (parts.canChange && !this.mayRepeat))) return true
    return isStream && (uses.tables || uses.parser) && !this.onlyReads()
  }

  /** Describes the statement, and looks up its tables and its types. */
  async lookUp(): Promise<Layout | QueryFailed> {
    const described = await this.describe()
    if ('_tag' in described) return described
    const { layout, columns } = described
    const types = await this.parts?.lookUp(columns)
    if (!types) return layout
    return '_tag' in types ? types : withParts(layout, columns, types)
  }

  /** The layout of the columns that a run gave, for which `layoutOf` had none. */
  async layoutOfHeld(columns: Columns, hasRows: boolean): Promise<Layout | QueryFailed> {
    const { parts } = this
    const known = this.withoutParts(columns)
    const described = known ? { layout: known } : await this.describe(columns)
    if ('_tag' in described) return described
    if (!parts) return described.layout
    const types = await (hasRows ? parts.confirm(columns) : parts.lookUp(columns))
    return '_tag' in types ? types : withParts(described.layout, columns, types)
  }

  /** Whether a stream has to call `confirm`. It is known after `lookUp`. */
  get mustConfirm(): boolean {
    return this.parts?.canChange === true
  }

  /** Why the rows that a stream has read so far must not be given out, if there is a reason. */
  async confirm(): Promise<QueryFailed | undefined> {
    const types = await this.parts?.confirm()
    return types && '_tag' in types ? types : undefined
  }

  private withoutParts(columns: Columns): Layout | undefined {
    const { uses, fresh } = this
    const lacksParser = uses.parser && columns.some(({ isUnresolved }) => isUnresolved)
    if (!uses.tables && !lacksParser) return plainLayout(columns)
    if (fresh?.shape === shapeOf(columns)) {
      if (uses.tables) this.remember(columns, fresh.layout)
      return fresh.layout
    }
    return lacksParser ? undefined : this.texts().get(this.statement.text)?.get(signatureOf(columns))
  }

  private onlyReads(): boolean {
    const { writesRows, hasOpenColumns } = factsOf(this.statement.text)
    return !writesRows && !hasOpenColumns
  }

  /** `given` are the columns that a run of the statement gave. */
  private async describe(given?: Columns): Promise<{ layout: Layout; columns: Columns } | QueryFailed> {
    const described = await describeColumns(this.context, this.statement)
    if ('_tag' in described) return described
    // The two differ only if a migration came between the run and the description.
    const columns = given && shapeOf(given) !== shapeOf(described) ? given : described
    const tables = this.uses.tables ? await tableNamesOf(this.context, columns) : undefined
    if (tables && '_tag' in tables) return tables
    this.fresh = { shape: shapeOf(columns), layout: layoutWith(columns, tables) }
    return { layout: this.withoutParts(given ?? columns) as Layout, columns }
  }

  private remember(columns: Columns, layout: Layout): void {
    const known =
      this.texts().get(this.statement.text) ?? new BoundedMap<string, Layout>(MOST_LAYOUTS_OF_TEXT)
    this.texts().set(this.statement.text, known.set(signatureOf(columns), layout))
  }

  private texts(): BoundedMap<string, BoundedMap<string, Layout>> {
    const { pool } = this.context.session.driver
    let texts = withTables.get(pool)
    if (!texts) withTables.set(pool, (texts = new BoundedMap(MOST_TEXTS)))
    return texts
  }
}
