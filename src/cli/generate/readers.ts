// Chooses the column type of a value, from its SQL type and from what the query builds it of.
import type { SchemaType } from '../../catalog/schema-types.js'
import { NEVER, type Member, type Parts, type Shape } from '../../check/shape.js'
import { call, code, importedType, list, type Code } from './code.js'
import { MAY_BE_NULL, type Facts } from './facts.js'
import type { Overrides } from './overrides.js'
import { elementOf, fieldOf, propertiesOf, structOf, type Column } from './products.js'
import { isBuiltIn, scalar, scalarFor, type Reader } from './scalars.js'

/** What the choice goes by. */
export interface Chooser {
  readonly facts: Facts
  readonly overrides: Overrides
  /** The column type of an enum or a composite, which the module defines once. */
  readonly defined: (type: SchemaType) => Reader
}

/** Where a value stands. All that is inside it stands there too. */
export interface Position {
  readonly isInJson?: boolean
  readonly isInKey?: boolean
  readonly isParameter?: boolean
  readonly mayBeInfinite?: boolean
}

const UNTYPED_JSON: Reader = { ...scalar('unknown'), isUntypedJson: true }
/** These are no arrays in SQL's text, but `to_json` makes arrays or objects of them. */
const STRUCTURED_IN_JSON = ['int2vector', 'oidvector', 'anyarray', 'record']

/** A column with its reader. */
export function columnOf(member: Member, chooser: Chooser, position: Position = {}): Column {
  return { ...member, reader: readerOf(member, chooser, position) }
}

function readerOf(shape: Shape, chooser: Chooser, outer: Position): Reader {
  const { facts, overrides } = chooser
  const lineage = facts.lineageOf(shape.typeId)
  const chosen = lineage.map(({ id }) => overrides.get(id)).find(Boolean)
  if (chosen) return scalar(chosen)

  const type = lineage.at(-1)
  const stored = facts.originOf(shape)
  const position = { ...outer, mayBeInfinite: outer.mayBeInfinite || stored?.mayBeInfinite }
  const isJson = type ? isBuiltIn(type, 'json', 'jsonb') : position.isInJson
  if (shape.parts && (isJson || position.isInJson))
    return documentOf(shape.parts, chooser, { ...position, isInJson: true })
  if (isJson) return position.isParameter ? wrapped('json', UNTYPED_JSON) : UNTYPED_JSON
  if (!type) return scalar('raw')
  if (position.isInJson && (type.hasJsonCast || isBuiltIn(type, ...STRUCTURED_IN_JSON))) return UNTYPED_JSON

  const dimensions = Math.max(stored?.dimensions ?? 0, ...lineage.map((each) => each.dimensions))
  return shape.parts
    ? builtOf(type, shape.parts, chooser, position)
    : storedOf(type, dimensions, chooser, position)
}

/** A value of which only its type is known. */
function storedOf(type: SchemaType, dimensions: number, chooser: Chooser, position: Position): Reader {
  const inner = (): Reader => readerOf({ typeId: type.innerId, nullness: NEVER }, chooser, position)
  switch (type.kind) {
    case 'enum':
      return chooser.defined(type)
    case 'composite':
      return position.isParameter ? compositeParameter(type, chooser, position) : chooser.defined(type)
    case 'array':
      return dimensions > 1
        ? arrayOf(elementOf(storedOf(type, dimensions - 1, chooser, position), NEVER))
        : arrayOf(elementOf(inner(), position.isParameter ? NEVER : MAY_BE_NULL))
    case 'range':
    case 'multirange':
      return rangeOf(type.kind, inner())
    default:
      return plainOf(type, position)
  }
}

/** A parameter's attributes cannot be written by name, so they go by position. */
function compositeParameter({ relationId }: SchemaType, chooser: Chooser, position: Position): Reader {
  const attributes = chooser.facts.relations.get(relationId)?.columns ?? []
  const items = attributes.map(({ typeId }) => ({ typeId, nullness: MAY_BE_NULL }))
  return wrapped('composite', tupleOf(items, chooser, position))
}

// A Date is cut to milliseconds, so it would not find its row again. Neither it nor an Interval can be infinite.
function plainOf(type: SchemaType, { isInKey, mayBeInfinite }: Position): Reader {
  const name = scalarFor(type)
  if (name === 'timestamp' && (isInKey || mayBeInfinite)) return scalar('isoTimestamp')
  return scalar(name === 'interval' && mayBeInfinite ? 'string' : name)
}

/** A SQL array or a row that the query builds. */
function builtOf(type: SchemaType, parts: Parts, chooser: Chooser, position: Position): Reader {
  if (type.kind === 'array' && parts.kind === 'list') {
    const element = { ...parts.element, typeId: parts.element.typeId ?? type.innerId }
    return arrayOf(elementOf(readerOf(element, chooser, position), element.nullness))
  }
  if (parts.kind === 'object' && type.kind === 'composite')
    return wrapped('composite', objectOf(parts.members, chooser, position))
  if (parts.kind === 'object' && isBuiltIn(type, 'record'))
    return wrapped('composite', tupleOf(parts.members, chooser, position))
  return storedOf(type, 1, chooser, position)
}

/** JSON that the query builds. */
function documentOf(parts: Parts, chooser: Chooser, position: Position): Reader {
  const element = (shape: Shape): Reader => elementOf(readerOf(shape, chooser, position), shape.nullness)
  const document = (product: Reader): Reader => ({ ...wrapped('json', product), document: product.code })
  switch (parts.kind) {
    case 'list':
      return arrayOf(element(parts.element))
    case 'record': {
      const value = element(parts.value)
      return { ...wrapped('record', value), type: code`Record<string, ${value.type}>` }
    }
    case 'object':
      return parts.members.length > 0 ? document(objectOf(parts.members, chooser, position)) : UNTYPED_JSON
    case 'tuple':
      return parts.items.length > 0 ? document(tupleOf(parts.items, chooser, position)) : UNTYPED_JSON
  }
}

function objectOf(members: readonly Member[], chooser: Chooser, position: Position): Reader {
  const columns = members.map((member) => columnOf(member, chooser, position))
  return structOf(propertiesOf(columns, false))
}

function tupleOf(items: readonly Shape[], chooser: Chooser, position: Position): Reader {
  const fields = items.map((item) => fieldOf(readerOf(item, chooser, position), item.nullness))
  return {
    code: call('tuple', ...fields.map((each) => each.code)),
    type: list(fields.map((each) => each.type)),
  }
}

function wrapped(container: string, { code: inner, type, isUntypedJson }: Reader): Reader {
  return { code: call(container, inner), type, isUntypedJson }
}

function arrayOf(element: Reader): Reader {
  const type: Code = element.isUnion ? code`(${element.type})[]` : code`${element.type}[]`
  return { ...wrapped('array', element), type }
}

function rangeOf(kind: 'range' | 'multirange', bound: Reader): Reader {
  const range = code`${importedType('Range')}<${bound.type}>`
  return { ...wrapped(kind, bound), type: kind === 'range' ? range : code`Exclude<${range}, 'empty'>[]` }
}
