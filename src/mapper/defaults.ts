// Values that stand in: for no column at all, for NULL, and for columns that are missing.
import type { output } from '../column/column-type.js'
import { columnless, type Bind, type Bound, type Reader, type Scope } from './binding.js'
import { conversionFault, invalid, report, setAside } from './faults.js'
import { bindOf, isMapper, mapperOf, type Mapper } from './mapper.js'

/** A value, or a function that is called each time one is needed. */
type Fallback<B> = B | (() => B)

/** Any value; keeps a literal's type from widening. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it means any value but null
type Narrow = string | {} | null | undefined

type NoMapper =
  string | number | bigint | boolean | symbol | null | undefined | (object & { readonly [output]?: never })

function readerOf(fallback: unknown, scope: Scope, input: Bound): Reader {
  if (typeof fallback !== 'function') return () => fallback
  return (_, run) => {
    try {
      return (fallback as () => unknown)()
    } catch (cause) {
      return report(run, conversionFault(scope, input, 'the fallback threw for', cause))
    }
  }
}

const NOTHING = columnless(() => null)

/** Reads no column, and gives `null`. */
export function skip(): Mapper<null>
/** Reads no column, and gives the value. A function is called for each row. */
export function skip<B extends NoMapper>(value: Fallback<B>): Mapper<B>
export function skip(...values: unknown[]): Mapper<unknown> {
  if (values.length === 0) return mapperOf(() => NOTHING)
  if (isMapper(values[0])) return mapperOf(invalid('skip takes no mapper; write skip() in its place'))
  return mapperOf((scope) => columnless(readerOf(values[0], scope, NOTHING)))
}

/** Stands in where the mapper's columns, or its key's, are all NULL. A function is called each time. */
export function withDefault<B extends Narrow>(value: Fallback<B>): <A>(mapper: Mapper<A>) => Mapper<A | B> {
  return (mapper) => {
    const bind = bindOf(mapper)
    return mapperOf((scope) => {
      const bound = bind(scope)
      if (bound.positions.length === 0) return bound
      const { read, isNull, cell } = bound
      const standIn = readerOf(value, scope, bound)
      if (cell?.read === read) return { ...bound, read: cell.readOr(standIn) }
      return { ...bound, read: (row, run) => (isNull(row, run) ? standIn(row, run) : read(row, run)) }
    })
  }
}

/** Gives `null` where the mapper's columns, or its key's, are all NULL. */
export function nullable<A>(mapper: Mapper<A>): Mapper<A | null> {
  return withDefault(null)(mapper)
}

/** Stands in where none of the mapper's columns is in the result. A function is called each time. */
export function ifMissing<B extends Narrow>(value: Fallback<B>): <A>(mapper: Mapper<A>) => Mapper<A | B> {
  return (mapper) =>
    mapperOf(excusing(bindOf(mapper), (scope) => ({ read: readerOf(value, scope, NOTHING) })))
}

/** Has a class's property left as it is where its column is not in the result. */
export function optional<A>(mapper: Mapper<A>): Mapper<A> {
  return mapperOf(excusing(bindOf(mapper), () => ({ isOmitted: true })))
}

function excusing(bind: Bind, standIn: (scope: Scope) => Partial<Bound>): Bind {
  return (scope) => {
    const faultsBefore = scope.survey.faults.length
    const bound = bind(scope)
    // A key is never excused: without its column, all rows would fold into one.
    if (bound.wanted === 0 || bound.positions.length > 0 || scope.isKey) return bound
    setAside(scope, faultsBefore)
    return { ...bound, isNull: () => true, lists: [], keyOf: bound.keyOf && (() => null), ...standIn(scope) }
  }
}
