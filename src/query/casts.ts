// Says which parameter needs a cast, and which one, where the server cannot infer its type.
import type { DbError } from '../error/errors.js'
import { withRemark } from '../error/failure.js'
import type { Container, Node } from '../tree/node.js'
import { childrenOf } from '../tree/questions.js'
import type { Compiled } from './query-spec.js'

/** The type of a parameter is unknown, or two of its uses ask for different ones. */
const UNCLEAR_TYPE = ['42P18', '42P08']

/** The usual SQL type of each column type that is not text. */
const CASTS: Partial<Record<string, string>> = {
  boolean: 'boolean',
  byte: 'smallint',
  short: 'smallint',
  int: 'integer',
  safeInt: 'bigint',
  long: 'bigint',
  float: 'real',
  double: 'float8',
  decimal: 'numeric',
  uuid: 'uuid',
  bytes: 'bytea',
  localDate: 'date',
  localTime: 'time',
  interval: 'interval',
  vector: 'vector',
  timestamp: 'timestamptz',
  isoTimestamp: 'timestamptz',
}

/** The start of the name of the built-in range over each type. */
const RANGES: Partial<Record<string, string>> = {
  smallint: 'int4',
  integer: 'int4',
  bigint: 'int8',
  real: 'num',
  float8: 'num',
  numeric: 'num',
  date: 'date',
  timestamptz: 'tstz',
}

const CONTAINER_CASTS: Record<Container['_tag'], (inner: Node) => string> = {
  json: () => 'jsonb',
  array: (inner) => `${castOf(inner)}[]`,
  record: () => 'jsonb',
  range: (inner) => `${RANGES[castOf(inner)] ?? 'your_'}range`,
  multirange: (inner) => `${RANGES[castOf(inner)] ?? 'your_'}multirange`,
  composite: () => 'your_type',
}

/** The error, with the name of the parameter that the server speaks of by its number. */
export function withCastAdvice<E extends DbError>(error: E, { names, parameters }: Compiled): E | DbError {
  if (error._tag !== 'QueryFailed' || !UNCLEAR_TYPE.includes(error.code)) return error
  const number = Number(/\$(\d+)/.exec(error.message)?.[1])
  const name = names[number - 1]
  if (name === undefined) return error
  const cast = castOf(propertyOf(parameters, name) ?? parameters)
  return withRemark(error, `$${number} is :${name}; cast it where it first appears, as in :${name}::${cast}`)
}

function propertyOf(node: Node, name: string): Node | undefined {
  if (node._tag !== 'product') return firstOf(childrenOf(node), name)
  const unnamed = node.parts.filter(({ key }) => key === undefined).map((part) => part.node)
  return node.parts.find(({ key }) => key === name)?.node ?? firstOf(unnamed, name)
}

function firstOf(nodes: readonly Node[], name: string): Node | undefined {
  return nodes.map((node) => propertyOf(node, name)).find(Boolean)
}

function castOf(node: Node): string {
  if (node._tag === 'product' || node._tag === 'sum' || node._tag === 'lazy') return 'jsonb'
  if (node._tag !== 'field') return childrenOf(node).map(castOf)[0] ?? 'text'
  const { type } = node
  if (type._tag === 'scalar') return CASTS[type.scalar.name] ?? 'text'
  return CONTAINER_CASTS[type._tag](type.inner)
}
