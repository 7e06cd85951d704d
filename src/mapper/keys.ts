// Turns cells into keys that `===` compares by value.
import { Buffer } from 'node:buffer'
import { canonicalNumber } from '../column/digits.js'
import { JsonNode, JsonNumber } from '../column/json-text.js'
import type { KeyOf, Layout } from './binding.js'

/** The key that the cells at these positions make. It is NULL where all of them are. */
export function keyAt(layout: Layout, positions: readonly number[]): KeyOf {
  const parts = positions.map((position): KeyOf => {
    if (layout.source !== 'sql') return (row) => keyOfValue(row[position])
    if (layout.columns[position]?.type?.family !== 'numeric') return (row) => row[position]
    return (row) => (row[position] === null ? null : canonicalNumber(row[position] as string))
  })
  if (parts.length > 1) return (row) => compositeKey(parts.map((part) => part(row)))
  return parts[0] ?? (() => '')
}

/** A key like no other. */
export function uniqueKey(): symbol {
  return Symbol()
}

/** One key for several. Each part carries its length, so that no two lists of parts run together. */
export function compositeKey(parts: readonly unknown[]): string | null {
  if (parts.every((part) => part === null)) return null
  let key = ''
  for (const part of parts) {
    const text = String(part)
    key += part === null ? '-' : `${text.length}:${text}`
  }
  return key
}

// No text of PostgreSQL's holds '\0', so what starts with it meets no key that is a string.
function keyOfValue(value: unknown): unknown {
  if (Number.isNaN(value)) return '\0NaN'
  if (typeof value !== 'object' || value === null) return value ?? null
  if (value instanceof JsonNumber) {
    const number = Number(value.text)
    const digits = canonicalNumber(value.text)
    return canonicalNumber(String(number)) === digits ? number : `\0${digits}`
  }
  if (value instanceof JsonNode) return `\0${value.text}`
  if (value instanceof Uint8Array) return `\0${Buffer.from(value).toString('hex')}`
  return `\0${JSON.stringify(value, (_, part: unknown) => (typeof part === 'bigint' ? `\0${part}` : part))}`
}
