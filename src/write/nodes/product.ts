// Writes a struct, a tuple or an instance, property by property.
import { MOST_FAULTS } from '../../error/errors.js'
import { canonicalNumber } from '../../text/digits.js'
import { isPlainObject, kindOf } from '../../base/kinds.js'
import { parseJson } from '../../json/json.js'
import { Refusal, Thrown, WRONG_KIND } from '../../error/refusal.js'
import type { Node, Part, Product } from '../../tree/node.js'
import { getterOf, hasOnlyPrivateField, hasReader, ownValue, type Getter } from '../../tree/property.js'
import { keysWithin, propertiesOf, readsColumns } from '../../tree/questions.js'
import { failing, refuse, unwritable } from '../faults.js'
import type { Cell, Scope, Write, Writer, WriteState } from '../writer.js'
import { LOSS, lossCounter, swapIn } from './losses.js'

const NULL_KEY = new Refusal('one whose key is null', 'give it a key')
const CONTRADICTS = new Refusal('not that of another property on the same column', 'leave one of them out')
const AN_ARRAY = new Refusal(undefined, 'use insertAll or upsertAll for several values')
const NO_GETTER = new Refusal('in a private field that has no getter', 'give the class a getter for it')
const NO_MEMBER = new Refusal(undefined, 'give the class a getter or a public field for it, and set that')
const NAMELESS =
  "an argument of construct with no name cannot be written; name its property, as in ['id', field(int)]"

interface BoundPart {
  readonly key: Part['key']
  readonly scope: Scope
  readonly writer: Writer
  readonly get: Getter
  readonly mayBeAbsent: boolean
  /** Whether an instance keeps the property where it cannot be read. */
  readonly isHidden?: ((instance: object) => boolean) | undefined
}

