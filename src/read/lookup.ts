// Finds the column that a field reads, and says why where there is none.
import { Buffer } from 'node:buffer'
import { closestTo, loosely } from '../base/suggest.js'
import type { Bound, Column, Scope } from './bound.js'
import { faultAt, faulty } from './faults.js'

/** The positions of the names that match best. The exact name wins, and an explicit one ignores only case. */
export function positionsOf(columns: readonly Column[], name: string, isExplicit: boolean): number[] {
  const names = namesOf(columns)
  const exact = indexesOf(names.exact, name)
  if (exact.length > 0) return exact
  if (!isExplicit) return indexesOf((names.loose ??= names.exact.map(loosely)), loosely(name))
  return indexesOf((names.lower ??= names.exact.map((other) => other.toLowerCase())), name.toLowerCase())
}

interface Names {
  readonly exact: readonly string[]
  loose?: readonly string[]
  lower?: readonly string[]
}

const namesByColumns = new WeakMap<readonly Column[], Names>()

function namesOf(columns: readonly Column[]): Names {
  let names = namesByColumns.get(columns)
  if (!names) namesByColumns.set(columns, (names = { exact: columns.map(({ name }) => name) }))
  return names
}

function indexesOf(names: readonly string[], name: string): number[] {
  const indexes: number[] = []
  for (let at = names.indexOf(name); at >= 0; at = names.indexOf(name, at + 1)) indexes.push(at)
  return indexes
}

/** The position of a field's column, or a bound node that reports why there is none. */
export function findColumn(scope: Scope): number | Bound {
  const { state, view, explicit } = scope
  const columns = view?.columns ?? state.layout.columns
  const noun = nounIn(scope)
  const target = explicit ?? scope.propertyKey
  const name =
    typeof target === 'string' ? (explicit === undefined ? scope.prefix + target : target) : undefined
  const all = (): number[] => [...columns.keys()]
  const indexes =
    name !== undefined
      ? positionsOf(columns, name, explicit !== undefined)
      : target === undefined
        ? all()
        : all().filter((index) => index === target)
  const positions = view ? indexes.map((index) => view.positions[index] as number) : indexes

  if (
    view &&
    (name === undefined ? view.uncertain.length > 0 : positions.some((each) => view.uncertain.includes(each)))
  ) {
    const message = `${JSON.stringify(view.table)} is in the result more than once, and the select list leaves open which side ${name === undefined ? 'a column' : JSON.stringify(name)} is from; select the same columns of each side, side after side, or use aliases and prefixed`
    return ambiguous(scope, positions.length > 0 ? positions : [...view.uncertain], message, name)
  }
  if (positions.length === 1) return positions[0] as number
  const where = state.outerColumn ? ` in column "${state.outerColumn.name}"` : ''
  if (name === undefined) {
    if (positions.length === 0)
      return missing(
        scope,
        `there is no ${noun} ${target === undefined ? 'to read' : `at position ${target}`}`,
      )
    return ambiguous(
      scope,
      positions,
      `a field with no name meets ${columns.length} columns; give it a name, or put it in a struct`,
    )
  }
  const matching = JSON.stringify(name) + where
  if (positions.length === 0)
    return cutName(scope, name) ?? missing(scope, `no ${noun} matches ${matching}`, name)
  const isJoin = state.layout.source === 'sql' && !view
  const advice = `give them different names, or pick one with at(n)${isJoin ? '; to split a join, use fromTable' : ''}`
  return ambiguous(
    scope,
    positions,
    `the ${noun}s at ${positions.join(' and ')} match ${matching}; ${advice}`,
    name,
  )
}

const nounIn = ({ state }: Scope): string => (state.outerColumn ? 'key' : 'column')

const LONGEST_NAME = 63
const MOST_BYTES_IN_CHARACTER = 4

// The fault has the column's position, so that nothing takes the column for merely missing.
function cutName(scope: Scope, name: string): Bound | undefined {
  const { columns } = scope.state.layout
  const position = columns.findIndex((column) => {
    const bytes =
      column.name.length * MOST_BYTES_IN_CHARACTER < LONGEST_NAME ? 0 : Buffer.byteLength(column.name)
    if (bytes > LONGEST_NAME || bytes <= LONGEST_NAME - MOST_BYTES_IN_CHARACTER) return false
    const [kept, wanted] = [loosely(column.name), loosely(name)]
    const [next = ''] = wanted.slice(kept.length)
    return wanted.startsWith(kept) && bytes + Buffer.byteLength(next) > LONGEST_NAME
  })
  if (position < 0) return undefined
  const message = `the column for ${JSON.stringify(name)} seems to be cut to ${JSON.stringify(columns[position]?.name)}, since PostgreSQL keeps only ${LONGEST_NAME} bytes of a name; use a shorter prefix or alias`
  const available = namesOf(columns).exact
  return faulty(
    scope,
    faultAt(scope, undefined, { _tag: 'MissingColumn', message, available, column: name }),
    [position],
  )
}

const MOST_LISTED = 12

/** Suggests the closest of the names that there are, or else lists them. */
export function adviceOn(name: string | undefined, available: readonly string[], noun: string): string {
  const closest = name === undefined ? undefined : closestTo(name, available)
  if (closest !== undefined) return `did you mean ${JSON.stringify(closest)}?`
  const listed = available.slice(0, MOST_LISTED).map((other) => JSON.stringify(other))
  return `the ${noun}s are: ${listed.join(', ') || 'none'}${available.length > MOST_LISTED ? ', …' : ''}`
}

/** A `MissingColumn` with advice. */
export function missing(scope: Scope, finding: string, column?: string): Bound {
  const { state, view } = scope
  const available = namesOf(view?.columns ?? state.layout.columns).exact
  const message = `${finding}${view ? ` in table ${JSON.stringify(view.table)}` : ''}; ${adviceIn(scope, column, available)}`
  return faulty(
    scope,
    faultAt(scope, undefined, { _tag: 'MissingColumn', message, available, ...naming(column) }),
  )
}

function adviceIn(scope: Scope, name: string | undefined, available: readonly string[]): string {
  const { columns, source } = scope.state.layout
  if (columns.length === 0 && source === 'sql')
    return 'the statement gives no columns: add returning, or use update'
  if (scope.view?.advice) return scope.view.advice
  const [elsewhere] = scope.view && name !== undefined ? positionsOf(columns, name, false) : []
  if (elsewhere === undefined)
    return (
      adviceOn(name, available, nounIn(scope)) +
      (source === 'json' && name !== undefined && !closestTo(name, available)
        ? '; use ifMissing for a key that may be absent'
        : '')
    )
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
