// Turns a result's columns into the layout that a mapper is bound to.
import { sqlTypeOf } from '../column/sql-types.js'
import type { ResultColumn } from '../driver/driver.js'
import type { Layout } from '../read/bound.js'
import type { Types } from './types.js'

type Columns = readonly ResultColumn[]

const plain = new WeakMap<Columns, Layout>()

/** The layout of columns whose tables do not matter. */
export function plainLayout(columns: Columns): Layout {
  let layout = plain.get(columns)
  if (!layout) plain.set(columns, (layout = layoutWith(columns, undefined)))
  return layout
}

/** The layout of columns. `tables` has the names of their tables, by id. */
export function layoutWith(columns: Columns, tables: ReadonlyMap<number, string> | undefined): Layout {
  const described = columns.map(({ name, typeId, parse, isDecoded, tableId: id, number }) => {
    const table = tables?.get(id)
    return {
      name,
      type: sqlTypeOf(typeId),
      parse,
      isDecoded,
      table: table === undefined ? undefined : { id, name: table, number },
    }
  })
  return { source: 'sql', columns: described, hasTables: tables !== undefined }
}

/** The layout of these columns, with the parts of their types. */
export function withParts(layout: Layout, columns: Columns, types: Types): Layout {
  const typed = layout.columns.map((column, at) => ({
    ...column,
    type: types.typeOf((columns[at] as ResultColumn).typeId),
  }))
  return { ...layout, columns: typed, types }
}
