// The columns of a query, which is where the analysis of each statement, view and subquery starts.
import { FIRST_USER_ID } from '../../catalog/definitions.js'
import { Command, GroupingSetKind, SetOperation, SourceKind } from './codes.js'
import { valueOf } from './expression.js'
import { factsIf, factsIfGiven } from './facts.js'
import { identityOf } from './keys.js'
import { within, type Given } from './paths.js'
import { knowing, sourceAt, type Fact, type Level, type Scope, type Setting, type Summary } from './scope.js'
import { UnknownTree, type TreeNode } from './tree.js'
import { best, isBuilt, merged, orNull, plain, unknown, valueAt, type Named, type Value } from './values.js'

/** The columns of a query, for the rows in which the given places are not NULL. */
export function columnsOf(
  query: TreeNode,
  setting: Setting,
  outer: Scope | undefined,
  given: Given,
): Named[] {
  const scope = scopeOf(query, setting, outer)
  const isSelect = query.number('commandType') === Command.select
  const targets = query
    .nodes(isSelect ? 'targetList' : 'returningList')
    .filter((each) => !each.flag('resjunk'))
  const expressions = targets.map((target) => target.node('expr'))
  const operation = query.optionalNode('setOperations')
  const values = operation ? combinedColumns(operation, scope, given) : selected(expressions, scope, given)
  return targets.map((target, index) => ({
    ...valueAt(values, index),
    name: target.has('resname') ? target.text('resname') : '?column?',
  }))
}

function selected(expressions: readonly TreeNode[], scope: Scope, given: Given): Value[] {
  if (isRewritten(scope.level)) {
    const nullness = unknown(
      'the statement writes to a view or to a table with rules, which may return anything',
    )
    return expressions.map((node) => plain(nullness, valueOf(node, scope).typeId))
  }
  const facts = expressions.flatMap((node, index) => factsIfGiven(node, within(given, index), scope))
  const narrowed = knowing(scope, facts)
  return expressions.map((node, index) => valueOf(node, narrowed, within(given, index)))
}

function isRewritten(level: Level): boolean {
  const target = level.query.number('resultRelation')
  if (target === 0) return false
  return level.setting.catalog.relations.get(sourceAt(level, target).number('relid'))?.hasRules !== false
}

/** The scope of a query's select list, or of its `returning`. */
export function scopeOf(query: TreeNode, setting: Setting, outer: Scope | undefined): Scope {
  if (query.tag !== 'QUERY' || query.has('utilityStmt')) throw new UnknownTree('it is not a query')
  const level = { query, setting, outer, columns: new Map(), recursions: new Map() }
  const bare: Scope = { level, facts: [], inputFacts: [], outputFacts: [] }
  const inputFacts = whereFacts(bare)
  const summary = summaryOf(bare)
  const havingFacts = factsIf(query.optionalNode('havingQual'), 'true', { ...bare, summary })
  const facts = summary ? havingFacts : [...inputFacts, ...havingFacts]
  return { level, facts, inputFacts, outputFacts: facts, summary }
}

function whereFacts(scope: Scope): Fact[] {
  const { query } = scope.level
  const facts = factsIf(query.node('jointree').optionalNode('quals'), 'true', scope)
  const command = query.number('commandType')
  if (command === Command.select || command === Command.delete) return facts
  // `where` speaks of the row before the change, and `returning` of the row after it.
  return facts.filter(({ source }) => source !== undefined && source !== query.number('resultRelation'))
}

function summaryOf(scope: Scope): Summary | undefined {
  const { query } = scope.level
  const sumsUpAll = (query.flag('hasAggs') || query.has('havingQual')) && !query.has('groupClause')
  if (!sumsUpAll && !query.has('groupingSets')) return undefined

  const grouped = query.nodes('groupClause').map((clause) => clause.number('tleSortGroupRef'))
  const alwaysGrouped = query
    .nodes('groupingSets')
    .filter((set) => set.number('kind') === GroupingSetKind.simple)
    .flatMap((set) => set.numbers('content'))
  const summary = { inEverySet: new Set<string>(), inSomeSets: new Set<string>() }
  for (const target of query.nodes('targetList')) {
    const reference = target.number('ressortgroupref')
    if (!grouped.includes(reference)) continue
    const keys = alwaysGrouped.includes(reference) ? summary.inEverySet : summary.inSomeSets
    keys.add(identityOf(target.node('expr'), scope).key)
  }
  return summary
}

/** The columns of a `union`, an `intersect` or an `except`, or of one of its operands. */
export function combinedColumns(operation: TreeNode, scope: Scope, given: Given): readonly Value[] {
  if (operation.tag === 'RANGETBLREF') {
    const entry = sourceAt(scope.level, operation.number('rtindex'))
    if (entry.number('rtekind') !== SourceKind.subquery) throw new UnknownTree('an operand is no query')
    return columnsOf(entry.node('subquery'), scope.level.setting, scope, given)
  }

  const lefts = combinedColumns(operation.node('larg'), scope, given)
  const rights = combinedColumns(operation.node('rarg'), scope, given)
  return operation.numbers('colTypes').map((typeId, index) => {
    const left = convertedTo(typeId, valueAt(lefts, index), scope)
    const right = convertedTo(typeId, valueAt(rights, index), scope)
    switch (operation.number('op')) {
      case SetOperation.union:
        return { ...merged([left, right]), typeId }
      case SetOperation.intersect:
        return { ...left, nullness: best([left.nullness, right.nullness]) }
      case SetOperation.except:
        return left
      default:
        throw new UnknownTree('a set operation is of an unknown kind')
    }
  })
}

/** The tree does not show the implicit cast of an operand's column. No built-in one gives NULL. */
function convertedTo(typeId: number, value: Value, { level }: Scope): Value {
  const [from = FIRST_USER_ID, to = FIRST_USER_ID] = [value.typeId, typeId].map((id) =>
    level.setting.catalog.baseOf(id),
  )
  if (from === to || value.isBlank) return { ...value, typeId }
  const opaque = isBuilt(value) ? 'a set operation casts it to another type' : undefined
  const converted = { nullness: value.nullness, typeId, opaque }
  const isBuiltIn = from < FIRST_USER_ID && to < FIRST_USER_ID
  return isBuiltIn
    ? converted
    : orNull(converted, unknown("a set operation casts it from or to a type of the database's own"))
}
