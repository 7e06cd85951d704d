// The combinators that fold a join's rows into parents and children.
import { ELEMENT, type Bound, type KeyOf, type List, type Reader, type Scope } from './binding.js'
import { faultAt, findingsFrom, invalid, report, subjectOf } from './faults.js'
import { readList, settle } from './groups.js'
import { keyAt, uniqueKey } from './keys.js'
import { around, refusing, type Mapper } from './mapper.js'

const NOTHING_TO_KEY = invalid('keyedBy applies to a struct or a ClassMapper')
const UNKEYED_CHILD = invalid("many takes one field or a keyed mapper; add keyedBy('id') to the child")

const PARTLY_KEYED_CHILD = invalid(
  "many over a sum needs a key on each variant; add keyedBy('id') to the others",
)
const SHARED_KEY = invalid(
  "a child of many is keyed by its parent's own key column, so that all but one would be lost; give it a prefix or other names",
)

/** Names the properties that identify an object. Rows with equal keys give one, filled from the first. */
export function keyedBy(...properties: [string, ...string[]]): <A>(mapper: Mapper<A>) => Mapper<A> {
  const areNames = properties.length > 0 && properties.every((property) => typeof property === 'string')
  if (!areNames) return refusing("keyedBy takes the names of properties, as in keyedBy('id')")
  return (mapper) =>
    around(mapper, ['keyedBy', ...properties], (bind) => (scope) => {
      const findings = findingsFrom(scope)
      const bound = bind({ ...scope, keyedBy: scope.keyedBy ?? properties })
      // An ill-formed part has no key either. Saying so too would point away from the cause.
      return bound.keyOf || findings.hasFlaw() ? bound : NOTHING_TO_KEY(scope)
    })
}

/** Folds a join's rows into a list in the enclosing keyed mapper. A child with a NULL key is left out. */
export function many<A>(child: Mapper<A>): Mapper<A[]> {
  return around(child, ['many'], (bind) => (scope) => {
    const findings = findingsFrom(scope)
    const bound = bind({ ...scope, path: [...scope.path, ELEMENT], keyedBy: undefined })
    const keyOf = bound.keyOf ?? (bound.isField ? keyAt(scope, bound.positions) : undefined)
    if (!keyOf && !scope.survey.opens) return findings.hasFlaw() ? bound : UNKEYED_CHILD(scope)
    if (bound.isPartlyKeyed) return PARTLY_KEYED_CHILD(scope)
    const slot = scope.survey.slots++
    return {
      read: (_, run) => readList(run.group?.childrenAt(slot)?.items ?? [], settle, run),
      isNull: (_, run) => !run.group?.childrenAt(slot),
      positions: bound.positions,
      wanted: bound.wanted,
      lists: [{ slot, keyOf: keyOf ?? (() => null), child: bound, isList: true }],
    }
  })
}

/** Gives a struct or an instance the key that the named ones of its properties make. */
export function withKey(
  scope: Scope,
  names: readonly string[],
  whole: Bound,
  properties: ReadonlyMap<string, Bound>,
): Bound {
  const positions: number[] = []
  for (const name of names) {
    const property = properties.get(name)
    if (!property || property.wanted === 0 || property.lists.length > 0) {
      const known = [...properties.keys()].join(', ')
      const flaw = property ? 'reads no column of its own' : `is none of the properties: ${known}`
      return invalid(`keyedBy names ${JSON.stringify(name)}, which ${flaw}`)(scope)
    }
    positions.push(...property.positions)
  }
  const [position] = positions
  // Where a key's column is missing, each row is a group of its own, and reports that when it is read.
  const isWhole = names.every((name) => properties.get(name)?.positions.length)
  if (!isWhole || position === undefined) return { ...whole, keyOf: uniqueKey }
  const sharesKey = ({ isList, child }: List): boolean =>
    isList && (child.keyPositions?.every((each) => positions.includes(each)) ?? false)
  if (whole.lists.some(sharesKey)) return SHARED_KEY(scope)
  const keyOf = keyAt(scope, positions)
  const isNull: Bound['isNull'] = (row) => keyOf(row) === null
  const read: Reader = (row, run) => {
    if (!isNull(row, run)) return whole.read(row, run)
    const message = `${subjectOf(scope, position)} holds NULL, expected a key; use nullable around the keyed mapper`
    const details = { _tag: 'TypeMismatch', message, expected: 'a key', actual: 'NULL', value: null } as const
    return report(run, faultAt({ ...scope, path: [...scope.path, ...names.slice(0, 1)] }, position, details))
  }
  return { ...whole, keyOf, keyPositions: positions, isNull, read }
}

/** A keyed part keeps its lists to itself: they fill only from the rows that have its key. */
export function asPart(scope: Scope, part: Bound): Bound {
  // Each part takes a slot, so that a list has the same one whatever keys an object has.
  const slot = scope.survey.slots++
  if (!part.keyOf || part.lists.length === 0) return part
  const keyOf: KeyOf = part.keyOf
  const read: Reader = (row, run) => {
    const siblings = run.group?.childrenAt(slot)
    const group = siblings?.items[siblings.indexOf(keyOf(row))]
    return group ? settle(group, run) : part.read(row, run)
  }
  return { ...part, read, keyOf: undefined, lists: [{ slot, keyOf, child: part, isList: false }] }
}
