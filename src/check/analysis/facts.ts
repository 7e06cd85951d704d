// What else is not NULL, once a condition is known to hold or a value is known not to be NULL.
import { partsBuiltBy } from './builders.js'
import { BooleanTest, NullTest, RowVersion, SourceKind, SubqueryKind, WHOLE_ROW } from './codes.js'
import { identityOf } from './keys.js'
import { ELEMENT, type Given, type Path } from './paths.js'
import { sourceFact, variableOf, type Fact, type Scope } from './scope.js'
import { rowFields } from './sources.js'
import type { TreeNode } from './tree.js'

/** What is known of a condition. One that is `notTrue` is false or NULL. */
export type Outcome = 'true' | 'false' | 'notTrue' | 'notFalse'

const NEGATED = { true: 'false', false: 'true', notTrue: 'notFalse', notFalse: 'notTrue' } as const

/** What a test such as `is true` says of its argument, when it holds and when it does not. */
const TESTED = new Map<number, readonly [Outcome, Outcome]>([
  [BooleanTest.isTrue, ['true', 'notTrue']],
  [BooleanTest.isNotTrue, ['notTrue', 'true']],
  [BooleanTest.isFalse, ['false', 'notFalse']],
  [BooleanTest.isNotFalse, ['notFalse', 'false']],
])

/** The facts that hold whichever of the alternatives does. */
function common([first = [], ...others]: readonly (readonly Fact[])[]): Fact[] {
  return first.filter(({ key }) => others.every((facts) => facts.some((fact) => fact.key === key)))
}

/** What follows from a condition's outcome. */
export function factsIf(condition: TreeNode | undefined, outcome: Outcome, scope: Scope): Fact[] {
  if (!condition) return []
  const ifNotNull = (): Fact[] =>
    outcome === 'true' || outcome === 'false' ? factsIfNotNull(condition, [], scope) : []
  if (isGroupedInSets(condition, scope)) return ifNotNull()

  const leansTrue = outcome === 'true' || outcome === 'notFalse'
  switch (condition.tag) {
    case 'BOOLEXPR': {
      const operator = condition.text('boolop')
      if (operator === 'not') return factsIf(condition.nodeAt('args', 0), NEGATED[outcome], scope)
      const each = condition.nodes('args').map((operand) => factsIf(operand, outcome, scope))
      const holdsForEach = operator === (leansTrue ? 'and' : 'or')
      return holdsForEach ? each.flat() : common(each)
    }
    case 'NULLTEST': {
      const isNotNull =
        condition.number('nulltesttype') === (leansTrue ? NullTest.isNotNull : NullTest.isNull)
      return isNotNull ? factsIfNotNull(condition.node('arg'), [], scope) : []
    }
    case 'BOOLEANTEST': {
      const tested = TESTED.get(condition.number('booltesttype'))
      return tested ? factsIf(condition.node('arg'), tested[leansTrue ? 0 : 1], scope) : []
    }
    case 'SCALARARRAYOPEXPR': {
      // Only an element can make `any` true or `all` false, so the array is not empty then.
      const hasCompared = outcome === (condition.flag('useOr') ? 'true' : 'false')
      return hasCompared ? strictFacts(condition, scope) : ifNotNull()
    }
    case 'SUBLINK': {
      const hasMatch = outcome === 'true' && condition.number('subLinkType') === SubqueryKind.any
      return hasMatch ? factsIf(condition.node('testexpr'), 'true', scope) : []
    }
    default:
      return ifNotNull()
  }
}

/** What follows for the row from the given parts of an expression. */
export function factsIfGiven(node: TreeNode, given: Given, scope: Scope): Fact[] {
  return given.filter((path) => !path.includes(ELEMENT)).flatMap((path) => factsIfNotNull(node, path, scope))
}

/** A grouping set nulls such an expression as a whole, so nothing follows for what it is made of. */
function isGroupedInSets(node: TreeNode, scope: Scope): boolean {
  const { summary } = scope
  if (!summary) return false
  const { key } = identityOf(node, scope)
  return node.tag === 'VAR' || summary.inSomeSets.has(key) || summary.inEverySet.has(key)
}

