// The column types that read one plain value, and the SQL types that get each.
import type { SchemaType } from '../../catalog/schema-types.js'
import { imported, importedType, type Code } from './code.js'

/** A column type or a mapper as code, with the type of what it gives. */
export interface Reader {
  readonly code: Code
  readonly type: Code
  /** Its type ends in `| null`. */
  readonly isUnion?: boolean
  /** For `json(struct(…))`, the struct, which can stand alone as an element. */
  readonly document?: Code
  /** It gives JSON whose form only the user knows. */
  readonly isUntypedJson?: boolean
}

/** What each column type gives. */
const GIVES = {
  boolean: 'boolean',
  byte: 'number',
  bytes: 'Uint8Array',
  char: 'string',
  decimal: 'string',
  double: 'number',
  float: 'number',
  int: 'number',
  interval: importedType('Interval'),
  isoTimestamp: 'string',
  localDate: 'string',
  localTime: 'string',
  long: 'bigint',
  raw: 'string',
  safeInt: 'number',
  short: 'number',
  string: 'string',
  timestamp: 'Date',
  unknown: 'unknown',
  uuid: importedType('UUID'),
  vector: 'number[]',
} satisfies Record<string, Code>

/** The name of a column type that takes no argument. */
export type ScalarName = keyof typeof GIVES

/** All of them. */
export const SCALAR_NAMES = Object.keys(GIVES) as ScalarName[]

const BUILT_IN = new Map<string, ScalarName>(
  Object.entries({
    bool: 'boolean',
    bytea: 'bytes',
    date: 'localDate',
    float4: 'float',
    float8: 'double',
    int2: 'short',
    int4: 'int',
    int8: 'long',
    interval: 'interval',
    numeric: 'decimal',
    oid: 'safeInt',
    time: 'localTime',
    timestamp: 'timestamp',
    timestamptz: 'timestamp',
    uuid: 'uuid',
  } as const),
)

const VECTORS = ['vector', 'halfvec']

/** Whether a type is the server's own of one of these names. */
export function isBuiltIn({ schema, name }: SchemaType, ...names: string[]): boolean {
  return schema === 'pg_catalog' && names.includes(name)
}

/** The column type for a type that has no parts. `string` reads the text of those that have no better one. */
export function scalarFor({ schema, name }: SchemaType): ScalarName {
  if (VECTORS.includes(name)) return 'vector'
  return (schema === 'pg_catalog' && BUILT_IN.get(name)) || 'string'
}

/** A column type by its name. */
export function scalar(name: ScalarName): Reader {
  return { code: imported(name), type: GIVES[name] }
}
