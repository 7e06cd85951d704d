// Reads constants, which a tree holds as the bytes that they have in the server's memory.
import { NEVER } from '../shape.js'
import type { Catalog } from './catalog.js'
import { Type } from './codes.js'
import type { TreeNode } from './tree.js'
import { NOTHING, plain, possible, type Value, type ValueParts } from './values.js'

/** A value of variable length starts with a word that holds this length. */
const WORD = 4
const HIGHEST_ASCII = 127

/** The first word of a `jsonb` container, on a little-endian server, when it has no items. */
const EMPTY_JSONB = new Map([
  ['00000040', '[]'],
  ['00000020', '{}'],
])

const EMPTY_JSON = new Map<string | undefined, ValueParts>([
  ['[]', { kind: 'tuple', items: [] }],
  ['{}', { kind: 'object', members: [] }],
])

const bytesOf = (constant: TreeNode): Buffer => Buffer.from(constant.numbers('constvalue'))

/** Whether a node is a plain `true`. */
export const isTrueConstant = (node: TreeNode): boolean =>
  node.tag === 'CONST' && node.number('consttype') === Type.bool && bytesOf(node).some((byte) => byte !== 0)

/** The text of a node that is a string constant. */
export function constantText(node: TreeNode, catalog: Catalog): string | undefined {
  if (node.tag === 'RELABELTYPE') return constantText(node.node('arg'), catalog)
  if (node.tag !== 'CONST' || node.flag('constisnull')) return undefined
  const bytes = textBytes(node)
  const isReadable = catalog.isUtf8 || bytes?.every((byte) => byte <= HIGHEST_ASCII)
  return isReadable ? bytes?.toString() : undefined
}

function textBytes(constant: TreeNode): Buffer | undefined {
  switch (constant.number('consttype')) {
    case Type.unknown:
      // A literal without a type is a C string, which ends in a zero.
      return bytesOf(constant).subarray(0, -1)
    case Type.text:
    case Type.varchar:
    case Type.json:
      return bytesOf(constant).subarray(WORD)
    default:
      return undefined
  }
}

/** The value of a `CONST` node. */
export function constantValue(constant: TreeNode, catalog: Catalog): Value {
  if (constant.flag('constisnull'))
    return { ...NOTHING, nullness: possible('the query has a NULL in its place') }
  return { ...plain(NEVER), parts: constantParts(constant, catalog) }
}

function constantParts(constant: TreeNode, catalog: Catalog): ValueParts | undefined {
  const typeId = constant.number('consttype')
  if (typeId === Type.json) return EMPTY_JSON.get(constantText(constant, catalog)?.trim())
  if (typeId === Type.jsonb) return EMPTY_JSON.get(EMPTY_JSONB.get(bytesOf(constant).toString('hex', WORD)))

  const elementId = catalog.types.get(typeId)?.elementId
  if (!elementId) return undefined
  // After its length, an array has the number of its dimensions, and an offset that is 0 unless it holds a NULL.
  const bytes = bytesOf(constant)
  const dimensions = bytes.readInt32LE(WORD)
  const holdsNull = bytes.readInt32LE(2 * WORD) !== 0
  if (dimensions === 0) return { kind: 'list', element: NOTHING }
  const nullness = holdsNull ? possible('an array in the query holds a NULL') : NEVER
  return dimensions === 1 ? { kind: 'list', element: plain(nullness, elementId) } : undefined
}
