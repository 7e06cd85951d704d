// Writes a struct, a tuple or an instance, property by property.
import { isPlainObject, kindOf } from '../../column/values.js'
import { MOST_FAULTS } from '../../error/errors.js'
import { report } from '../../read/faults.js'
import { Refusal, Thrown, WRONG_KIND } from '../../text/refusal.js'
import type { Output, Part, Product } from '../../tree/node.js'
import { getterOf, ownValue, type Getter } from '../../tree/property.js'
import { keysWithin, propertiesOf, readsColumns } from '../../tree/questions.js'
import { refuse, unwritable } from '../faults.js'
import { slotless, type Cell, type Scope, type Write, type Writer } from '../writer.js'

const NULL_KEY = new Refusal('one whose key is null', 'give it a key')
/** Counts as more than all the properties that an object could lose. */
const OTHER_CLASS = 1e6

interface BoundPart {
  readonly key: Part['key']
  readonly scope: Scope
  readonly writer: Writer
  readonly get: Getter
  readonly mayBeAbsent: boolean
}

/** Binds a struct, a tuple or a class. */
export function bindProduct(product: Product, scope: Scope): Writer {
  const { output } = product
  const { policy, keyedBy } = scope
  const isWritten = ({ key, isReplaced }: Part): boolean =>
    !isReplaced && !policy?.generated.includes(String(key))
  const parts = product.parts.filter(isWritten).map((part) => bindPart(part, product, scope))
  const slots = parts.flatMap(({ writer }) => writer.slots)
  if (policy?.mode !== 'params' && policy?.mode !== 'where') checkSlots(parts)

  // In a sum's trial, the cheap parts come first, so that a wrong variant is left before its containers are entered.
  const cheapFirst = parts.toSorted((a, b) => Number(a.writer.isDeep) - Number(b.writer.isDeep))
  const lossesOf = scope.partOf ? undefined : lossCounter(product)
  const keyOf = keyFrom(parts, keyedBy)
  const expected = output._tag === 'array' ? `an array of ${product.parts.length}` : 'an object'
  const fits = (value: unknown): value is object =>
    output._tag === 'array'
      ? Array.isArray(value) && value.length === product.parts.length
      : kindOf(value) === 'object'

  const write: Write = (value, cells, state) => {
    if (!fits(value)) return refuse(state, scope, expected, value, WRONG_KIND)
    const faultCount = state.faults.length
    if (state.losses !== undefined && lossesOf) state.losses += lossesOf(value)
    for (const part of state.losses === undefined ? parts : cheapFirst) {
      const hasFailed =
        state.losses !== undefined && (state.faults.length > faultCount || state.losses === Infinity)
      if (part.writer.isDeep && (hasFailed || state.faults.length >= MOST_FAULTS)) return
      let property: unknown
      try {
        property = part.get(value)
      } catch (cause) {
        refuse(state, part.scope, expected, undefined, new Thrown('a getter threw for', cause))
        continue
      }
      if (property !== undefined || !part.mayBeAbsent) part.writer.write(property, cells, state)
    }
    if (keyedBy && state.faults.length === faultCount && keyOf?.(cells) === null)
      refuse(state, scope, expected, value, NULL_KEY)
  }
  return {
    write,
    slots,
    isNull: keyOf
      ? (cells) => keyOf(cells) === null
      : (cells) => parts.every(({ writer }) => writer.isNull(cells)),
    keyOf,
    properties: new Map(
      parts.flatMap(({ key, writer }) =>
        key === undefined ? [...(writer.properties ?? [])] : [[String(key), writer.slots]],
      ),
    ),
    isDeep: parts.some(({ writer }) => writer.isDeep),
  }
}

function bindPart(part: Part, { output, parts }: Product, outer: Scope): BoundPart {
  const { key, node } = part
  const { state, policy } = outer
  const isInstance = outer.partOf === 'instance' || 'target' in output
  if (key === undefined) {
    const scope: Scope = {
      ...outer,
      keyedBy: keysWithin(part, parts, outer.keyedBy),
      partOf: isInstance ? 'instance' : 'object',
    }
    const isNameless = output._tag === 'constructed' && propertiesOf(node).length === 0 && readsColumns(node)
    const writer = isNameless
      ? unwritable(
          scope,
          "an argument of construct with no name cannot be written; name its property, as in ['id', field(int)]",
        )
      : state.bind(node, scope)
    return { key, scope, writer, get: (value) => value, mayBeAbsent: false }
  }
  const scope = {
    ...outer,
    path: [...outer.path, key],
    propertyKey: key,
    keyedBy: undefined,
    policy: undefined,
    partOf: undefined,
  }
  const before = state.faults.length
  let writer = state.bind(node, scope)
  const deferred = policy && policy.mode !== 'row' ? state.faults.splice(before) : []
  if (deferred.length > 0) writer = slotless((_value, _cells, writing) => void report(writing, ...deferred))
  const mayBeAbsent =
    policy?.mode === 'changes' || policy?.mode === 'where' || policy?.optional.includes(String(key)) === true
  const get: Getter = isInstance
    ? getterOf(String(key))
    : key in Object.prototype
      ? (value) => ownValue(value, key)
      : (value) => (value as Record<string, unknown>)[key]
  return { key, scope, writer, get, mayBeAbsent }
}

function checkSlots(parts: readonly BoundPart[]): void {
  const owners = new Map<number, BoundPart>()
  for (const part of parts) {
    const other = part.writer.slots.map((slot) => owners.get(slot)).find((owner) => owner && owner !== part)
    const named = other?.key === undefined ? 'another property' : JSON.stringify(other.key)
    if (other)
      unwritable(
        part.scope,
        `it writes the same column as ${named}; give one of them a prefix or another name, or list it in generated`,
      )
    for (const slot of part.writer.slots) owners.set(slot, part)
  }
}

function keyFrom(parts: readonly BoundPart[], keyedBy: readonly string[] | undefined): Writer['keyOf'] {
  const own = parts.flatMap(({ key, writer }) =>
    key !== undefined && keyedBy?.includes(String(key)) ? writer.slots : [],
  )
  const lent = parts.flatMap(({ key, writer, scope }) =>
    key === undefined && (!keyedBy || scope.keyedBy) ? (writer.keyOf ?? []) : [],
  )
  if (own.length + lent.length === 0) return undefined
  return (cells) => {
    const key: Cell[] = [...own.map((slot) => cells[slot]), ...lent.map((keyOf) => keyOf(cells))]
    return key.every((cell) => cell === null)
      ? null
      : JSON.stringify(key.map((cell) => (typeof cell === 'string' ? cell : null)))
  }
}

/** Counts what of a value a product would not give back: its other properties, or its class. */
function lossCounter(product: Product): (value: object) => number {
  const output: Output = product.output
  let names: string[] | undefined
  return (value) => {
    if (output._tag === 'array') return 0
    if ('target' in output && !isPlainObject(value))
      return Object.getPrototypeOf(value) === output.target.prototype
        ? 0
        : value instanceof output.target
          ? 1
          : OTHER_CLASS
    const known = (names ??= propertiesOf(product))
    const lost = Object.entries(value).filter(
      ([name, property]) => property !== undefined && !known.includes(name),
    ).length
    // A plain object may stand for an instance, and an instance for a plain object, but its own kind comes first.
    return lost + ('target' in output === isPlainObject(value) ? 0.5 : 0)
  }
}
