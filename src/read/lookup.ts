// Finds the column that a field reads, and says why where there is none.
import { Buffer } from 'node:buffer'
import { adviceOn, namesOf, positionsOf } from '../base/names.js'
import { closestTo, loosely } from '../base/suggest.js'
import type { Bound, Column, Scope, View } from './bound.js'
import { faultAt, faulty, nounIn } from './faults.js'

/** The position of a field's column, or a bound node that reports why there is none. */
export function findColumn(scope: Scope): number | Bound {
  const { explicit, propertyKey, prefix } = scope
  const target = explicit ?? propertyKey
  if (typeof target !== 'string') return findByIndex(scope, target)
  // An explicit name has its prefix already.
  return findByName(scope, explicit === undefined ? prefix + target : target)
}

function findByName(scope: Scope, name: string): number | Bound {
  const { state, view } = scope
  const positions = inLayout(scope, positionsOf(visibleIn(scope), name, scope.explicit !== undefined))
  if (view && positions.some((each) => view.uncertain.includes(each)))
    return ofEitherSide(scope, view, positions, name)
  if (positions.length === 1) return positions[0] as number

  const noun = nounIn(scope)
  const where = state.outerColumn ? ` in column "${state.outerColumn.name}"` : ''
  const matching = JSON.stringify(name) + where
  if (positions.length === 0)
    return cutName(scope, name) ?? missing(scope, `no ${noun} matches ${matching}`, name)
  const isJoin = noun === 'column' && state.layout.source === 'sql' && !view
  const advice = `give them different names, or pick one with at(n)${isJoin ? '; to split a join, use fromTable' : ''}`
  const message = `the ${noun}s at ${positions.join(' and ')} match ${matching}; ${advice}`
  return ambiguous(scope, positions, message, name)
}

/** With no index, the field reads the only column that there is. */
function findByIndex(scope: Scope, index: number | undefined): number | Bound {
  const { view } = scope
  const all = [...visibleIn(scope).keys()]
  const positions = inLayout(scope, index === undefined ? all : all.filter((each) => each === index))
  if (view && view.uncertain.length > 0) return ofEitherSide(scope, view, positions)
  if (positions.length === 1) return positions[0] as number
  if (positions.length === 0) {
    const where = index === undefined ? 'to read' : `at position ${index}`
    return missing(scope, `there is no ${nounIn(scope)} ${where}`)
  }
  const message = `a field with no name meets ${all.length} columns; give it a name, or put it in a struct`
  return ambiguous(scope, positions, message)
}

function visibleIn({ state, view }: Scope): readonly Column[] {
  return view?.columns ?? state.layout.columns
}

/** Turns indexes among the visible columns into positions in the row. */
function inLayout({ view }: Scope, indexes: number[]): number[] {
  return view ? indexes.map((index) => view.positions[index] as number) : indexes
}

function ofEitherSide(scope: Scope, view: View, positions: number[], name?: string): Bound {
  const column = name === undefined ? 'a column' : JSON.stringify(name)
  const message = `${JSON.stringify(view.table)} is in the result more than once, and the select list leaves open which side ${column} is from; select the same columns of each side, side after side, or use aliases and prefixed`
  return ambiguous(scope, positions.length > 0 ? positions : [...view.uncertain], message, name)
}

const LONGEST_NAME = 63
const MOST_BYTES_IN_CHARACTER = 4

/** Whether a column's name is the start of this one, and had no room for its next character. */
function isCutFrom(columnName: string, name: string): boolean {
  if (columnName.length * MOST_BYTES_IN_CHARACTER < LONGEST_NAME) return false
  const room = LONGEST_NAME - Buffer.byteLength(columnName)
  if (room < 0 || room >= MOST_BYTES_IN_CHARACTER) return false
  const kept = loosely(columnName)
  const wanted = loosely(name)
  const [next = ''] = wanted.slice(kept.length)
  return wanted.startsWith(kept) && Buffer.byteLength(next) > room
}

// The fault has the column's position, so that nothing takes the column for merely missing.
function cutName(scope: Scope, name: string): Bound | undefined {
  const { columns } = scope.state.layout
  const position = columns.findIndex((column) => isCutFrom(column.name, name))
  if (position < 0) return undefined
  const message = `the column for ${JSON.stringify(name)} seems to be cut to ${JSON.stringify(columns[position]?.name)}, since PostgreSQL keeps only ${LONGEST_NAME} bytes of a name; use a shorter prefix or alias`
  const available = namesOf(columns).exact
  return faulty(
    scope,
    faultAt(scope, undefined, { _tag: 'MissingColumn', message, available, column: name }),
    [position],
  )
}

/** A `MissingColumn` with advice. */
export function missing(scope: Scope, finding: string, column?: string): Bound {
  const { view } = scope
  const available = namesOf(visibleIn(scope)).exact
  const message = `${finding}${view ? ` in table ${JSON.stringify(view.table)}` : ''}; ${adviceIn(scope, column, available)}`
  return faulty(
    scope,
    faultAt(scope, undefined, { _tag: 'MissingColumn', message, available, ...naming(column) }),
  )
}

function adviceIn(scope: Scope, name: string | undefined, available: readonly string[]): string {
  const { columns, source } = scope.state.layout
  if (columns.length === 0 && source === 'sql' && !scope.state.outerColumn)
    return 'the statement gives no columns: add returning, or use update'
  if (scope.view?.advice) return scope.view.advice
  const [elsewhere] = scope.view && name !== undefined ? positionsOf(columns, name, false) : []
  if (elsewhere === undefined) {
    const advice = adviceOn(name, available, nounIn(scope))
    const mayBeAbsent = source === 'json' && name !== undefined && !closestTo(name, available)
    return mayBeAbsent ? `${advice}; use ifMissing for a key that may be absent` : advice
  }
  const table = columns[elsewhere]?.table?.name
  return table === undefined
    ? 'that column is an expression or a merged one, which has no table; read it outside fromTable, as with extend'
    : `that column is from ${JSON.stringify(table)}; select this table's too, and join with on, since using drops one side's`
}

function ambiguous(scope: Scope, positions: number[], message: string, column?: string): Bound {
  const fault = faultAt(scope, undefined, { _tag: 'AmbiguousColumn', message, positions, ...naming(column) })
  return faulty(scope, fault, positions)
}

const naming = (column: string | undefined): { column?: string } => (column === undefined ? {} : { column })
