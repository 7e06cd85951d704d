// Which column a field reads, and the combinators that have a say in it.

import { aKind, kindOf } from '../column/values.js'
import type { Bound, Scope } from './binding.js'
import { faultAt, faulty, invalid } from './faults.js'
import { around, refusing, type Mapper } from './mapper.js'
import { closestTo, positionsOf } from './names.js'

type Modifier = <A>(mapper: Mapper<A>) => Mapper<A>

/** Reads the column of this name, ignoring only case, in place of the one that the key names. */
export function rename(column: string): Modifier {
  if (typeof column !== 'string') return refusing(`rename takes a name, got ${aKind(kindOf(column))}`)
  return pointing('rename', column)
}

/** Reads the column at this position, counted from 0. */
export function at(position: number): Modifier {
  if (!Number.isInteger(position) || position < 0) return refusing('at takes a whole number from 0')
  return pointing('at', position)
}

/** Puts a prefix before every name inside. Prefixes add up, outermost first. */
export function prefixed(prefix: string): Modifier {
  if (typeof prefix !== 'string') return refusing(`prefixed takes text, got ${aKind(kindOf(prefix))}`)
  return (mapper) =>
    around(
      mapper,
      ['prefixed', prefix],
      (bind) => (scope) => bind({ ...scope, prefix: scope.prefix + prefix }),
    )
}

function pointing(combinator: string, target: string | number): Modifier {
  return (mapper) =>
    around(mapper, [combinator, target], (bind) => (scope) => {
      const explicit = scope.explicit ?? (typeof target === 'string' ? scope.prefix + target : target)
      const bound = bind({ ...scope, explicit })
      if (bound.wanted <= 1) return bound
      const advice = 'apply it to one field, or use prefixed, or json(...) for a document'
      const message = `${combinator} names one column, but this mapper reads ${bound.wanted}; ${advice}`
      return invalid(message)(scope)
    })
}

/** The position of a field's column, or a mapper that reports why there is none. */
export function findColumn(scope: Scope): number | Bound {
  const { columns } = scope.layout
  const target = scope.explicit ?? scope.standsUnder
  if (typeof target === 'number') {
    return target < columns.length
      ? target
      : missing(scope, `there is no ${nounIn(scope)} at position ${target}`)
  }
  if (target === undefined) {
    if (columns.length === 1) return 0
    if (columns.length === 0) return missing(scope, `there is no ${nounIn(scope)} to read`)
    const advice = 'give it a name, or put it in a struct'
    return ambiguous(
      scope,
      [...columns.keys()],
      `a field with no name meets ${columns.length} columns; ${advice}`,
    )
  }
  const name = scope.explicit === undefined ? scope.prefix + target : target
  const positions = positionsOf(scope, name, scope.explicit !== undefined)
  if (positions.length === 1) return positions[0] as number
  const matching = JSON.stringify(name) + (scope.within === undefined ? '' : ` in column "${scope.within}"`)
  if (positions.length === 0) return missing(scope, `no ${nounIn(scope)} matches ${matching}`, name)
  const advice = 'give them different names, or pick one with at(n)'
  return ambiguous(
    scope,
    positions,
    `the ${nounIn(scope)}s at ${positions.join(' and ')} match ${matching}; ${advice}`,
    name,
  )
}

const nounIn = ({ within }: Scope): string => (within === undefined ? 'column' : 'key')

const MOST_LISTED = 12

/** A `MissingColumn` that suggests the closest name, or else lists the names that there are. */
export function missing(scope: Scope, finding: string, column?: string): Bound {
  const available = scope.layout.columns.map(({ name }) => name)
  const closest = column === undefined ? undefined : closestTo(column, available)
  const listed = available.slice(0, MOST_LISTED).map((name) => JSON.stringify(name))
  const rest = available.length > MOST_LISTED ? ', …' : ''
  const advice =
    closest === undefined
      ? `the ${nounIn(scope)}s are: ${listed.join(', ') || 'none'}${rest}`
      : `did you mean ${JSON.stringify(closest)}?`
  const givesNone = available.length === 0 && scope.layout.source === 'sql'
  const message = `${finding}; ${givesNone ? 'the statement gives no columns: add returning, or use update' : advice}`
  return faulty(
    scope,
    faultAt(scope, undefined, { _tag: 'MissingColumn', message, available, ...naming(column) }),
  )
}

function ambiguous(scope: Scope, positions: number[], message: string, column?: string): Bound {
  const fault = faultAt(scope, undefined, { _tag: 'AmbiguousColumn', message, positions, ...naming(column) })
  return { ...faulty(scope, fault), positions }
}

const naming = (column: string | undefined): { column?: string } => (column === undefined ? {} : { column })
