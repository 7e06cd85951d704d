import { Refusal } from '../column/column-type.js'
import { aKind, kindOf } from '../column/values.js'
import { isNullAt, type Bound, type Row, type Scope } from './binding.js'
import { faultAt, faulty, refusalAt, report, subjectOf } from './faults.js'

/**
 * What a mapper of several columns is on an element: it asks for elements of its kind to be opened, and
 * is itself left with NULL and with the values of other kinds.
 */
export function unopened(scope: Scope, kind: 'object' | 'array'): Bound {
  scope.survey.opens = kind
  const expected = aKind(kind)
  const type = scope.layout.columns[0]?.type
  if (type && !['json', 'text', 'custom'].includes(type.family)) {
    const advice = 'use a column type, or make JSON of it with to_json'
    const message = `${subjectOf(scope, 0)} is ${type.name}, expected ${expected}; ${advice}`
    faulty(scope, faultAt(scope, 0, { _tag: 'TypeMismatch', message, expected, actual: type.name }))
  }
  const isNull = (row: Row): boolean => isNullAt(row, 0)
  const adviceFor = (row: Row): string | undefined => {
    if (isNull(row)) return 'use nullable, or give json_agg a filter that leaves it out'
    return kindOf(row[0]) === 'array'
      ? 'wrap the mapper in array(...)'
      : type && 'make JSON of it with to_json'
  }
  return {
    read: (row, run) =>
      report(run, refusalAt(scope, 0, expected, row[0], new Refusal(undefined, adviceFor(row)))),
    isNull,
    positions: [0],
    wanted: 1,
    lists: [],
    keyOf: scope.keyedBy && (() => null),
  }
}
