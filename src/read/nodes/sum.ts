import { unlisted } from '../../column/text.js'
import type { Sum } from '../../tree/node.js'
import { TAG } from '../../tree/tag.js'
import { FAILED, isNullAt, type Bound, type KeyOf, type List, type Row, type Scope } from '../bound.js'
import { deferrer, refusalAt, report } from '../faults.js'
import { compositeKey, uniqueKey } from '../fold/keys.js'
import { expectContainer } from './expect-container.js'

/** Binds `sum`. */
export function bindSum({ column, variants }: Sum, scope: Scope): Bound {
  const { layout, bind } = scope.state
  if (layout.isElement) return expectContainer(scope, 'object')
  const tag = bind(TAG, { ...scope, explicit: scope.prefix + column })
  const deferFaults = deferrer(scope)
  const bounds = new Map([...variants].map(([name, variant]) => [name, bind(variant, scope)]))
  for (const { positions } of bounds.values()) scope.state.nullable.push(...positions)
  // A result has the columns of all variants, but an object has only the keys of its own.
  if (layout.source !== 'sql') deferFaults()
  return choosing(scope, tag, bounds)
}

function choosing(scope: Scope, tag: Bound, variants: ReadonlyMap<unknown, Bound>): Bound {
  const all = [tag, ...variants.values()]
  const positions = all.flatMap((bound) => bound.positions)
  const [position = -1] = tag.positions
  const expected = [...variants.keys()].map((name) => JSON.stringify(name)).join(' | ')
  const isKeyed = all.some((bound) => bound.keyOf)

  const variantOf = (row: Row): Bound | undefined => variants.get(row[position])
  const identifying = [position, ...all.flatMap((bound) => bound.keyPositions ?? [])]
  const keyOf: KeyOf = (row) => {
    if (tag.positions.length > 0 && identifying.every((each) => isNullAt(row, each))) return null
    // A row whose variant has no key, or is unknown, must still be read.
    const key = variantOf(row)?.keyOf?.(row)
    if (key === undefined) return uniqueKey()
    return key === null ? null : compositeKey([row[position], key])
  }
  const listsOf = (variant: Bound): List[] =>
    variant.lists.map((list) => ({
      ...list,
      keyOf: (row) => (variantOf(row) === variant ? list.keyOf(row) : null),
    }))

  return {
    read: (row, state) => {
      const name = tag.read(row, state)
      if (name === FAILED) return FAILED
      const variant = variants.get(name)
      if (variant) return variant.read(row, state)
      const refusal = unlisted(name as string, variants, 'add a variant for it')
      return report(state, ...refusalAt(scope, position, expected, name, refusal))
    },
    isNull: (row) => (isKeyed ? keyOf(row) === null : positions.every((other) => isNullAt(row, other))),
    positions,
    lists: [...variants.values()].flatMap(listsOf),
    keyOf: isKeyed ? keyOf : undefined,
  }
}
