import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { asItIs, columnType, readingText, Refusal, type ColumnType } from './column-type.js'

/** Text, an enum, a `uuid`, or a type that JavaScript has no value for, such as `interval` or `inet`. */
export const string: ColumnType<string> = columnType({
  name: 'string',
  zero: '',
  families: ['text', 'uuid', 'other'],
  ...readingText(asItIs),
})

const NOT_ONE_CHARACTER = new Refusal('text that is not one character long', 'use string')

/** Text of one character. */
export const char: ColumnType<string> = columnType({
  name: 'char',
  zero: '\0',
  families: ['text'],
  ...readingText((text) => (/^.$/su.test(text) ? text : NOT_ONE_CHARACTER)),
})

const UNLISTED = new Refusal('other text', 'add it to literal(...), or use string')

/** Text or an enum that is one of the given values. */
export function literal<const V extends readonly [string, ...string[]]>(...values: V): ColumnType<V[number]> {
  const allowed = new Set<string>(values)
  return columnType<V[number]>({
    name: values.map((value) => JSON.stringify(String(value))).join(' | '),
    families: ['text'],
    madeOf: values,
    ...readingText((text) => (allowed.has(text) ? text : UNLISTED)),
  })
}

/** A UUID in lower case. */
export type UUID = string & { readonly __brand: 'UUID' }

const UUID_FORM = /^[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/i
const NOT_A_UUID = new Refusal('text that is not in the 8-4-4-4-12 form')
const anyUUID = readingText((text) => (UUID_FORM.test(text) ? (text.toLowerCase() as UUID) : NOT_A_UUID))

/** A `uuid` column, or text in the 8-4-4-4-12 form of any version. */
export const uuid: ColumnType<UUID> = columnType({
  name: 'uuid',
  families: ['uuid', 'text'],
  fromServer: (column) => (column.type.family === 'uuid' ? asItIs<UUID> : anyUUID.fromServer(column)),
  fromValue: anyUUID.fromValue,
})

/** A converter for `mapWith` and `@MapWith`, with the same rule as `uuid`. */
export const stringToUUID = (value: string): Either<unknown, UUID> => {
  const read = anyUUID.fromValue(value)
  return read instanceof Refusal ? left('not a UUID in the 8-4-4-4-12 form') : right(read)
}
