import { Refusal } from '../column/column-type.js'
import { string } from '../column/text.js'
import {
  FAILED,
  isNullAt,
  type Bind,
  type Bound,
  type KeyOf,
  type List,
  type Row,
  type Scope,
} from './binding.js'
import { findingsFrom, invalid, refusalAt, report } from './faults.js'
import { fieldOf } from './field.js'
import { compositeKey, uniqueKey } from './keys.js'
import { bindOf, mapperOf, recipeOf, type Mapper } from './mapper.js'
import { unopened } from './unopened.js'
import { flawIn } from './product.js'

const UNLISTED = new Refusal('other text', 'add a variant for it')
const bindTag = bindOf(fieldOf(string))

/** Picks a variant by the text of a column. Any other text is a `TypeMismatch`. */
export function sum<A>(column: string, variants: { [K in keyof A]: Mapper<A[K]> }): Mapper<A[keyof A]> {
  if (typeof column !== 'string') return mapperOf(invalid("sum takes a column's name, and then the variants"))
  const flaw = flawIn('sum', variants)
  if (flaw) return mapperOf(flaw)
  const entries = Object.entries(variants)
  const binds = entries.map(([name, variant]) => [name, bindOf(variant)] as const)

  const bindSum: Bind = (scope) => {
    if (scope.layout.isElement) return unopened(scope, 'object')
    const tag = bindTag({ ...scope, explicit: scope.prefix + column })
    const findings = findingsFrom(scope)
    const bounds = new Map(binds.map(([name, bind]) => [name, bind(scope)]))
    // A result has the columns of all variants, but an object has only the keys of its own.
    if (scope.layout.source !== 'sql') findings.setAside()
    return choosing(scope, tag, bounds)
  }
  return mapperOf(bindSum, [
    'sum',
    column,
    ...entries.flatMap(([name, variant]) => [name, recipeOf(variant)]),
  ])
}

function choosing(scope: Scope, tag: Bound, variants: ReadonlyMap<unknown, Bound>): Bound {
  const all = [tag, ...variants.values()]
  const positions = all.flatMap((bound) => bound.positions)
  const [position = -1] = tag.positions
  const expected = [...variants.keys()].map((name) => JSON.stringify(name)).join(' | ')
  const isKeyed = all.some((bound) => bound.keyOf)
  if (isKeyed && all.some((bound) => !bound.keyOf && bound.lists.length > 0)) {
    return invalid("a variant with many needs a key where another has one; add keyedBy('id') to it")(scope)
  }

  const variantOf = (row: Row): Bound | undefined => variants.get(row[position])
  const identifying = [position, ...all.flatMap((bound) => bound.keyPositions ?? [])]
  const keyOf: KeyOf = (row) => {
    if (tag.positions.length > 0 && identifying.every((each) => isNullAt(row, each))) return null
    // A row whose variant has no key, or is unknown, must still be read.
    const key = variantOf(row)?.keyOf?.(row)
    return key === undefined ? uniqueKey() : key === null ? null : compositeKey([row[position], key])
  }
  const listsOf = (variant: Bound): List[] =>
    variant.lists.map((list) => ({
      ...list,
      keyOf: (row) => (variantOf(row) === variant ? list.keyOf(row) : null),
    }))

  return {
    read: (row, run) => {
      const name = tag.read(row, run)
      if (name === FAILED) return FAILED
      const variant = variants.get(name)
      return variant
        ? variant.read(row, run)
        : report(run, refusalAt(scope, position, expected, name, UNLISTED))
    },
    isNull: (row) => (isKeyed ? keyOf(row) === null : positions.every((other) => isNullAt(row, other))),
    positions,
    wanted: all.reduce((count, bound) => count + bound.wanted, 0),
    lists: [...variants.values()].flatMap(listsOf),
    keyOf: isKeyed ? keyOf : undefined,
    isPartlyKeyed:
      isKeyed && [...variants.values()].some((variant) => !variant.keyOf || variant.isPartlyKeyed),
  }
}
