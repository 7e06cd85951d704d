// Turns a result's columns into a layout. `fromTable` needs their tables' names too, which only the catalog has.
import { describeColumns, tableNamesOf } from '../catalog/columns.js'
import { layoutWith, plainLayout } from '../catalog/layout.js'
import type { ResultColumn, Statement } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import type { Layout } from '../read/bound.js'
import type { PlanCache } from '../read/plans.js'
import { BoundedMap } from '../base/bounded-map.js'
import { factsOf } from '../session/sql-facts.js'
import type { Context } from '../session/session.js'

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

  constructor(
    private readonly context: Context,
    private readonly statement: Statement,
    private readonly uses: PlanCache['uses'],
  ) {}

  /** The layout, or `undefined` if `lookUp` has to come first. */
  readonly layoutOf = (columns: Columns): Layout | undefined => {
    const { uses, fresh } = this
    const lacksParser = uses.parser && columns.some(({ isUnresolved }) => isUnresolved)
    if (!uses.tables && !lacksParser) return plainLayout(columns)
    if (fresh?.shape === shapeOf(columns)) {
      if (uses.tables) this.remember(columns, fresh.layout)
      return fresh.layout
    }
    return lacksParser ? undefined : this.texts().get(this.statement.text)?.get(signatureOf(columns))
  }

  /** Whether to ask the catalog before the statement runs. A stream cannot hold its rows, and may start again only if it just reads. */
  needsLookUp(isStream: boolean): boolean {
    const { uses, statement } = this
    if (uses.tables && !this.texts().has(statement.text)) return true
    if (!isStream || !(uses.tables || uses.parser)) return false
    const { writesRows, hasOpenColumns } = factsOf(statement.text)
    return writesRows || hasOpenColumns
  }

  /** Describes the statement, and looks up its tables. `given` are the columns that a run of it gave. */
  async lookUp(given?: Columns): Promise<Layout | QueryFailed> {
    const described = await describeColumns(this.context, this.statement)
    if ('_tag' in described) return described
    // The two differ only if a migration came between the run and the description.
    const columns = given && shapeOf(given) !== shapeOf(described) ? given : described
    const tables = this.uses.tables ? await tableNamesOf(this.context, columns) : undefined
    if (tables && '_tag' in tables) return tables
    this.fresh = { shape: shapeOf(columns), layout: layoutWith(columns, tables) }
    return this.layoutOf(given ?? columns) as Layout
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
