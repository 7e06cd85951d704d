import { Refusal } from '../../error/refusal.js'
import { aKind } from '../../base/kinds.js'
import { kindOfCell } from '../../column/values.js'
import { TYPE_FOR } from '../advice.js'
import { isNullAt, type Bound, type Row, type Scope } from '../bound.js'
import { faultAt, faulty, refusalAt, report, subjectOf } from '../faults.js'

/**
 * Binds a mapper of several columns to an element. Elements of the right kind are opened and read as rows, so
 * this meets only NULL and the values of other kinds, and refuses them.
 */
export function expectContainer(scope: Scope, kind: 'object' | 'array'): Bound {
  const expected = aKind(kind)
  const type = scope.state.layout.columns[0]?.type
  if (type && !['json', 'text', 'custom'].includes(type.family)) {
    const message = `${subjectOf(scope, 0)} is ${type.name}, expected ${expected}; use ${TYPE_FOR[type.family]}, or make JSON of it with to_json`
    faulty(scope, faultAt(scope, 0, { _tag: 'TypeMismatch', message, expected, actual: type.name }))
  }
  const isNull = (row: Row): boolean => isNullAt(row, 0)
  const adviceFor = (row: Row): string | undefined => {
    if (isNull(row)) return 'use nullable, or give json_agg a filter that leaves it out'
    return kindOfCell(row[0]) === 'array'
      ? 'wrap the mapper in array(...)'
      : type && 'make JSON of it with to_json'
  }
  return {
    read: (row, state) =>
      report(state, ...refusalAt(scope, 0, expected, row[0], new Refusal(undefined, adviceFor(row)))),
    isNull,
    positions: [0],
    lists: [],
    keyOf: scope.keyedBy && (() => null),
  }
}
