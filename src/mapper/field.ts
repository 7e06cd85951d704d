import { Refusal } from '../column/column-type.js'
import type { CellReader } from '../column/io-ts.js'
import type { Family, SqlType } from '../column/sql-types.js'
import { aKind, kindOf } from '../column/values.js'
import {
  readingWith,
  type Bind,
  type Bound,
  type Column,
  type FAILED,
  type Reader,
  type Run,
  type Scope,
} from './binding.js'
import { BoundField } from './bound-field.js'
import { cellTypeOf, type CellType } from './cell.js'
import { advising, faultAt, faulty, invalid, refusalAt, report, subjectOf } from './faults.js'
import { findColumn, rename } from './lookup.js'
import { isMapper, mapperOf, type Mapper } from './mapper.js'
import { unopened } from './unopened.js'

const NULL_CELL = new Refusal(undefined, 'use nullable or withDefault')
const JSON_NULL = /^\s*null\s*$/

const TYPE_FOR: Partial<Record<Family, string>> = {
  integer: 'long or int',
  numeric: 'decimal or double',
  float: 'double',
  boolean: 'boolean',
  text: 'string',
  uuid: 'uuid',
  date: 'localDate',
  timestamp: 'timestamp',
  bytes: 'bytes',
  json: 'json(...)',
  array: 'array(...)',
  other: 'string',
}

/** Reads one column, named by the key that it stands under. NULL is a `TypeMismatch`. */
export function field<A>(type: CellReader<A>): Mapper<A>
/** Reads the column of this name. NULL is a `TypeMismatch`. */
export function field<A>(column: string, type: CellReader<A>): Mapper<A>
export function field<A>(first: unknown, second?: unknown): Mapper<A> {
  if (typeof first === 'string') return rename(first)(fieldOf<A>(second))
  if (typeof second !== 'string') return fieldOf(first)
  return mapperOf(invalid(`the name comes first: write field(${JSON.stringify(second)}, type)`))
}

/** `field`, with the advice to give for NULL. */
export function fieldOf<A>(reader: unknown, ofNull: Refusal = NULL_CELL): Mapper<A> {
  const type = isMapper(reader) ? undefined : cellTypeOf(reader)
  if (!type) return mapperOf(invalid(mistakeIn(reader)))
  return mapperOf(bindField(type, ofNull), ['field', type.recipe, ofNull.advice])
}

function mistakeIn(reader: unknown): string {
  if (isMapper(reader)) return 'expected a column type, got a mapper; use it as it is, or inside json(...)'
  const got = reader === undefined ? 'nothing' : aKind(kindOf(reader))
  return `expected a column type such as int or string, or an io-ts decoder, got ${got}`
}

function bindField(type: CellType, ofNull: Refusal): Bind {
  return (scope) => {
    if (scope.layout.isElement && scope.explicit !== undefined) {
      return unopened(scope, typeof scope.explicit === 'number' ? 'array' : 'object')
    }
    const position = findColumn(scope)
    if (typeof position !== 'number') return { ...position, wanted: 1, isField: true }
    const column = scope.layout.columns[position] as Column
    if (type.families?.includes('numeric')) scope.survey.numbers.push(position)
    if (!column.type || fits(type, column.type, scope)) return fieldAt(scope, position, type, ofNull)
    return {
      ...misfit(scope, position, type.name, column.type),
      positions: [position],
      wanted: 1,
      isField: true,
    }
  }
}

function fits({ families, readsDimensions }: CellType, { family }: SqlType, { layout }: Scope): boolean {
  if (readsDimensions && layout.isElement) return true
  return family === 'custom' || !families || families.includes(family)
}

function misfit(scope: Scope, position: number, expected: string, type: SqlType): Bound {
  const finding = `${subjectOf(scope, position)} is ${type.name}, expected ${expected}`
  const message = advising(finding, `cast it or use ${TYPE_FOR[type.family]}`)
  return faulty(
    scope,
    faultAt(scope, position, { _tag: 'TypeMismatch', message, expected, actual: type.name }),
  )
}

function fieldAt(scope: Scope, position: number, type: CellType, ofNull: Refusal): Bound {
  const column = scope.layout.columns[position] as Column
  const refuse = (run: Run, cell: unknown, refusal: Refusal): typeof FAILED =>
    report(run, refusalAt(scope, position, type.name, cell, refusal))
  const onNull: Reader = (row, run) => refuse(run, row[position], ofNull)
  const bound = new BoundField(position, type.bind(scope, column), onNull, refuse)
  if (!column.type || !type.readsJsonIn?.includes(column.type.family)) return bound
  return {
    ...readingWith(bound, bound.read),
    isNull: (row) => bound.isNull(row) || isJsonNull(row[position]),
  }
}

const isJsonNull = (cell: unknown): boolean => typeof cell === 'string' && JSON_NULL.test(cell)
