// The node of one property: ClassMapper's rules, spelt in the nodes of the ordinary combinators.
import { right } from 'fp-ts/lib/Either.js'
import { aKind, isDate, kindOf } from '../base/kinds.js'
import { boolean } from '../column/boolean.js'
import { scalarOf, type ColumnType } from '../column/column-type.js'
import { double } from '../column/fractions.js'
import { long } from '../column/integers.js'
import { char, string } from '../column/text.js'
import { timestamp } from '../column/time.js'
import { unknown } from '../column/untyped.js'
import { backOf, convertNode, type Converter } from '../mapper/convert.js'
import { fieldNode } from '../mapper/field.js'
import { isMapper, nodeOf } from '../mapper/mapper.js'
import { invalid, type Node } from '../tree/node.js'
import type { Annotations } from './decorators.js'

/** The options that bear on each property. */
export interface Rules {
  readonly defaultNullValueForPrimitives: boolean
  readonly strict: boolean
}

const PRIMITIVES: Partial<Record<string, ColumnType<unknown>>> = {
  number: double,
  bigint: long,
  boolean,
  string,
}

const NULL_ADVICE = 'let the property start as null, or fill it with a nullable or withDefault mapper'

/** Folds a property's annotations and initial value into a node. */
export function nodeOfProperty(initial: unknown, annotations: Annotations, rules: Rules): Node {
  const { reader, converter } = annotations
  if (isMapper(reader)) {
    const node = nodeOf(reader)
    return named(annotations, converter ? bypassingNull(node, converter, annotations.back) : node)
  }
  const node = named(annotations, fromCell(initial, annotations, rules))
  return rules.strict ? node : { _tag: 'optional', inner: node }
}

function named(annotations: Annotations, inner: Node): Node {
  const { name } = annotations
  if (typeof name === 'string') return { _tag: 'point', target: name, inner }
  return 'name' in annotations ? invalid(`@Name takes a name, got ${aKind(kindOf(name))}`) : inner
}

function bypassingNull(inner: Node, converter: Converter<unknown, unknown>, back = backOf(converter)): Node {
  const forward = (value: unknown): unknown => (value === null ? right(null) : converter(value))
  return convertNode(
    'mapWith',
    inner,
    forward,
    back && ((value: never) => (value === null ? null : back(value))),
  )
}

function fromCell(initial: unknown, annotations: Annotations, rules: Rules): Node {
  const isDeclared = 'reader' in annotations
  const isConverted = 'converter' in annotations
  const primitive = initial === '\0' ? char : PRIMITIVES[typeof initial]
  let type: unknown = primitive ?? (isDate(initial) ? timestamp : unknown)
  if (isDeclared) type = annotations.reader
  else if (isConverted) type = unknown

  let inner = fieldNode(type, NULL_ADVICE)
  if (isConverted)
    inner = convertNode(
      'mapWith',
      inner,
      annotations.converter as Converter<unknown, unknown>,
      annotations.back,
    )
  if (isConverted && primitive) inner = { _tag: 'kind', expected: typeof initial, inner }

  const declaredZero = scalarOf(type)?.zero
  // As in Java, a declared string is an object, and every other type with a zero is a primitive.
  const isDeclaredPrimitive =
    initial === undefined && !isConverted && declaredZero !== undefined && type !== string
  if (!primitive && !isDeclaredPrimitive) return { _tag: 'default', value: null, inner }

  const zero = isConverted ? scalarOf(primitive)?.zero : declaredZero
  const hasZero = !isDeclared || declaredZero !== undefined
  return hasZero && rules.defaultNullValueForPrimitives ? { _tag: 'default', value: zero, inner } : inner
}
