// The SQL arrays that a query builds, and their elements.
import { NEVER } from '../shape.js'
import { valueIfGiven, valueOf } from './expression.js'
import { ELEMENT, within, type Given } from './paths.js'
import type { Scope } from './scope.js'
import type { TreeNode } from './tree.js'
import { isBuilt, merged, plain, unknown, type Value } from './values.js'

/** A list of such elements, which is not NULL itself. */
export const listOf = (element: Value): Value => ({ ...plain(NEVER), parts: { kind: 'list', element } })

/** The value of `array[…]`. */
export function arrayValue(node: TreeNode, scope: Scope, given: Given): Value {
  return listOf(
    merged(node.nodes('elements').map((each) => valueIfGiven(each, scope, within(given, ELEMENT)))),
  )
}

/** The element of an array of one dimension that the query builds. */
export function builtElementOf({ parts }: Value, { level }: Scope): Value | undefined {
  if (parts?.kind !== 'list') return undefined
  const { element } = parts
  const isFlat = element.isBlank || level.setting.catalog.types.get(element.typeId)?.elementId === 0
  return isFlat ? element : undefined
}

/** An element of any array, as `unnest` and `any` see it. */
export function elementOf(array: Value, scope: Scope): Value {
  return (
    builtElementOf(array, scope) ??
    plain(unknown(`${array.origin?.name ?? 'an array'} may have an element that is NULL`))
  )
}

/** The value of a cast from one type of array to another. */
export function arrayCastValue(node: TreeNode, scope: Scope): Value {
  const array = valueOf(node.node('arg'), scope)
  const element = builtElementOf(array, scope)
  if (!element)
    return {
      ...plain(array.nullness),
      opaque: isBuilt(array) ? 'it is cast to another type of array' : undefined,
    }
  const cast = valueOf(node.node('elemexpr'), { ...scope, placeholders: [element] })
  return { ...listOf(cast), nullness: array.nullness }
}
