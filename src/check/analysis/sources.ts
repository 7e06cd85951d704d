// The columns of what a query reads from, for a row that no outer join has made up.
import { entryOf } from '../../base/entry-of.js'
import { declaredType, type Catalog } from './catalog.js'
import { SourceKind } from './codes.js'
import { cteColumns } from './ctes.js'
import { valueOf } from './expression.js'
import { joinedRowOf } from './joins.js'
import type { Given } from './paths.js'
import { columnsOf } from './query.js'
import { relationColumns } from './relations.js'
import { aliasOf, knowing, sourceAt, sourceFact, type Scope } from './scope.js'
import { functionColumns } from './set-functions.js'
import type { TreeNode } from './tree.js'
import { merged, plain, unknown, valueAt, type Value } from './values.js'

/** The columns of a source, by their numbers less one. What the scope knows of its row is handed down with `given`. */
export function sourceColumns(source: number, scope: Scope, given: Given): readonly Value[] {
  const entry = sourceAt(scope.level, source)
  const facts = [...joinedRowOf(scope).facts.values()]
  const known = facts.flatMap((fact) => (fact.source === source && fact.path?.length ? [fact.path] : []))
  const allGiven = [...new Map([...known, ...given].map((path) => [path.join(), path])).values()]
  // A lateral source reads its neighbours, and so depends on all that is known of them.
  const key = JSON.stringify([source, allGiven, entry.flag('lateral') ? facts.map(({ key }) => key) : []])
  return entryOf(scope.level.columns, key, () =>
    entryColumns(entry, knowing(scope, [sourceFact(source, [])]), allGiven),
  )
}

function entryColumns(entry: TreeNode, scope: Scope, given: Given): readonly Value[] {
  const { setting } = scope.level
  switch (entry.number('rtekind')) {
    case SourceKind.relation:
      return relationColumns(entry.number('relid'), setting, given)
    case SourceKind.subquery:
      return columnsOf(entry.node('subquery'), setting, scope, given)
    case SourceKind.cte:
      return cteColumns(entry, scope, given)
    case SourceKind.function:
      return functionColumns(entry, scope)
    case SourceKind.values: {
      const rows = entry.rows('values_lists').map((row) => row.map((node) => valueOf(node, scope)))
      return entry
        .numbers('coltypes')
        .map((typeId, index) => ({ ...merged(rows.map((row) => valueAt(row, index))), typeId }))
    }
    default:
      return rowFields(entry, scope).map(() =>
        plain(unknown(`${aliasOf(entry)} is a kind of source that rowfold does not follow`)),
      )
  }
}

/** The fields of a source's whole row, each with its place among the source's columns. */
export function rowFields(entry: TreeNode, { level }: Scope): { name: string; index: number }[] {
  const names = typeFields(entry, level.setting.catalog) ?? entry.node('eref').texts('colnames')
  // A dropped column has no name.
  return names.flatMap((name, index) => (name ? [{ name, index }] : []))
}

/** A row of a named type has that type's names of today, whatever the query calls its columns. */
function typeFields(entry: TreeNode, catalog: Catalog): readonly (string | null)[] | undefined {
  const kind = entry.number('rtekind')
  if (kind === SourceKind.relation)
    return catalog.relations
      .get(entry.number('relid'))
      ?.columns.map(({ name, isDropped }) => (isDropped ? null : name))
  if (kind !== SourceKind.function || entry.flag('funcordinality') || entry.nodes('functions').length > 1)
    return undefined
  return catalog.types.get(declaredType(entry.nodeAt('functions', 0).node('funcexpr')))?.fields ?? undefined
}
