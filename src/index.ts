export { draw } from './error/draw.js'
export { RowfoldError, toError } from './error/rowfold-error.js'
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
export { interval } from './column/interval.js'
export { localTime } from './column/local-time.js'
export { char, literal, string, stringToUUID, uuid, type UUID } from './column/text.js'
export { isoTimestamp, localDate, timestamp } from './column/time.js'
export { raw, unknown } from './column/untyped.js'
export { vector } from './column/vector.js'
export type { Interval } from './text/interval.js'

export { array, composite, json, multirange, range, record } from './mapper/containers.js'
export type { Range } from './text/range.js'
export { attempt, map, mapWith, type Converter } from './mapper/convert.js'
export { assumeNotNull, ifMissing, nullable, option, skip, withDefault } from './mapper/defaults.js'
export { at, exact, field, fromTable, prefixed, rename } from './mapper/field.js'
export { keyedBy, many } from './mapper/folding.js'
export { Applicative, decodeAll, Functor, toDecoder, URI } from './mapper/interop.js'
export { lazy } from './mapper/lazy.js'
export type { Mapper, TypeOf } from './mapper/mapper.js'
export { extend, struct, sum, tuple } from './mapper/product.js'

export { ClassMapper, type ClassMapperOptions } from './class/class-mapper.js'
export { construct } from './class/construct.js'
export { Column, MapWith, Name, Skip } from './class/decorators.js'

export { table, type NewRow, type Table } from './table/table.js'

export type { Database, Operation, PromiseDatabase } from './database/api.js'
export { query, type Query } from './database/query.js'
export type { QueryEvent } from './database/observer.js'
export { param, params, type Param } from './database/params.js'
export type { TransactionOptions } from './session/transaction.js'
export { database } from './entry/postgres.js'
