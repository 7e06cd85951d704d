// The `where` of a patch, a find or a delete.
import { isPlainObject, kindOf } from '../base/kinds.js'
import type { Index } from '../catalog/table-indexes.js'
import type { DbError, MappingError } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { startWriting } from '../write/writer.js'
import type { BoundTable, Row } from './bound-table.js'
import { strangerIn } from './flaws.js'
import { areEqual, isGiven, slotsOf, type Parameter } from './sql.js'

/** The cells that a row must have. */
export interface Condition {
  readonly cells: Row
  /** The slots in which NULL reads as the given value too. */
  readonly orNull: readonly number[]
}

/** The condition for the value with this index. Nothing in it may be dropped, since that would widen the match. */
export function conditionOf(table: BoundTable, where: unknown, row = 0): Condition | DbError {
  const state = startWriting()
  state.row = row
  const cells = table.cellsOf('where', where, state)
  if (!Array.isArray(cells)) return cells
  const given = Object.keys(Object(where) as object)
  const known = given.filter((name) => table.properties.includes(name))
  if (known.length < given.length && isPlainObject(where))
    return badArgument(strangerIn(given, 'where', table.plans) as string)
  const isAbsent = (name: string): boolean =>
    kindOf(where) !== 'object' || table.getterOf(name)(where as object) === undefined
  const absent = table.spec.key.find(isAbsent) ?? known.find(isAbsent)
  if (absent !== undefined) return absentIn(absent, row)
  return cells.some(isGiven)
    ? { cells, orNull: state.orNull }
    : badArgument('where needs a property that is stored in a column, as in { id }')
}

function absentIn(name: string, row: number): MappingError {
  return {
    _tag: 'TypeMismatch',
    message: `${name} is undefined in where, expected a value to match; pass one, or null to match NULL`,
    expected: 'a value',
    actual: 'undefined',
    path: [name],
    row,
    phase: 'write',
    also: [],
  }
}

/** A text that is the same for the conditions that have the same SQL. */
export function shapeOfCondition({ cells, orNull }: Condition): string {
  let shape = ''
  for (let slot = 0; slot < cells.length; slot++)
    shape += cells[slot] === undefined ? '-' : cells[slot] === null ? '0' : '+'
  return shape + orNull.join()
}

/** The condition as SQL. */
export function conditionText(table: BoundTable, { cells, orNull }: Condition, parameter: Parameter): string {
  const tests = slotsOf(cells).map((slot) => {
    const { sqlName } = table.columnAt(slot)
    // `is null` also holds for a composite whose fields are all NULL.
    const isNull = `${sqlName} is not distinct from null`
    if (cells[slot] === null) return isNull
    const equal = areEqual(table, slot, sqlName, parameter(cells, slot))
    return orNull.includes(slot) ? `(${equal} or ${isNull})` : equal
  })
  return tests.join(' and ')
}

/** A unique index that keeps more than one row from matching, if there is one. */
export function uniqueIndexFor(table: BoundTable, { cells, orNull }: Condition): Index | undefined {
  const { indexes = [], hasChildren } = table.description
  const isPinned = (slot: number): boolean =>
    typeof cells[slot] === 'string' && !orNull.includes(slot) && table.columnAt(slot).isDeterministic
  const decides = ({ isArbiter, isPlain, isOrdinary, slots }: Index): boolean =>
    isArbiter && isPlain && isOrdinary && slots.every(isPinned)
  return hasChildren ? undefined : indexes.find(decides)
}
