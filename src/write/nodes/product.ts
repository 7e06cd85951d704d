// Writes a struct, a tuple or an instance, property by property.
import { MOST_FAULTS } from '../../error/errors.js'
import { canonicalNumber } from '../../text/digits.js'
import { isPlainObject, kindOf } from '../../base/kinds.js'
import { parseJson } from '../../json/json.js'
import { Refusal, Thrown, WRONG_KIND } from '../../error/refusal.js'
import type { Part, Product } from '../../tree/node.js'
import { getterOf, ownValue, type Getter } from '../../tree/property.js'
import { keysWithin, propertiesOf, readsColumns } from '../../tree/questions.js'
import { failing, refuse, unwritable } from '../faults.js'
import type { Cell, Scope, Write, Writer } from '../writer.js'
import { lossCounter, swapIn } from './losses.js'

const NULL_KEY = new Refusal('one whose key is null', 'give it a key')
const CONTRADICTS = new Refusal('not that of another property on the same column', 'leave one of them out')
const AN_ARRAY = new Refusal(undefined, 'use insertAll or upsertAll for several values')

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

  const write: Write = (value, cells, state) => {
    if (!fits(value))
      return refuse(
        state,
        scope,
        expected,
        value,
        policy?.mode === 'row' && Array.isArray(value) && output._tag !== 'array' ? AN_ARRAY : WRONG_KIND,
      )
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
  if (deferred.length > 0) writer = failing(deferred)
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
  const lent = parts.flatMap(({ key, writer, scope }) =>
    key === undefined && (!keyedBy || scope.keyedBy) ? (writer.keyOf ?? []) : [],
  )
  if (own.length + lent.length === 0) return undefined
  return (cells) => {
    const key: Cell[] = [...own.map((slot) => cells[slot]), ...lent.map((keyOf) => keyOf(cells))]
    return key.every((cell) => cell === null)
      ? null
      : JSON.stringify(key.map((cell) => (typeof cell === 'string' ? comparable(cell) : null)))
  }
}

/** One text for the JSON values that reading takes for one key: equal numbers, and objects in any order. */
function comparable(text: string): string {
  const sorted = (_: string, part: unknown): unknown =>
    isPlainObject(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part
  return text.startsWith('{"') && !(parseJson(text) instanceof Refusal)
    ? JSON.stringify(JSON.parse(text), sorted)
    : canonicalNumber(text)
}
