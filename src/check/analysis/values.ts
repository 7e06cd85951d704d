// What the analysis knows of one value, and how it joins what it knows of several.
import { NEVER, shapesIn, type Nullness, type Parts, type Shape } from '../shape.js'

/** A `Shape`, with what only the analysis needs. */
export interface Value extends Shape {
  readonly parts?: ValueParts | undefined
  /** The name of a column or a member. */
  readonly name?: string | undefined
  /** It is NULL whenever it is there, so it says nothing of the type or the parts of what it is merged with. */
  readonly isBlank?: boolean | undefined
  /** It is JSON that was made of a plain SQL value, and so is not JSON's `null`. */
  readonly isJsonScalar?: boolean | undefined
}

/** A value with a name. */
export type Named = Value & { readonly name: string }

/** `Parts`, made of values. */
export type ValueParts = Parts<Value>

/** Nothing rules out NULL, and the reason is known. */
export const possible = (why: string): Nullness => ({ is: 'possible', why })

/** The analysis cannot tell. */
export const unknown = (why: string): Nullness => ({ is: 'unknown', why })

/** A value of which no more is known than this. */
export const plain = (nullness: Nullness, typeId?: number): Value => ({ nullness, typeId })

/** The element of an empty list. */
export const NOTHING: Value = { nullness: NEVER, typeId: undefined, isBlank: true }

const RANKS = { never: 0, unknown: 1, possible: 2 }

/** The nullness of what is NULL if any of these is. */
export function worst(all: readonly Nullness[]): Nullness {
  return all.reduce((found, next) => (RANKS[next.is] > RANKS[found.is] ? next : found), NEVER)
}

/** The nullness of what is NULL only if all of these are. There must be at least one. */
export function best(all: readonly Nullness[]): Nullness {
  return all.reduce((found, next) => (RANKS[next.is] < RANKS[found.is] ? next : found))
}

/** The nullness of each value. */
export const nullnessOf = (values: readonly Value[]): Nullness[] => values.map(({ nullness }) => nullness)

/** The same value, with one more way to be NULL. That way is the one to be told, if it is as bad. */
export const orNull = (value: Value, nullness: Nullness): Value => ({
  ...value,
  nullness: worst([nullness, value.nullness]),
})

/** The value at a position. A row that lacks it has columns which the server adds later, as `cycle` does. */
export const valueAt = (values: readonly Value[], index: number): Value =>
  values[index] ?? plain(unknown('the query does not show where this column comes from'))

/** The same parts, each of them changed. */
export function mapParts(parts: ValueParts, change: (value: Value, position: number) => Value): ValueParts {
  switch (parts.kind) {
    case 'object':
      return {
        ...parts,
        members: parts.members.map((each, at) => ({ ...change(each, at), name: each.name })),
      }
    case 'tuple':
      return { ...parts, items: parts.items.map(change) }
    case 'list':
      return { ...parts, element: change(parts.element, 0) }
    case 'record':
      return { ...parts, value: change(parts.value, 0) }
  }
}

/** Whether the query builds something inside it. An empty list or object does not count. */
export const isBuilt = ({ parts, opaque }: Value): boolean =>
  opaque !== undefined || (parts !== undefined && shapesIn(parts).some((part) => part !== NOTHING))

/** A value that is any one of these. */
export function merged(alternatives: readonly Value[]): Value {
  const nullness = worst(nullnessOf(alternatives))
  const values = alternatives.filter(({ isBlank }) => !isBlank)
  const [first] = values
  if (!first) return nullness.is === 'never' ? NOTHING : { ...NOTHING, nullness }
  if (values.length === 1) return { ...first, nullness }

  const hasOneOrigin = values.every(
    ({ origin }) => origin?.tableId === first.origin?.tableId && origin?.name === first.origin?.name,
  )
  const allParts = values.flatMap(({ parts }) => parts ?? [])
  const parts = allParts.length === values.length ? mergedParts(allParts) : undefined
  const why = values.find(({ opaque }) => opaque)?.opaque ?? 'its alternatives are built in different ways'
  return {
    nullness,
    typeId: values.every(({ typeId }) => typeId === first.typeId) ? first.typeId : undefined,
    origin: hasOneOrigin ? first.origin : undefined,
    parts,
    opaque: !parts && values.some(isBuilt) ? why : undefined,
    isJsonScalar: values.every(({ isJsonScalar }) => isJsonScalar),
  }
}

/** Is equal for parts that have the same kind, and the same names in the same order. */
const outlineOf = (parts: ValueParts): string =>
  JSON.stringify([
    parts.kind,
    parts.kind === 'object' ? parts.members.map(({ name }) => name) : shapesIn(parts).length,
  ])

function mergedParts(all: readonly ValueParts[]): ValueParts | undefined {
  const [first] = all
  if (first && all.every((parts) => outlineOf(parts) === outlineOf(first)))
    return mapParts(first, (_, position) => merged(all.map((parts) => valueAt(shapesIn(parts), position))))

  const inside = merged(all.flatMap(shapesIn))
  if (all.every(({ kind }) => kind === 'list' || kind === 'tuple')) return { kind: 'list', element: inside }
  const fitsRecord = (parts: ValueParts): boolean =>
    parts.kind === 'record' || (parts.kind === 'object' && parts.members.length === 0)
  return all.every(fitsRecord) ? { kind: 'record', value: inside } : undefined
}
