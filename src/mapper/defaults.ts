// Values that stand in: for no column at all, for NULL, and for columns that are missing.
import type { output } from '../column/column-type.js'
import { columnless, readingWith, type Bound, type Reader, type Run, type Scope } from './binding.js'
import { BoundField } from './bound-field.js'
import { conversionFault, findingsFrom, invalid, report } from './faults.js'
import { around, isMapper, mapperOf, type Mapper } from './mapper.js'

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
  if (values.length === 0) return mapperOf(() => NOTHING, ['skip'])
  if (isMapper(values[0])) return mapperOf(invalid('skip takes no mapper; write skip() in its place'))
  return mapperOf((scope) => columnless(readerOf(values[0], scope, NOTHING)), ['skip', values[0]])
}

/** Stands in where the mapper's columns, or its key's, are all NULL. A function is called each time. */
export function withDefault<B extends Narrow>(value: Fallback<B>): <A>(mapper: Mapper<A>) => Mapper<A | B> {
  return (mapper) =>
    around(mapper, ['withDefault', value], (bind) => (scope) => {
      const bound = bind(scope)
      if (bound.positions.length === 0) return bound
      const { read, isNull } = bound
      const standIn = readerOf(value, scope, bound)
      if (bound instanceof BoundField)
        return new BoundField(bound.position, bound.convert, standIn, bound.onRefusal)
      return readingWith(bound, (row, run) => (isNull(row, run) ? standIn(row, run) : read(row, run)))
    })
}

/** Gives `null` where the mapper's columns, or its key's, are all NULL. */
export function nullable<A>(mapper: Mapper<A>): Mapper<A | null> {
  return withDefault(null)(mapper)
}

/** Stands in where none of the mapper's columns is in the result. A function is called each time. */
export function ifMissing<B extends Narrow>(value: Fallback<B>): <A>(mapper: Mapper<A>) => Mapper<A | B> {
  return (mapper) =>
    excusing(mapper, ['ifMissing', value], (scope, { read, lists }) => {
      const standIn = readerOf(value, scope, NOTHING)
      // Objects with one key need not have the same properties: a later one may bring children.
      const hasChildren = ({ group }: Run): boolean => lists.some(({ slot }) => group?.childrenAt(slot))
      return {
        read: (row, run) => (hasChildren(run) ? read(row, run) : standIn(row, run)),
        isNull: (_, run) => !hasChildren(run),
        lists: lists.map((list) => ({ ...list, keyOf: () => null })),
      }
    })
}

/** Has a class's property left as it is where its column is not in the result. */
export function optional<A>(mapper: Mapper<A>): Mapper<A> {
  return excusing(mapper, ['optional'], () => ({ isOmitted: true, isNull: () => true }))
}

function excusing<A>(
  mapper: Mapper<unknown>,
  ingredients: readonly unknown[],
  standIn: (scope: Scope, missing: Bound) => Partial<Bound>,
): Mapper<A> {
  return around(mapper, ingredients, (bind) => (scope) => {
    const findings = findingsFrom(scope)
    const bound = bind(scope)
    // A key is never excused: without its column, all rows would fold into one.
    if (bound.wanted === 0 || bound.positions.length > 0 || scope.isKey) return bound
    findings.setAside()
    return { ...bound, keyOf: bound.keyOf && (() => null), ...standIn(scope, bound) }
  })
}
