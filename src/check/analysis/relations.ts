// The columns of tables and views, as far as the catalog can be believed.
import { entryOf } from '../../base/entry-of.js'
import type { ColumnDefinition, RelationDefinition } from '../../catalog/definitions.js'
import { NEVER, type Nullness } from '../shape.js'
import { NullTest } from './codes.js'
import type { Given } from './paths.js'
import { columnsOf } from './query.js'
import type { Setting } from './scope.js'
import type { TreeNode } from './tree.js'
import { plain, possible, unknown, valueAt, type Value } from './values.js'

/** The columns of a relation, by their numbers less one. */
export function relationColumns(id: number, setting: Setting, given: Given): readonly Value[] {
  const relation = setting.catalog.relations.get(id)
  if (!relation) return []
  return relation.tree === null
    ? tableColumns(relation, setting)
    : viewColumns(relation, relation.tree, setting, given)
}

function tableColumns(table: RelationDefinition, { catalog, snapshot }: Setting): Value[] {
  const checked = table.checks.flatMap((tree) => columnsRequiredBy(catalog.parsed(tree)))
  return table.columns.map((column, index) => {
    const nullness = storedNullness(table, column, checked.includes(index + 1))
    const isInDoubt = nullness.is === 'never' && snapshot !== undefined
    return {
      nullness: isInDoubt
        ? unknown(
            `the materialized view ${snapshot} may have been filled while ${table.name}.${column.name} allowed NULL`,
          )
        : nullness,
      typeId: column.typeId,
      origin: { tableId: table.id, name: column.name },
    }
  })
}

function storedNullness(table: RelationDefinition, column: ColumnDefinition, isChecked: boolean): Nullness {
  const name = `${table.name}.${column.name}`
  if (column.isNotNullEverywhere || isChecked)
    return table.isForeign ? unknown(`nothing enforces the "not null" of ${name} in a foreign table`) : NEVER
  if (column.isDeclaredNotNull)
    return possible(`the "not null" of ${name} is not validated, or a table that inherits it lacks it`)
  if (column.hasNotNullDomain)
    return unknown(
      `only the domain of ${name} is "not null", which does not keep every NULL out of the column`,
    )
  return possible(`${name} allows NULL`)
}

/** The numbers of the columns that a constraint tests with `is not null`. Any other test lets NULL pass. */
function columnsRequiredBy(check: TreeNode): number[] {
  if (check.tag === 'BOOLEXPR' && check.text('boolop') === 'and')
    return check.nodes('args').flatMap(columnsRequiredBy)
  if (check.tag !== 'NULLTEST' || check.number('nulltesttype') !== NullTest.isNotNull) return []
  const tested = check.node('arg')
  return tested.tag === 'VAR' ? [tested.number('varattno')] : []
}

function viewColumns(
  view: RelationDefinition,
  tree: string,
  setting: Setting,
  given: Given,
): readonly Value[] {
  const unknownColumns = (why: string): Value[] =>
    view.columns.map(({ typeId }) => plain(unknown(why), typeId))
  if (setting.views.includes(view.id)) return unknownColumns(`the view ${view.name} reads itself`)
  if (setting.snapshot !== undefined && view.kind === 'view')
    return unknownColumns(
      `the materialized view ${setting.snapshot} may have been filled before ${view.name} was replaced`,
    )

  const snapshot = view.kind === 'materialized view' ? view.name : undefined
  const inside = { ...setting, parameters: [], views: [...setting.views, view.id], snapshot }
  return entryOf(setting.viewColumns, JSON.stringify([view.id, given]), () => {
    const values = columnsOf(setting.catalog.parsed(tree), inside, undefined, given)
    return view.columns.map(({ name, typeId }, index) => ({ ...valueAt(values, index), name, typeId }))
  })
}
