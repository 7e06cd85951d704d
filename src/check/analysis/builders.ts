// The JSON and the rows that a query builds from listed parts, and the conversion of values to JSON.
import { NEVER } from '../shape.js'
import type { Catalog } from './catalog.js'
import { Type } from './codes.js'
import { constantText } from './constants.js'
import { valueOf } from './expression.js'
import { within, type Given } from './paths.js'
import type { Scope } from './scope.js'
import type { TreeNode } from './tree.js'
import { behaviourOf } from './trusted.js'
import { mapParts, orNull, plain, unknown, type Named, type Value } from './values.js'

/** How an expression builds its value. */
export type Built =
  | { readonly kind: 'conversion'; readonly argument: TreeNode }
  | { readonly kind: 'tuple'; readonly items: readonly TreeNode[] }
  | {
      readonly kind: 'object' | 'row'
      readonly items: readonly TreeNode[]
      readonly names: readonly string[]
    }

/** How a node builds its value, if it does and its parts can be told. */
export function partsBuiltBy(node: TreeNode, { level }: Scope): Built | undefined {
  const { catalog } = level.setting
  if (node.tag === 'ROWEXPR') return rowBuiltBy(node, catalog)
  if (node.tag !== 'FUNCEXPR' || node.flag('funcvariadic')) return undefined
  const items = node.nodes('args')
  switch (behaviourOf(catalog.functionOf(node))) {
    case 'toJson':
      return { kind: 'conversion', argument: node.nodeAt('args', 0) }
    case 'jsonArray':
      return { kind: 'tuple', items }
    case 'jsonObject': {
      const names = items.filter((_, index) => index % 2 === 0).map((key) => constantText(key, catalog))
      if (!names.every((name) => name !== undefined)) return undefined
      return { kind: 'object', names, items: items.filter((_, index) => index % 2 === 1) }
    }
    default:
      return undefined
  }
}

function rowBuiltBy(node: TreeNode, catalog: Catalog): Built {
  const names = catalog.types.get(node.number('row_typeid'))?.fields ?? node.texts('colnames')
  // The server puts a NULL in the place of a dropped field.
  const items = node.nodes('args').filter((_, index) => names[index] !== null)
  return { kind: 'row', items, names: names.filter((name) => name !== null) }
}

/** The value that is built so. */
export function builtValue(built: Built, scope: Scope, given: Given): Value {
  const { catalog } = scope.level.setting
  if (built.kind === 'conversion') return convertedToJson(valueOf(built.argument, scope, given), catalog)

  const values = built.items.map((item, position) => valueOf(item, scope, within(given, position)))
  const items = built.kind === 'row' ? values : values.map((value) => insideJson(value, catalog))
  if (built.kind === 'tuple') return { ...plain(NEVER), parts: { kind: 'tuple', items } }
  // A composite type may have gained a field since a view was made.
  const added = plain(unknown('the field was added to its type after the view was made'))
  return objectOf(built.names.map((name, position) => ({ ...(items[position] ?? added), name })))
}

/** An object or a row with these members. */
export function objectOf(members: readonly Named[]): Value {
  const names = members.map(({ name }) => name)
  const doubled = names.find((name, position) => names.indexOf(name) !== position)
  if (doubled !== undefined) return { ...plain(NEVER), opaque: `it has two members named ${doubled}` }
  return { ...plain(NEVER), parts: { kind: 'object', members } }
}

/** As `to_json` gives it, for which SQL's NULL stays SQL's NULL. */
function convertedToJson(value: Value, catalog: Catalog): Value {
  const { parts, opaque } = insideJson(value, catalog)
  return { ...plain(value.nullness), parts, opaque, isJsonScalar: !mayBeJsonNull(value, catalog) }
}

/** A value as a part of JSON, where JSON's own `null` counts as NULL. */
export function insideJson(value: Value, catalog: Catalog): Value {
  if (catalog.types.get(value.typeId)?.hasOwnCast)
    return orNull(
      plain(value.nullness, value.typeId),
      unknown("a cast of the database's own may turn it into JSON's null"),
    )
  if (mayBeJsonNull(value, catalog))
    return orNull(value, unknown(`${value.origin?.name ?? 'it'} is JSON itself, and may be JSON's null`))
  // The parts of JSON have been through this already.
  const parts = catalog.isJson(value.typeId)
    ? value.parts
    : value.parts && mapParts(value.parts, (part) => insideJson(part, catalog))
  return { ...value, parts, typeId: value.typeId === Type.unknown ? Type.text : value.typeId }
}

function mayBeJsonNull({ typeId, parts, isBlank, isJsonScalar }: Value, catalog: Catalog): boolean {
  if (catalog.types.get(typeId)?.hasOwnCast) return true
  if (parts || isBlank || isJsonScalar) return false
  return typeId === undefined || catalog.isJson(typeId)
}
