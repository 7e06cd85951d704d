import type { MappingError } from '../../error/errors.js'
import type { Exact } from '../../tree/node.js'
import { withReader, type Bound, type Scope } from '../bound.js'
import { failing, faultAt, subjectOf } from '../faults.js'

/** Binds `exact`. Which columns are unread is known only once the whole mapper is bound. */
export function bindExact({ inner }: Exact, scope: Scope): Bound {
  const bound = scope.state.bind(inner, scope)
  let { read } = bound
  const faultsOf = (whole: Bound): MappingError[] => {
    const faults = unreadColumns(scope, whole)
    if (faults.length > 0) read = failing(faults).read
    return faults
  }
  scope.state.lateChecks.push({ faultsOf, isDeferred: false })
  return withReader(bound, (row, state) => read(row, state))
}

// Inside a larger mapper it checks only the columns with its prefix and of its table, and any part may read them.
function unreadColumns(scope: Scope, whole: Bound): MappingError[] {
  const read = new Set(whole.positions)
  const prefix = scope.prefix.toLowerCase()
  return scope.state.layout.columns.flatMap(({ name }, position) => {
    const isOfTable = scope.view?.positions.includes(position) ?? true
    const isChecked = isOfTable && name.toLowerCase().startsWith(prefix)
    if (!isChecked || read.has(position)) return []
    const message = `nothing reads ${subjectOf(scope, position)}; map it, leave it out, or drop exact`
    return faultAt(scope, position, { _tag: 'UnexpectedColumn', message })
  })
}
