// The value of a call to a function or an operator.
import type { FunctionDefinition } from '../../catalog/definitions.js'
import { NEVER, type Nullness } from '../shape.js'
import { builtElementOf, listOf } from './arrays.js'
import { declaredType } from './catalog.js'
import { Type } from './codes.js'
import { constantText } from './constants.js'
import { valueOf } from './expression.js'
import { isNullConstant } from './facts.js'
import { returnsSet } from './keys.js'
import type { Given } from './paths.js'
import type { Scope } from './scope.js'
import { selectedSetValue } from './set-functions.js'
import type { TreeNode } from './tree.js'
import { behaviourOf, ENDLESS_FIELDS } from './trusted.js'
import { best, isBuilt, merged, nullnessOf, possible, unknown, valueAt, worst, type Value } from './values.js'

/** How a message names a function. */
export function titleOf(definition: FunctionDefinition | undefined): string {
  if (!definition) return 'a function'
  if (definition.operator) return `the operator ${definition.operator}`
  return definition.isCast
    ? `a cast from ${definition.argumentTypes[0]} to ${definition.resultType}`
    : `${definition.name}()`
}

/** The nullness of a function that is not trusted. */
export const untrusted = (definition: FunctionDefinition | undefined): Nullness =>
  unknown(`rowfold does not know whether ${titleOf(definition)} can give NULL`)

/** The value of a `FUNCEXPR` or an `OPEXPR` node. */
export function callValue(call: TreeNode, scope: Scope, given: Given): Value {
  if (returnsSet(call)) return selectedSetValue(call, scope)
  const { catalog } = scope.level.setting
  const definition = catalog.functionOf(call)
  const behaviour = behaviourOf(definition)
  const values = call.nodes('args').map((argument, index) => {
    const keepsElements = behaviour === 'arrayRemove' && index === 0
    return valueOf(argument, scope, keepsElements ? given : [])
  })
  const nullness = callNullness(call, values, scope)
  const element = resultElement(call, values, scope)
  if (element) return { ...listOf(element), nullness }

  const typeId = declaredType(call)
  const isBuilder = behaviour === 'jsonObject' || behaviour === 'jsonArray'
  if (isBuilder)
    return {
      nullness,
      typeId,
      isJsonScalar: true,
      opaque: `the keys or the items of ${titleOf(definition)} come from the data`,
    }
  // An array that is only an argument, as a path into JSON is, does not become a part of the result.
  const isArray = (id: number | undefined): boolean => !!catalog.types.get(id)?.elementId
  const isAlike = (value: Value): boolean =>
    catalog.isJson(typeId) ? catalog.isJson(value.typeId) || value.typeId === Type.record : isArray(typeId)
  const hidesParts = values.some((value) => isBuilt(value) && isAlike(value))
  return {
    nullness,
    typeId,
    opaque: hidesParts ? `rowfold does not follow what ${titleOf(definition)} makes of it` : undefined,
  }
}

/** Whether a call on these values can give NULL. */
export function callNullness(call: TreeNode, values: readonly Value[], scope: Scope): Nullness {
  const { catalog } = scope.level.setting
  const definition = catalog.functionOf(call)
  const all = nullnessOf(values)
  const orElse = (own: Nullness): Nullness => worst([...(definition?.isStrict ? all : []), own])
  // After `variadic` stands one array for many arguments, and it may be NULL itself.
  const spreadArray = call.has('funcvariadic') && call.flag('funcvariadic') ? all.slice(-1) : []

  switch (behaviourOf(definition)) {
    case 'total':
      return worst(all)
    case 'totalByText': {
      const hasOwnCast = values.some(({ typeId }) => catalog.types.get(typeId)?.hasOwnCast)
      return orElse(hasOwnCast ? unknown("a cast of the database's own turns an operand into text") : NEVER)
    }
    case 'never':
    case 'jsonObject':
    case 'jsonArray':
    case 'arrayAdd':
      return worst(spreadArray)
    case 'asFirst':
    case 'arrayRemove':
      return worst([valueAt(values, 0).nullness, ...spreadArray])
    case 'arrayConcat':
      return best(all)
    case 'extract': {
      const field = constantText(call.nodeAt('args', 0), catalog)?.toLowerCase() ?? ''
      return orElse(
        ENDLESS_FIELDS.includes(field)
          ? NEVER
          : unknown(`${titleOf(definition)} gives NULL for an infinite date or interval`),
      )
    }
    case 'finiteOnly':
      return orElse(unknown(`${titleOf(definition)} gives NULL for an infinite date or interval`))
    case 'partial':
      return orElse(possible(`${titleOf(definition)} gives NULL where it finds nothing`))
    default:
      return orElse(untrusted(definition))
  }
}

/** The element of the array that a function makes of arrays which the query builds. */
function resultElement(call: TreeNode, values: readonly Value[], scope: Scope): Value | undefined {
  const { catalog } = scope.level.setting
  switch (behaviourOf(catalog.functionOf(call))) {
    case 'arrayRemove': {
      const element = builtElementOf(valueAt(values, 0), scope)
      return element && isNullConstant(call.nodeAt('args', 1)) ? { ...element, nullness: NEVER } : element
    }
    case 'arrayAdd':
    case 'arrayConcat': {
      const elements = values.map((value) =>
        value.typeId === declaredType(call) ? builtElementOf(value, scope) : value,
      )
      return elements.every((element) => element !== undefined) ? merged(elements) : undefined
    }
    default:
      return undefined
  }
}
