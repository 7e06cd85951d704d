// How the values of plain objects and JSON documents are told apart and shown.
import { JsonContainer, JsonNode, JsonNumber } from './json-text.js'

/** A value's kind, for an error: `'string'`, `'array'`, `'Date'`, `'NULL'` and the like. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return 'NULL'
  if (value instanceof JsonNumber) return 'number'
  if (value instanceof JsonContainer) return value.keys ? 'object' : 'array'
  if (Array.isArray(value)) return 'array'
  if (value instanceof Date) return 'Date'
  return value instanceof Uint8Array ? 'Uint8Array' : typeof value
}

/** A kind with its article, as in "an array". */
export function aKind(kind: string): string {
  return kind === 'NULL' ? kind : `${/^[aeiou]/.test(kind) ? 'an' : 'a'} ${kind}`
}

/** A part of a JSON document as `JSON.parse` gives it. Any other value stays as it is. */
export function plainValueOf(value: unknown): unknown {
  return value instanceof JsonNode ? JSON.parse(value.text) : value
}
