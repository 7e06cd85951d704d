// The value of an expression. Each kind of node has its case here, and any other kind is unknown.
import { NEVER, type Nullness } from '../shape.js'
import { aggregateValue, windowValue } from './aggregates.js'
import { arrayCastValue, arrayValue, elementOf } from './arrays.js'
import { builtValue, partsBuiltBy } from './builders.js'
import { callNullness, callValue } from './calls.js'
import { declaredType } from './catalog.js'
import { CURRENT_CATALOG, ParameterKind } from './codes.js'
import { constantValue } from './constants.js'
import { branchesOf, factsIfGiven } from './facts.js'
import { joinedRowOf } from './joins.js'
import { identityOf } from './keys.js'
import type { Given } from './paths.js'
import { inputOf, knowing, variableOf, type Scope } from './scope.js'
import { subqueryValue } from './subqueries.js'
import type { TreeNode } from './tree.js'
import {
  best,
  isBuilt,
  merged,
  nullnessOf,
  orNull,
  plain,
  possible,
  unknown,
  valueAt,
  worst,
  type Value,
} from './values.js'
import { variableValue } from './variables.js'

/** The value of an expression. `given` is handed on to the subqueries and aggregates that build its parts. */
export function valueOf(node: TreeNode, scope: Scope, given: Given = []): Value {
  const value = groupedValue(node, scope, given) ?? ownValue(node, scope, given)
  const isKnown = value.nullness.is !== 'never' && joinedRowOf(scope).facts.has(identityOf(node, scope).key)
  return { ...value, nullness: isKnown ? NEVER : value.nullness, typeId: declaredType(node) ?? value.typeId }
}

/** The value of an expression, for the rows in which its given parts are not NULL. */
export function valueIfGiven(node: TreeNode, scope: Scope, given: Given): Value {
  return valueOf(node, knowing(scope, factsIfGiven(node, given, scope)), given)
}

/** The value of an expression that a query with grouping sets groups by. Such a set can null even a `coalesce`. */
function groupedValue(node: TreeNode, from: Scope, given: Given): Value | undefined {
  const variable = node.tag === 'VAR' ? variableOf(node, from) : undefined
  const scope = variable?.scope ?? from
  if (!scope.summary) return undefined
  const { key } = identityOf(node, from)
  const isAlwaysThere = scope.summary.inEverySet.has(key) && !scope.summary.inSomeSets.has(key)
  if (!variable && !isAlwaysThere && !scope.summary.inSomeSets.has(key)) return undefined

  const input = inputOf(scope)
  const value = variable ? variableValue({ ...variable, scope: input }, given) : valueOf(node, input, given)
  return isAlwaysThere
    ? value
    : orNull(value, possible('a rollup, a cube or a grouping set leaves it out of some rows'))
}

