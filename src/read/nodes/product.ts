// Binds the nodes that are made of several others.
import type { Output, Pair, Part, Product } from '../../tree/node.js'
import { keysWithin, readsColumns } from '../../tree/questions.js'
import { withReader, type Bound, type List, type Reader, type Scope } from '../bound.js'
import { builderOf } from '../builder.js'
import { asPart, withKey } from '../fold/keyed.js'
import { missing } from '../lookup.js'
import { scopeOfProperty } from '../scopes.js'
import { expectContainer } from './expect-container.js'
import { instanceFaults } from './instance.js'

/** Binds a struct, a tuple or a class, and adds the key that `keyedBy` asks for. */
export function bindProduct({ output, parts }: Product, scope: Scope): Bound {
  const { state, keyedBy } = scope
  if (state.layout.isElement) return expectContainer(scope, output._tag === 'array' ? 'array' : 'object')
  const keyedParts: Bound[] = []
  const bounds = parts.map((part) => {
    const { key, node } = part
    if (key !== undefined) return asPart(scope, state.bind(node, scopeOfProperty(key, scope)))
    // An unnamed part identifies the product too: by its own `keyedBy`, or by the outer one's properties in it.
    const names = keysWithin(part, parts, keyedBy)
    const bound = state.bind(node, { ...scope, keyedBy: names })
    if (!bound.keyOf || (keyedBy && !names)) return asPart(scope, bound)
    keyedParts.push(bound)
    return asPart(scope, { ...bound, keyOf: undefined })
  })
  const whole = assemble(output, parts, bounds, scope)
  if (!keyedBy && keyedParts.length === 0) return whole
  const indexOf = (name: string): number => parts.findIndex(({ key }) => String(key) === name)
  const keys = (keyedBy ?? []).flatMap((name) => bounds[indexOf(name)] ?? [])
  return withKey(whole, keys, keyedParts, scope)
}

function assemble(output: Output, parts: readonly Part[], bounds: readonly Bound[], scope: Scope): Bound {
  const filled = parts.filter((_, index) => !bounds[index]?.isOmitted)
  const found = bounds.filter((bound) => !bound.isOmitted)
  if (output._tag === 'bean' && found.length === 0) {
    const names = parts.map(({ key }) => scope.prefix + key).join(', ')
    return missing(scope, `nothing matches a property of ${output.target.name || 'the class'} (${names})`)
  }
  const faults = 'target' in output ? instanceFaults(output.target, filled, found, scope) : undefined
  return combine(bounds, builderOf({ output, parts: filled, faults }, found, scope.state.layout))
}

/** Binds the `Applicative`'s `ap`. */
export function bindPair({ sides }: Pair, scope: Scope): Bound {
  const build = (bounds: readonly Bound[]): Reader =>
    builderOf(
      { output: { _tag: 'array' }, parts: sides.map((node, key) => ({ key, node })) },
      bounds,
      scope.state.layout,
    )
  const bounds = sides.map((side) => scope.state.bind(side, scope))
  const [only, other] = bounds.filter((_, index) => readsColumns(sides[index as 0 | 1]))
  // A mapper that is paired with a constant keeps its key, since `ap(of(f), m)` must equal `map(f)(m)`.
  if (only && !other) return withReader(only, build(bounds))
  const parts = bounds.map((side) => asPart(scope, side))
  return combine(parts, build(parts))
}

function combine(bounds: readonly Bound[], read: Reader): Bound {
  const positions: number[] = []
  const lists: List[] = []
  for (const bound of bounds) {
    for (const position of bound.positions) positions.push(position)
    for (const list of bound.lists) lists.push(list)
  }
  return { read, isNull: (row, state) => bounds.every((bound) => bound.isNull(row, state)), positions, lists }
}