/** Binds a struct, a tuple or a class. */
export function bindProduct(product: Product, scope: Scope): Writer {
  const { output } = product
  const { policy, keyedBy } = scope
  const isWritten = ({ key, isReplaced }: Part): boolean =>
    !isReplaced && !policy?.generated.includes(String(key))
  const swap = swapIn(product)
  if (swap) return unwritable(scope, swap)
  let parts = product.parts.filter(isWritten).map((part) => bindPart(part, product, scope))
  const slots = parts.flatMap(({ writer }) => writer.slots)
  if (policy?.mode === 'where') parts = parts.map(agreeing)
  else if (policy?.mode !== 'params') checkSlots(parts)

  // In a sum's trial, the cheap parts come first, so that a wrong variant is left before its containers are entered.
  const cheapFirst = parts.toSorted((a, b) => Number(a.writer.isDeep) - Number(b.writer.isDeep))
  const lossesOf = scope.partOf ? undefined : lossCounter(product)
  const keyOf = keyFrom(parts, keyedBy)
  const expected = output._tag === 'array' ? `an array of ${product.parts.length}` : 'an object'
  const fits = (value: unknown): value is object =>
    output._tag === 'array'
      ? Array.isArray(value) && value.length === product.parts.length
      : kindOf(value) === 'object'
  const expectsOneRow = policy?.mode === 'row' && output._tag !== 'array'

  const write: Write = (value, cells, state) => {
    if (!fits(value)) {
      const refusal = expectsOneRow && Array.isArray(value) ? AN_ARRAY : WRONG_KIND
      return refuse(state, scope, expected, value, refusal)
    }
    const faultCount = state.faults.length
    if (state.losses !== undefined && lossesOf) state.losses += lossesOf(value)
    const isTrial = state.losses !== undefined
    for (const part of isTrial ? cheapFirst : parts) {
      const hasLostTrial = isTrial && (state.faults.length > faultCount || state.losses === LOSS.ruledOut)
      if (part.writer.isDeep && (hasLostTrial || state.faults.length >= MOST_FAULTS)) return
      let property: unknown
      try {
        property = part.get(value)
      } catch (cause) {
        refuse(state, part.scope, expected, undefined, new Thrown('a getter threw for', cause))
        continue
      }
      if (property === undefined) writeAbsent(part, value, cells, state)
      else part.writer.write(property, cells, state)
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
    properties: new Map(parts.flatMap(slotsByProperty)),
    variantSlots: parts.flatMap(({ key, writer }) => (key === undefined ? (writer.variantSlots ?? []) : [])),
    isDeep: parts.some(({ writer }) => writer.isDeep),
  }
}

/** Writes a property that a value does not show. An instance may well have it, where nothing can read it. */
function writeAbsent(part: BoundPart, value: object, cells: Cell[], state: WriteState): void {
  const { scope, writer, mayBeAbsent, isHidden } = part
  if (isHidden?.(value)) return refuse(state, scope, 'a value', undefined, NO_GETTER)
  if (mayBeAbsent) return
  const faultCount = state.faults.length
  writer.write(undefined, cells, state)
  const mayBeHidden = isHidden !== undefined && !isPlainObject(value) && !hasReader(value, String(part.key))
  if (mayBeHidden && state.faults.splice(faultCount).length > 0)
    refuse(state, scope, 'a value', undefined, NO_MEMBER)
}

function slotsByProperty({ key, writer }: BoundPart): [string, readonly number[]][] {
  return key === undefined ? [...(writer.properties ?? [])] : [[String(key), writer.slots]]
}

function bindPart(part: Part, product: Product, outer: Scope): BoundPart {
  const isInstance = outer.partOf === 'instance' || 'target' in product.output
  if (part.key !== undefined) return bindProperty(part.key, part.node, isInstance, outer)

  // A part with no key is given the whole value, and takes its own properties from that.
  const scope: Scope = {
    ...outer,
    keyedBy: keysWithin(part, product.parts, outer.keyedBy),
    partOf: isInstance ? 'instance' : 'object',
  }
  const { node } = part
  const isNameless =
    product.output._tag === 'constructed' && propertiesOf(node).length === 0 && readsColumns(node)
  const writer = isNameless ? unwritable(scope, NAMELESS) : outer.state.bind(node, scope)
  return { key: undefined, scope, writer, get: (value) => value, mayBeAbsent: false }
}

function bindProperty(key: string | number, node: Node, isInstance: boolean, outer: Scope): BoundPart {
  const { state, policy } = outer
  const scope = {
    ...outer,
    path: [...outer.path, key],
    propertyKey: key,
    keyedBy: undefined,
    policy: undefined,
    partOf: undefined,
  }
  const before = state.faults.length
  const bound = state.bind(node, scope)
  // In all but a row, a property that cannot be written is at fault only when it is used.
  const deferred = policy && policy.mode !== 'row' ? state.faults.splice(before) : []
  const writer = deferred.length > 0 ? failing(deferred) : bound
  const isPartial = policy?.mode === 'changes' || policy?.mode === 'where'
  const mayBeAbsent = isPartial || policy?.optional.includes(String(key)) === true
  if (!isInstance) return { key, scope, writer, get: plainGetterOf(key), mayBeAbsent }
  const isStored = bound.slots.length > 0
  const isHidden = (instance: object): boolean => isStored && hasOnlyPrivateField(instance, String(key))
  return { key, scope, writer, get: getterOf(String(key)), mayBeAbsent, isHidden }
}

function plainGetterOf(key: string | number): Getter {
  if (key in Object.prototype) return (value) => ownValue(value, key)
  return (value) => (value as Record<string, unknown>)[key]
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

/** In a `where`, two properties may be on one column. The later one must then not replace the other's condition. */
function agreeing(part: BoundPart): BoundPart {
  const { writer, scope } = part
  const write: Write = (value, cells, state) => {
    const before = writer.slots.map((slot) => cells[slot])
    writer.write(value, cells, state)
    if (writer.slots.some((slot, index) => before[index] !== undefined && before[index] !== cells[slot]))
      refuse(state, scope, 'the same value', value, CONTRADICTS)
  }
  return { ...part, writer: { ...writer, write } }
}

function keyFrom(parts: readonly BoundPart[], keyedBy: readonly string[] | undefined): Writer['keyOf'] {
  const own = parts.flatMap(({ key, writer }) =>
    key !== undefined && keyedBy?.includes(String(key)) ? writer.slots : [],
  )
  // A part with no name adds its key: its own, or the properties of the outer `keyedBy` that it holds.
  const unnamed = parts.filter(({ key, scope }) => key === undefined && (!keyedBy || scope.keyedBy))
  const inner = unnamed.flatMap(({ writer }) => writer.keyOf ?? [])
  if (own.length + inner.length === 0) return undefined
  return (cells) => {
    const key: Cell[] = [...own.map((slot) => cells[slot]), ...inner.map((keyOf) => keyOf(cells))]
    if (key.every((cell) => cell === null)) return null
    return JSON.stringify(key.map((cell) => (typeof cell === 'string' ? comparable(cell) : null)))
  }
}

/** One text for the JSON values that reading takes for one key: equal numbers, and objects in any order. */
function comparable(text: string): string {
  const isObject = text.startsWith('{"') && !(parseJson(text) instanceof Refusal)
  return isObject ? JSON.stringify(JSON.parse(text), withSortedKeys) : canonicalNumber(text)
}

function withSortedKeys(_key: string, part: unknown): unknown {
  if (!isPlainObject(part)) return part
  return Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1)))
}
