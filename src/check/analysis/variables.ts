// The value of a reference to a column, or to a whole row.
import { NEVER, type Nullness } from '../shape.js'
import { objectOf } from './builders.js'
import { Command, JoinType, RowVersion, SourceKind, WHOLE_ROW } from './codes.js'
import { valueOf } from './expression.js'
import { joinedRowOf, sidesOfJoin } from './joins.js'
import { behind, within, type Given } from './paths.js'
import { aliasOf, expressionBehind, knowing, sourceFact, type Variable } from './scope.js'
import { rowFields, sourceColumns } from './sources.js'
import type { TreeNode } from './tree.js'
import { best, orNull, plain, possible, unknown, valueAt, worst, type Value } from './values.js'

/** The value of a variable. */
export function variableValue(variable: Variable, given: Given): Value {
  if (variable.version !== RowVersion.default) return versionedValue(variable)
  if (variable.standsFor) return aliasedValue(variable, variable.standsFor, given)
  const value = variable.column === WHOLE_ROW ? wholeRow(variable, given) : columnValue(variable, given)
  return orNull(value, absenceOf(variable))
}

/** Whether the source's row can be missing altogether. */
function absenceOf({ scope, source, entry }: Variable): Nullness {
  const { query } = scope.level
  if (query.has('mergeActionList') && source !== query.number('resultRelation'))
    return unknown(`a merge may return a row that has no match in ${aliasOf(entry)}`)
  const why = joinedRowOf(scope).optional.get(source)
  return why === undefined ? NEVER : possible(`${aliasOf(entry)} is ${why}`)
}

/** A column's value, where the source's row is there. */
function columnValue({ scope, source, column }: Variable, given: Given): Value {
  const isSystemColumn = column < WHOLE_ROW
  if (isSystemColumn) return plain(NEVER)
  const index = column - 1
  const value = valueAt(sourceColumns(source, scope, behind(index, given)), index)
  return joinedRowOf(scope).facts.has(sourceFact(source, [index]).key) ? { ...value, nullness: NEVER } : value
}

function wholeRow(variable: Variable, given: Given): Value {
  const { entry, source } = variable
  // The whole row of a join that is not there may be a row of NULLs, and that of any other source is NULL itself.
  const isJoin = entry.number('rtekind') === SourceKind.join
  const scope = isJoin ? variable.scope : knowing(variable.scope, [sourceFact(source, [])])
  const members = rowFields(entry, scope).map(({ name, index }, position) => {
    const column = index + 1
    const field = { ...variable, scope, column, standsFor: expressionBehind(entry, column) }
    return { ...variableValue(field, within(given, position)), name }
  })
  return objectOf(members)
}

function aliasedValue(variable: Variable, expression: TreeNode, given: Given): Value {
  const { scope, source, entry } = variable
  const value = valueOf(expression, scope, given)
  const isFullJoin = entry.number('rtekind') === SourceKind.join && entry.number('jointype') === JoinType.full
  if (!isFullJoin || expression.tag !== 'COALESCEEXPR') return value

  // A column of `full join … using` is that of whichever side is there, and one of them always is.
  const fromEachSide = sidesOfJoin(source, scope).map(
    (side, index) =>
      valueOf(expression.nodeAt('args', index), knowing(scope, [sourceFact(side, [])])).nullness,
  )
  if (fromEachSide.length === 0) return value
  return { ...value, nullness: best([worst([absenceOf(variable), ...fromEachSide]), value.nullness]) }
}

/** `old.x` or `new.x` in `returning`. What the scope knows may be about the other of the two rows. */
function versionedValue(variable: Variable): Value {
  const { scope, version } = variable
  const value = variableValue(
    { ...variable, version: RowVersion.default, scope: { ...scope, facts: [] } },
    [],
  )
  const command = scope.level.query.number('commandType')
  const isOld = version === RowVersion.old
  if (command === Command.update || command === (isOld ? Command.delete : Command.insert)) return value
  return orNull(
    value,
    possible(isOld ? 'an inserted row has no old values' : 'a deleted row has no new values'),
  )
}
