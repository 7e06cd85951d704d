// Binds a field: finds its column, checks the column's type, and picks the reader of its cells.
import type { Scalar } from '../../column/column-type.js'
import type { Family } from '../../column/sql-types.js'
import { refusalOfVector } from '../../column/vector.js'
import { Refusal } from '../../error/refusal.js'
import { familiesOf, nameOf, TRAITS } from '../../tree/containers.js'
import type { CellType, Field } from '../../tree/node.js'
import { TYPE_FOR } from '../advice.js'
import {
  withReader,
  type Bound,
  type Column,
  type Layout,
  type ReadCell,
  type ReadState,
  type Scope,
} from '../bound.js'
import { BoundField } from '../bound-field.js'
import { MORE_DIMENSIONS } from '../containers/cells.js'
import { READERS } from '../containers/kinds.js'
import { faultAt, faulty, refusalAt, report, subjectOf } from '../faults.js'
import { findColumn } from '../lookup.js'
import { expectContainer } from './expect-container.js'

/** Binds `field`. */
export function bindField({ type, nullAdvice }: Field, scope: Scope): Bound {
  const { layout, numbers, dates, verbatim } = scope.state
  if (layout.isElement && scope.explicit !== undefined)
    return expectContainer(scope, typeof scope.explicit === 'number' ? 'array' : 'object')
  const position = findColumn(scope)
  if (typeof position !== 'number') return position
  const column = layout.columns[position] as Column
  const expected = nameOf(type)
  if (type._tag === 'scalar' && type.scalar.families?.includes('numeric')) numbers.push(position)
  if (type._tag === 'scalar' && type.scalar.takesDate) dates.push(position)
  else verbatim.push(position)
  if (column.type && !fits(type, column.type.family, layout)) {
    const { name: actual, family } = column.type
    const message = `${subjectOf(scope, position)} is ${actual}, expected ${expected}; cast it or use ${TYPE_FOR[family]}`
    const fault = faultAt(scope, position, { _tag: 'TypeMismatch', message, expected, actual })
    return faulty(scope, fault, [position])
  }

  const refuse: BoundField['onRefusal'] = (state, cell, refusal) => {
    const better = mayMeetVector(type, column) ? refusalOfVector(cell) : undefined
    return report(state, ...refusalAt(scope, position, expected, cell, better ?? refusal))
  }
  const onNull = (row: readonly unknown[], state: ReadState): unknown =>
    refuse(state, row[position], new Refusal(undefined, nullAdvice))
  const bound = new BoundField(position, readerOf(type, column, scope), onNull, refuse)
  if (!holdsJsonText(type, column)) return bound
  return { ...withReader(bound, bound.read), isNull: (row) => bound.isNull(row) || isJsonNull(row[position]) }
}

function fits(type: CellType, family: Family, { isElement }: Layout): boolean {
  // The elements of a SQL array may be its next dimension, whatever their type is.
  if (family === 'custom' || (type._tag === 'array' && isElement)) return true
  return familiesOf(type)?.includes(family) ?? true
}

/** A result does not say that a column is a vector. A validator keeps its own words. */
function mayMeetVector(cell: CellType, { type }: Column): boolean {
  const isValidator = cell._tag === 'scalar' && cell.scalar.usesParser
  return !isValidator && (!type || type.family === 'custom')
}

function holdsJsonText({ _tag }: CellType, { type }: Column): boolean {
  if (_tag === 'scalar' || !type) return false
  const { cell } = TRAITS[_tag]
  return cell === 'json' || (cell === 'either' && type.family === 'json')
}

const isJsonNull = (cell: unknown): boolean => typeof cell === 'string' && /^\s*null\s*$/.test(cell)

function readerOf(type: CellType, column: Column, scope: Scope): ReadCell {
  return type._tag === 'scalar'
    ? scalarReader(type.scalar, column, scope.state.layout)
    : READERS[type._tag](type.inner, column, scope)
}

function scalarReader(scalar: Scalar<unknown>, { type, parse, isDecoded }: Column, layout: Layout): ReadCell {
  if (!type) return layout.source === 'json' ? (scalar.fromJson ?? scalar.fromValue) : scalar.fromValue
  if (isDecoded && scalar.readsDecoded) return scalar.fromValue
  const read = scalar.fromText({ type, parse })
  if (isDecoded) return (cell: number | boolean) => read(serverTextOf(cell))
  if (!layout.isElement) return read
  return (element: unknown) => (typeof element === 'string' ? read(element) : MORE_DIMENSIONS)
}

function serverTextOf(decoded: number | boolean): string {
  if (typeof decoded !== 'boolean') return String(decoded)
  return decoded ? 't' : 'f'
}