function factsIfNotNull(node: TreeNode, path: Path, scope: Scope): Fact[] {
  const { key, isRepeatable } = identityOf(node, scope)
  const itself = isRepeatable ? [{ key }] : []
  return isGroupedInSets(node, scope) ? itself : [...itself, ...factsInside(node, path, scope)]
}

function factsInside(node: TreeNode, path: Path, scope: Scope): Fact[] {
  const built = partsBuiltBy(node, scope)
  if (built?.kind === 'conversion') return factsIfNotNull(built.argument, path, scope)
  if (built) {
    const [position, ...rest] = path
    const part = typeof position === 'number' ? built.items[position] : undefined
    return part ? factsIfNotNull(part, rest, scope) : []
  }

  switch (node.tag) {
    case 'VAR':
      return variableFacts(node, path, scope)
    case 'RELABELTYPE':
    case 'COERCETODOMAIN':
    case 'COLLATEEXPR':
    case 'NAMEDARGEXPR':
    case 'COERCEVIAIO':
      return factsIfNotNull(node.node('arg'), path, scope)
    case 'ARRAYCOERCEEXPR':
    case 'FIELDSELECT':
      return factsIfNotNull(node.node('arg'), [], scope)
    case 'NULLIFEXPR':
      return factsIfNotNull(node.nodeAt('args', 0), [], scope)
    case 'FUNCEXPR':
    case 'OPEXPR':
      return strictFacts(node, scope)
    case 'SCALARARRAYOPEXPR':
      return hasElements(node.nodeAt('args', 1)) ? strictFacts(node, scope) : []
    case 'COALESCEEXPR':
      return common(node.nodes('args').map((argument) => factsIfNotNull(argument, path, scope)))
    case 'CASEEXPR': {
      const branches = branchesOf(node, scope).filter(({ result }) => !isNullConstant(result))
      return common(branches.map(({ result, facts }) => [...facts, ...factsIfNotNull(result, path, scope)]))
    }
    default:
      return []
  }
}

const hasElements = (array: TreeNode): boolean =>
  array.tag === 'ARRAYEXPR' && !array.flag('multidims') && array.has('elements')

/** Whether a node is a plain `null`. */
export const isNullConstant = (node: TreeNode): boolean => node.tag === 'CONST' && node.flag('constisnull')

/** A strict function has given a value, so none of its arguments is NULL. */
function strictFacts(call: TreeNode, scope: Scope): Fact[] {
  if (!scope.level.setting.catalog.functionOf(call)?.isStrict) return []
  return call.nodes('args').flatMap((argument) => factsIfNotNull(argument, [], scope))
}

function variableFacts(node: TreeNode, path: Path, from: Scope): Fact[] {
  const { scope, source, entry, column, version, standsFor } = variableOf(node, from)
  if (scope.level !== from.level || version !== RowVersion.default) return []
  if (standsFor) return factsIfNotNull(standsFor, path, scope)
  if (column !== WHOLE_ROW) return sourceFacts(source, [column - 1, ...path])
  // The whole row of a join that is not there may be a row of NULLs.
  if (entry.number('rtekind') === SourceKind.join) return []
  const [position, ...rest] = path
  const field = typeof position === 'number' ? rowFields(entry, scope)[position] : undefined
  return sourceFacts(source, field ? [field.index, ...rest] : [])
}

/** What is not NULL lies in a column that is not NULL, of a row that is there. */
function sourceFacts(source: number, path: Path): Fact[] {
  return Array.from({ length: path.length + 1 }, (_, length) => sourceFact(source, path.slice(0, length)))
}

/** The results of a `case`, each with what is known when it is chosen. */
export function branchesOf(node: TreeNode, scope: Scope): { result: TreeNode; facts: Fact[] }[] {
  const passedOver: Fact[] = []
  const branches = node.nodes('args').map((when) => {
    const facts = [...passedOver, ...factsIf(when.node('expr'), 'true', scope)]
    passedOver.push(...factsIf(when.node('expr'), 'notTrue', scope))
    return { result: when.node('result'), facts }
  })
  return [...branches, { result: node.node('defresult'), facts: passedOver }]
}
