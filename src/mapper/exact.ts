import type { MappingError } from '../error/errors.js'
import { readingWith, type Bound, type Scope } from './binding.js'
import { failing, faultAt, subjectOf } from './faults.js'
import { around, type Mapper } from './mapper.js'

/** Makes each column that the mapper does not read an `UnexpectedColumn`. */
export function exact<A>(mapper: Mapper<A>): Mapper<A> {
  return around(mapper, ['exact'], (bind) => (scope) => {
    const bound = bind(scope)
    let { read } = bound
    const faultsOf = (whole: Bound): MappingError[] => {
      const faults = unreadColumns(scope, whole)
      if (faults.length > 0) read = failing(faults).read
      return faults
    }
    scope.survey.checks.push({ faultsOf, isSetAside: false })
    return readingWith(bound, (row, run) => read(row, run))
  })
}

// Inside a larger mapper it answers for the columns with its prefix, whichever part reads them.
function unreadColumns(scope: Scope, whole: Bound): MappingError[] {
  const read = new Set(whole.positions)
  const prefix = scope.prefix.toLowerCase()
  return scope.layout.columns.flatMap(({ name }, position) => {
    if (read.has(position) || !name.toLowerCase().startsWith(prefix)) return []
    const message = `nothing reads ${subjectOf(scope, position)}; map it, leave it out, or drop exact`
    return faultAt(scope, position, { _tag: 'UnexpectedColumn', message })
  })
}
