// The mapper of one property: ClassMapper's rules, spelt in combinators.
import { right } from 'fp-ts/lib/Either.js'
import { boolean } from '../column/boolean.js'
import { Refusal, type ColumnType } from '../column/column-type.js'
import { double } from '../column/fractions.js'
import { long } from '../column/integers.js'
import { char, string } from '../column/text.js'
import { timestamp } from '../column/time.js'
import { unknown } from '../column/untyped.js'
import { aKind, kindOf } from '../column/values.js'
import { cellTypeOf } from '../mapper/cell.js'
import { following, mapWith, type Converter } from '../mapper/convert.js'
import { nullable, optional, withDefault } from '../mapper/defaults.js'
import { faultAt, report, subjectOf } from '../mapper/faults.js'
import { fieldOf } from '../mapper/field.js'
import { rename } from '../mapper/lookup.js'
import { isMapper, type Mapper } from '../mapper/mapper.js'
import type { Property } from './registry.js'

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

const NULL_IN_PRIMITIVE = new Refusal(
  undefined,
  'let the property start as null, or fill it with a nullable or withDefault mapper',
)

/** Folds a property's annotations and initial value into a mapper. */
export function mapperOfProperty(property: Property, rules: Rules): Mapper<unknown> {
  const { annotations } = property
  const { reader, converter, name } = annotations
  const named = <A>(mapper: Mapper<A>): Mapper<A> =>
    'name' in annotations ? rename(name as string)(mapper) : mapper
  if (isMapper(reader)) return named(converter ? mapWith(bypassingNull(converter))(reader) : reader)
  const mapper = named(fromCell(property, rules))
  return rules.strict ? mapper : optional(mapper)
}

function bypassingNull(converter: Converter<unknown, unknown>): Converter<unknown, unknown> {
  return (value) => (value === null ? right(null) : converter(value))
}

function fromCell({ initial, annotations }: Property, rules: Rules): Mapper<unknown> {
  const isDeclared = 'reader' in annotations
  const isConverted = 'converter' in annotations
  const primitive = initial === '\0' ? char : PRIMITIVES[typeof initial]
  const inferred = primitive ?? (initial instanceof Date ? timestamp : unknown)
  const type = isDeclared ? annotations.reader : isConverted ? unknown : inferred

  let mapper = fieldOf<unknown>(type, NULL_IN_PRIMITIVE)
  if (isConverted) mapper = mapWith(annotations.converter as Converter<unknown, unknown>)(mapper)
  if (isConverted && primitive) mapper = givingOnly(typeof initial, mapper)

  const declaredZero = cellTypeOf(type)?.zero
  // As in Java, a declared string is an object, and every other type with a zero is a primitive.
  const isDeclaredPrimitive =
    initial === undefined && !isConverted && declaredZero !== undefined && type !== string
  if (!primitive && !isDeclaredPrimitive) return nullable(mapper)

  const zero = isConverted ? cellTypeOf(primitive)?.zero : declaredZero
  const hasZero = !isDeclared || declaredZero !== undefined
  return hasZero && rules.defaultNullValueForPrimitives ? withDefault(zero)(mapper) : mapper
}

function givingOnly(expected: string, converted: Mapper<unknown>): Mapper<unknown> {
  return following(
    converted,
    ['givingOnly', expected],
    (scope, { positions: [position = 0] }) =>
      (value, run) => {
        if (typeof value === expected) return value
        const actual = kindOf(value)
        const finding = `the converter made ${aKind(actual)} of ${subjectOf(scope, position)}`
        const message = `${finding}, but the property starts as ${aKind(expected)}`
        return report(
          run,
          faultAt(scope, position, { _tag: 'TypeMismatch', message, expected, actual, value }),
        )
      },
  )
}
