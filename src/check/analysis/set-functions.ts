// Functions in `from`, and those in a select list that give a set of rows.
import { NEVER } from '../shape.js'
import { elementOf } from './arrays.js'
import { untrusted } from './calls.js'
import { declaredType } from './catalog.js'
import { Type } from './codes.js'
import { valueOf } from './expression.js'
import { returnsSet } from './keys.js'
import type { Scope } from './scope.js'
import { allNodes, type TreeNode } from './tree.js'
import { behaviourOf } from './trusted.js'
import { orNull, plain, possible, unknown, type Value } from './values.js'

const PADDED = possible('set-returning functions that run side by side are padded with NULL to the longest')
const JSON_NULL_AS_TEXT = possible("JSON's null becomes NULL as text")

/** One of the values that a set-returning function gives. */
function setValue(call: TreeNode, scope: Scope): Value {
  const definition = scope.level.setting.catalog.functionOf(call)
  const typeId = declaredType(call)
  const pair = (value: Value): Value => {
    const members = [
      { ...plain(NEVER, Type.text), name: 'key' },
      { ...value, name: 'value' },
    ]
    return { nullness: NEVER, typeId, parts: { kind: 'object', members } }
  }
  switch (behaviourOf(definition)) {
    case 'series':
      return plain(NEVER, typeId)
    case 'unnest':
      return { ...elementOf(valueOf(call.nodeAt('args', 0), scope), scope), typeId }
    case 'jsonTexts':
      return plain(JSON_NULL_AS_TEXT, typeId)
    case 'jsonPairs':
      return pair(plain(NEVER, definition?.argumentTypes[0] === 'json' ? Type.json : Type.jsonb))
    case 'jsonTextPairs':
      return pair(plain(JSON_NULL_AS_TEXT, Type.text))
    default:
      return plain(untrusted(definition), typeId)
  }
}

/** The value of a set-returning function in a select list. */
export function selectedSetValue(call: TreeNode, scope: Scope): Value {
  const { query } = scope.level
  // PostgreSQL 18 keeps the grouped expressions apart from the select list.
  const grouped = query
    .nodes('rtable')
    .flatMap((entry) => (entry.has('groupexprs') ? entry.nodes('groupexprs') : []))
  const calls = [...query.nodes('targetList'), ...grouped]
    .flatMap((target) => allNodes(target, ({ tag }) => tag !== 'QUERY'))
    .filter(returnsSet)
  return orNull(setValue(call, scope), calls.length > 1 ? PADDED : NEVER)
}

/** The columns of a source that is one function, or several side by side. */
export function functionColumns(entry: TreeNode, scope: Scope): Value[] {
  const functions = entry.nodes('functions')
  const columns = functions.flatMap((each) =>
    resultColumns(each.node('funcexpr'), each.number('funccolcount'), scope),
  )
  const padded = columns.map((column) => orNull(column, functions.length > 1 ? PADDED : NEVER))
  return entry.flag('funcordinality') ? [...padded, plain(NEVER, Type.int8)] : padded
}

/** A result that is a row is spread over several columns. */
function resultColumns(call: TreeNode, count: number, scope: Scope): Value[] {
  const { catalog } = scope.level.setting
  const value = returnsSet(call) ? setValue(call, scope) : valueOf(call, scope)
  const isScalar =
    value.typeId !== undefined && value.typeId !== Type.record && !catalog.types.get(value.typeId)?.fields
  if (isScalar && count === 1) return [value]
  const members = value.parts?.kind === 'object' ? value.parts.members : []
  if (members.length === count) return members.map((member) => orNull(member, value.nullness))
  const nullness =
    value.nullness.is === 'never' ? unknown('a field of a composite value may be NULL') : value.nullness
  return Array.from({ length: count }, () => plain(nullness))
}