function ownValue(node: TreeNode, scope: Scope, given: Given): Value {
  const built = partsBuiltBy(node, scope)
  if (built) return builtValue(built, scope, given)
  const argumentNullness = (): Nullness[] =>
    nullnessOf(node.nodes('args').map((each) => valueOf(each, scope)))

  switch (node.tag) {
    case 'VAR':
      return variableValue(variableOf(node, scope), given)
    case 'CONST':
      return constantValue(node, scope.level.setting.catalog)
    case 'PARAM':
      return parameterValue(node, scope)
    case 'CASETESTEXPR':
      return valueAt(scope.placeholders ?? [], 0)
    case 'RELABELTYPE':
    case 'COERCETODOMAIN':
    case 'COLLATEEXPR':
    case 'NAMEDARGEXPR':
      return valueOf(node.node('arg'), scope, given)
    case 'COERCEVIAIO':
      return textCastValue(node, scope, given)
    case 'ARRAYCOERCEEXPR':
      return arrayCastValue(node, scope)
    case 'ARRAYEXPR':
      return arrayValue(node, scope, given)
    case 'FUNCEXPR':
    case 'OPEXPR':
      return callValue(node, scope, given)
    case 'AGGREF':
      return aggregateValue(node, scope, given)
    case 'WINDOWFUNC':
      return windowValue(node, scope, given)
    case 'SUBLINK':
      return subqueryValue(node, scope, given)
    case 'FIELDSELECT':
      return fieldValue(node, scope)
    case 'CASEEXPR':
      return merged(
        branchesOf(node, scope).map(({ result, facts }) => branchValue(result, knowing(scope, facts), given)),
      )
    case 'COALESCEEXPR': {
      const alternatives = node.nodes('args').map((each) => valueIfGiven(each, scope, given))
      return { ...merged(alternatives), nullness: best(nullnessOf(alternatives).reverse()) }
    }
    case 'NULLIFEXPR':
      return orNull(valueOf(node.nodeAt('args', 0), scope), possible('nullif gives NULL for equal arguments'))
    case 'MINMAXEXPR':
      return plain(best(argumentNullness()))
    case 'BOOLEXPR':
      return plain(worst(argumentNullness()))
    case 'DISTINCTEXPR':
      return plain(callNullness(node, [], scope))
    case 'SCALARARRAYOPEXPR': {
      const array = valueOf(node.nodeAt('args', 1), scope)
      const operands = [
        valueOf(node.nodeAt('args', 0), scope),
        orNull(elementOf(array, scope), array.nullness),
      ]
      return plain(callNullness(node, operands, scope))
    }
    case 'NULLTEST':
    case 'BOOLEANTEST':
    case 'GROUPINGFUNC':
      return plain(NEVER)
    case 'SQLVALUEFUNCTION':
      return plain(
        node.number('op') <= CURRENT_CATALOG ? NEVER : unknown('the search path may have no schema'),
      )
    case 'SUBSCRIPTINGREF':
      return plain(possible('a subscript gives NULL where there is no such element'))
    case 'JSONCONSTRUCTOREXPR': {
      const why =
        'rowfold does not follow the constructors of standard SQL, such as json_object and json_array'
      return { ...plain(unknown(why), node.node('returning').number('typid')), opaque: why }
    }
    default:
      return plain(unknown(`rowfold does not know this kind of expression (${node.tag})`))
  }
}

function branchValue(result: TreeNode, scope: Scope, given: Given): Value {
  const value = valueIfGiven(result, scope, given)
  return value.isBlank
    ? { ...value, nullness: possible('a case has no else, or has a branch that is NULL') }
    : value
}

function parameterValue(node: TreeNode, { level, placeholders = [] }: Scope): Value {
  const number = node.number('paramid')
  const kind = node.number('paramkind')
  if (kind === ParameterKind.subqueryColumn) return valueAt(placeholders, number - 1)
  const declared = kind === ParameterKind.external ? level.setting.parameters[number - 1] : undefined
  return plain(declared ?? unknown(`nothing says whether $${number} can be NULL`))
}

/** A cast by way of text. The server does not let a type's input function make NULL of a text. */
function textCastValue(node: TreeNode, scope: Scope, given: Given): Value {
  const { catalog } = scope.level.setting
  const value = valueOf(node.node('arg'), scope, given)
  const isToJson = catalog.isJson(declaredType(node))
  if (isToJson && catalog.isJson(value.typeId)) return { ...value, origin: undefined }
  return {
    ...plain(value.nullness),
    opaque: isToJson && isBuilt(value) ? 'it is cast by way of text' : undefined,
  }
}

function fieldValue(node: TreeNode, scope: Scope): Value {
  const row = valueOf(node.node('arg'), scope)
  const index = node.number('fieldnum') - 1
  const fields = scope.level.setting.catalog.types.get(row.typeId)?.fields
  if (row.parts?.kind !== 'object')
    return plain(possible(`the field ${fields?.[index] ?? index + 1} of a composite value can be NULL`))
  const { members } = row.parts
  const position = fields ? members.findIndex(({ name }) => name === fields[index]) : index
  return orNull(valueAt(members, position), row.nullness)
}
