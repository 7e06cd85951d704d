// Mappers that are made of several others.
import { aKind, kindOf } from '../column/values.js'
import type { Bind, Bound, List, Scope } from './binding.js'
import { builderOf } from './builder.js'
import { invalid } from './faults.js'
import { asPart, withKey } from './folding.js'
import { bindOf, isMapper, mapperOf, recipeOf, type Mapper } from './mapper.js'
import type { Shape } from './output.js'
import { unopened } from './unopened.js'

/** A mapper under a struct's key, a class's property or a tuple's index. */
export interface Part {
  readonly key: string | number
  readonly bind: Bind
}

/** Reads an object with a property for each mapper. A field with no name takes its key's. */
export function struct<A>(properties: { [K in keyof A]: Mapper<A[K]> }): Mapper<{ [K in keyof A]: A[K] }> {
  const flaw = flawIn('struct', properties)
  if (flaw) return mapperOf(flaw)
  const keys = Object.keys(properties)
  const mappers = keys.map((key) => properties[key as keyof A])
  const parts = keys.map((key, index) => ({ key, bind: bindOf(mappers[index]) }))
  const bind = product('object', parts, ({ layout }, bounds) =>
    combine({ kind: 'object', keys, isFromObject: layout.source === 'object' }, bounds),
  )
  return mapperOf(bind, ['struct', ...keys, ...mappers.map(recipeOf)])
}

/** Reads an array with an item for each mapper. A field with no name reads the column at its index. */
export function tuple<A extends readonly unknown[]>(...items: { [K in keyof A]: Mapper<A[K]> }): Mapper<A> {
  const parts = items.map((item, key) => ({ key, bind: bindOf(item) }))
  const bind = product('array', parts, (_, bounds) => combine({ kind: 'array' }, bounds))
  return mapperOf(bind, ['tuple', ...items.map(recipeOf)])
}

/** The `InvalidMapper` for an argument that is not an object of mappers. */
export function flawIn(combinator: string, mappers: unknown): Bind | undefined {
  if (kindOf(mappers) === 'object' && !isMapper(mappers)) return undefined
  const got = isMapper(mappers) ? 'a mapper' : aKind(kindOf(mappers))
  return invalid(`${combinator} takes an object of mappers, got ${got}`)
}

/** Binds each part under its key, has `assemble` join them, and adds the key that `keyedBy` asks for. */
export function product(
  opens: 'object' | 'array',
  parts: readonly Part[],
  assemble: (scope: Scope, bounds: readonly Bound[]) => Bound,
): Bind {
  return (scope) => {
    if (scope.layout.isElement) return unopened(scope, opens)
    const bounds = parts.map(({ key, bind }) => {
      const isKey = scope.isKey || (scope.keyedBy?.includes(String(key)) ?? false)
      return asPart(
        scope,
        bind({ ...scope, path: [...scope.path, key], standsUnder: key, keyedBy: undefined, isKey }),
      )
    })
    const whole = assemble(scope, bounds)
    if (!scope.keyedBy) return whole
    return withKey(
      scope,
      scope.keyedBy,
      whole,
      new Map(parts.map(({ key }, index) => [String(key), bounds[index] as Bound])),
    )
  }
}

/** One mapper that builds a shape of the values of several. */
export function combine(shape: Shape, bounds: readonly Bound[]): Bound {
  const filled: Bound[] = []
  const positions: number[] = []
  const lists: List[] = []
  let wanted = 0
  for (const bound of bounds) {
    if (!bound.isOmitted) filled.push(bound)
    positions.push(...bound.positions)
    lists.push(...bound.lists)
    wanted += bound.wanted
  }
  return {
    read: builderOf(shape, filled),
    isNull: (row, run) => {
      for (const bound of bounds) if (!bound.isNull(row, run)) return false
      return true
    },
    positions,
    wanted,
    lists,
  }
}
