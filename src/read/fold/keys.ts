// Turns cells into keys that `===` compares by value.
import { Buffer } from 'node:buffer'
import { isBytes, isPlainObject } from '../../base/kinds.js'
import { createHash } from 'node:crypto'
import { canonicalNumber } from '../../text/digits.js'
import { JsonContainer, parseJson } from '../../json/json.js'
import { JsonNumber } from '../../json/tokens.js'
import { Refusal } from '../../error/refusal.js'
import type { KeyOf, Scope } from '../bound.js'

/** The key that the cells at these positions make. It is NULL where all of them are. */
export function keyAt({ state: { layout, numbers, verbatim } }: Scope, positions: readonly number[]): KeyOf {
  // A Date would lose the microseconds that tell two keys apart.
  verbatim.push(...positions)
  const parts = positions.map((position): KeyOf => {
    const family = layout.columns[position]?.type?.family
    if (family === 'integer' || family === 'uuid') return (row) => row[position]
    if (family === 'json') return (row) => hashable(keyOfDocument(row[position] as string | null))
    const isNumber = family ? family === 'numeric' : numbers.includes(position)
    if (isNumber) return (row) => hashable(keyOfNumber(row[position]))
    return family ? (row) => hashable(row[position]) : (row) => hashable(keyOfValue(row[position]))
  })
  return joinKeys(parts)
}

/** The key that several make together. It is NULL where all of them are. */
export function joinKeys(parts: readonly KeyOf[]): KeyOf {
  if (parts.length > 1) return (row) => compositeKey(parts.map((part) => part(row)))
  // With no parts, all rows have the same key.
  return parts[0] ?? (() => '')
}

/** A key like no other. */
export function uniqueKey(): symbol {
  return Symbol()
}

/** One key for several. Each part carries its kind and length, so that no two lists of parts look alike. */
export function compositeKey(parts: readonly unknown[]): string | symbol | null {
  if (parts.every((part) => part === null)) return null
  let key = ''
  for (const part of parts) {
    if (typeof part === 'symbol') return part
    const text = String(part)
    key += `${text.length}${typeof part}${text}`
  }
  return hashable(key)
}

/** V8 hashes a longer string by its length alone, so that a `Map` would compare it with all of that length. */
const LONGEST_HASHED = 16383

function hashable<K>(key: K): K | string {
  if (typeof key !== 'string' || key.length <= LONGEST_HASHED) return key
  return `\0sha${createHash('sha256').update(key, 'utf16le').digest('base64')}`
}

function keyOfDocument(text: string | null): unknown {
  const document = text === null ? null : parseJson(text)
  return document instanceof Refusal ? uniqueKey() : keyOfValue(document)
}

// A key that stands for something other than text starts with '\0'. No text of PostgreSQL's holds that character,
// so the two kinds never collide.

/** One key for all ways to write a number: the double where that is exact, and otherwise the digits. */
function keyOfNumber(value: unknown): unknown {
  if (typeof value !== 'string' && typeof value !== 'bigint') return keyOfValue(value)
  const number = Number(value)
  const digits = canonicalNumber(String(value))
  const isExact = !Number.isNaN(number) && canonicalNumber(String(number)) === digits
  return isExact ? number : `\0${digits}`
}

function keyOfValue(value: unknown): unknown {
  if (Number.isNaN(value)) return '\0NaN'
  if (typeof value !== 'object' || value === null) return value ?? null
  if (value instanceof JsonNumber) return keyOfNumber(value.text)
  if (value instanceof JsonContainer) return `\0${value.text}`
  if (isBytes(value)) return `\0${Buffer.from(value).toString('hex')}`
  return `\0${JSON.stringify(value, comparable)}`
}

const identities = new WeakMap<object, number>()
let identityCount = 0

// An instance with no `toJSON` may hide its state, so it equals only itself. Merging unequal ones would lose data.
function comparable(_: string, part: unknown): unknown {
  if (typeof part === 'bigint') return `\0${part}`
  if (typeof part !== 'object' || part === null || Array.isArray(part)) return part
  if (isPlainObject(part)) return part
  if (!identities.has(part)) identities.set(part, identityCount++)
  return `\0#${identities.get(part)}`
}
