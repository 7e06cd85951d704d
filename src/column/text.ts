import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { mark } from '../base/copies.js'
import { Refusal, WRONG_KIND } from '../error/refusal.js'
import { columnType, identity, readingText, writingText, type ColumnType } from './column-type.js'

/** Text, an enum, a `uuid`, or the server's text of a type such as `inet` or `interval`. */
export const string: ColumnType<string> = columnType({
  name: 'string',
  zero: '',
  families: ['text', 'uuid', 'time', 'interval', 'vector', 'range', 'multirange', 'composite', 'other'],
  ...readingText(identity),
  ...writingText(identity),
})

const UNPAD = 'char(n) pads with spaces, so cast the column to text'
const NOT_ONE_CHARACTER = new Refusal('text that is not one character long', 'use string')
const PADDED_CHARACTER = new Refusal('a character with padding after it', UNPAD)

function oneCharacter(text: string): string | Refusal {
  if (/^.$/su.test(text)) return text
  return /^. +$/su.test(text) ? PADDED_CHARACTER : NOT_ONE_CHARACTER
}

/** Text of one character. */
export const char: ColumnType<string> = columnType({
  name: 'char',
  zero: '\0',
  families: ['text'],
  ...readingText(oneCharacter),
  ...writingText(oneCharacter),
})

const PADDED = new Refusal('a listed value with padding after it', UNPAD)

/** Why text is none of the listed values. `advice` is for text that is more than padded. */
export function unlisted(text: string, listed: { has(text: string): boolean }, advice: string): Refusal {
  return text.endsWith(' ') && listed.has(text.trimEnd()) ? PADDED : new Refusal('other text', advice)
}

/** Text or an enum that is one of the given values. */
export function literal<const V extends readonly [string, ...string[]]>(...values: V): ColumnType<V[number]> {
  const allowed = new Set<string>(values)
  const listed = (text: string): string | Refusal =>
    allowed.has(text) ? text : unlisted(text, allowed, 'add it to literal(...), or use string')
  return columnType<V[number]>({
    name: values.map((value) => JSON.stringify(String(value))).join(' | '),
    families: ['text'],
    labels: values,
    ...readingText(listed),
    ...writingText(listed),
  })
}

/** A UUID in lower case. */
export type UUID = string & { readonly __brand: 'UUID' }

// With each digit spelt out, V8 matches this twice as fast as with counts.
const LOWER_CASE_FORM = new RegExp(`^${[8, 4, 4, 4, 12].map((count) => '[\\da-f]'.repeat(count)).join('-')}$`)
const UUID_FORM = new RegExp(LOWER_CASE_FORM, 'i')
const NOT_A_UUID = new Refusal('text that is not in the 8-4-4-4-12 form')
const anyUUID = readingText((text) => (UUID_FORM.test(text) ? (text.toLowerCase() as UUID) : NOT_A_UUID))

/** A `uuid` column, or text in the 8-4-4-4-12 form of any version. */
export const uuid: ColumnType<UUID> = columnType({
  name: 'uuid',
  families: ['uuid', 'text'],
  fromText: (column) => (column.type.family === 'uuid' ? (text) => text as UUID : anyUUID.fromText(column)),
  fromValue: anyUUID.fromValue,
  ...writingText(lowerCaseUUID),
})

/** A converter for `mapWith` and `@MapWith`, with the same rule as `uuid`. */
export const stringToUUID = (value: string): Either<unknown, UUID> => {
  const read = anyUUID.fromValue(value)
  return read instanceof Refusal ? left('not a UUID in the 8-4-4-4-12 form') : right(read)
}
mark(stringToUUID, 'stringToUUID')

const NOT_LOWER_CASE = new Refusal('text that is not a UUID in lower case', 'make it with stringToUUID')

/** The value if it is a `UUID`, which reads back as it is. */
export function lowerCaseUUID(value: unknown): UUID | Refusal {
  if (typeof value !== 'string') return WRONG_KIND
  return LOWER_CASE_FORM.test(value) ? (value as UUID) : NOT_LOWER_CASE
}
