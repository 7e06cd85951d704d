export { draw, toError } from './error/draw.js'
export type {
  AmbiguousColumn,
  ConversionFailed,
  DbError,
  IncorrectResultSize,
  InvalidMapper,
  MappingError,
  MissingColumn,
  QueryFailed,
  ResultTooLarge,
  SetterFailed,
  TypeMismatch,
  UnexpectedColumn,
} from './error/errors.js'

export { boolean } from './column/boolean.js'
export { bytes } from './column/bytes.js'
export type { ColumnType } from './column/column-type.js'
export { decimal, double, float } from './column/fractions.js'
export { byte, int, long, safeInt, short } from './column/integers.js'
export { char, literal, string, stringToUUID, uuid, type UUID } from './column/text.js'
export { isoTimestamp, localDate, timestamp } from './column/time.js'
export { raw, unknown } from './column/untyped.js'

export { array, json } from './mapper/containers.js'
export { attempt, map, mapWith, type Converter } from './mapper/convert.js'
export { ifMissing, nullable, skip, withDefault } from './mapper/defaults.js'
export { at, exact, field, prefixed, rename } from './mapper/field.js'
export { keyedBy, many } from './mapper/folding.js'
export { Applicative, decodeAll, Functor, toDecoder, URI } from './mapper/interop.js'
export type { Mapper, TypeOf } from './mapper/mapper.js'
export { struct, sum, tuple } from './mapper/product.js'

export { ClassMapper, type ClassMapperOptions } from './class/class-mapper.js'
export { Column, MapWith, Name, Skip } from './class/decorators.js'

export type { Database } from './database/api.js'
export type { TransactionOptions } from './database/transaction.js'
export { database } from './entry/postgres.js'
