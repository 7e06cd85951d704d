// The three forms of a query, taken from a method's arguments.
import type { PendingQuery } from 'postgres'
import { aKind, kindOf } from '../column/values.js'
import type { QueryFailed } from '../error/errors.js'
import { isMapper } from '../mapper/mapper.js'
import type { Driver, DriverQuery } from './driver.js'
import { badArgument } from './failure.js'

/** Plain text, a postgres.js template, or text with `$1`, `$2` and its values. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a template of any row type will do
export type Query = [query: string | PendingQuery<any>] | [text: string, parameters: readonly unknown[]]

/** Makes a new query on a connection, since each of the driver's runs only once. */
export type Statement = (sql: Driver, allowsSeveral?: boolean) => DriverQuery

/** A call's query, or why it has none, and the arguments after it. */
export interface Call {
  readonly statement: Statement | QueryFailed
  readonly mapper: unknown
  /** `orElse`, or a stream's options. */
  readonly extra: unknown
}

const SIMPLE = { prepare: false, simple: true }
const PREPARED = { prepare: true, simple: false }

// Node 20 fails to optimise the driver's Query constructor, and tries again without end at a cost to each query,
// unless it is inlined into a `try`. `Reflect.apply` keeps that `try` in a function with room to inline it.
function unsafe(...args: Parameters<typeof unsafeInTry>): DriverQuery {
  return Reflect.apply(unsafeInTry, undefined, args)
}

function unsafeInTry(sql: Driver, text: string, values: readonly unknown[], options: object): DriverQuery {
  try {
    return sql.unsafe(text, values, options)
  } finally {
    // Only the `try` matters; see above.
  }
}

/** Text with values. It is prepared, unless the pool says otherwise. */
export function withValues(text: string, values: readonly unknown[]): Statement {
  return (sql, allowsSeveral = false) => {
    const simple = allowsSeveral && values.length === 0
    return unsafe(sql, text, values, simple ? SIMPLE : PREPARED)
  }
}

/** Splits a method's arguments. `most` is how many it takes after the query. */
export function callOf(args: readonly unknown[], most: number): Call {
  const values = Array.isArray(args[1]) ? (args[1] as unknown[]) : undefined
  const taken = values ? 2 : 1
  const mapper = args[taken]
  const extra = args[taken + 1]
  const isMisplaced =
    args.length > taken + most || Array.isArray(mapper) || Array.isArray(extra) || isMapper(extra)
  return { statement: statementOf(args[0], values, isMisplaced), mapper, extra }
}

function statementOf(query: unknown, values: unknown[] | undefined, isMisplaced: boolean): Call['statement'] {
  if (isMapper(query)) return badArgument('the query comes first, and the mapper after it')
  if (isMisplaced) return badArgument('the values go in one array, right after the text')
  if (typeof query === 'string') return withValues(query, values?.slice() ?? [])
  return values ? badArgument('a template holds its own values; pass none after it') : fromTemplate(query)
}

function fromTemplate(template: unknown): Statement | QueryFailed {
  if (!(template instanceof Promise && 'strings' in template)) {
    const got = template === undefined ? 'nothing' : aKind(kindOf(template))
    return badArgument(`expected SQL text or a postgres.js template that is not awaited, got ${got}`)
  }
  const { tagged, strings, args, options } = template as unknown as DriverQuery
  const [text] = strings
  if (text === undefined) {
    return badArgument('sql.file and sql.batch cannot be sent anew; pass the text, or use batchUpdate')
  }
  return (sql, allowsSeveral = false) => {
    const simple = allowsSeveral && options.simple === true
    if (!tagged) return unsafe(sql, text, args, { ...options, simple })
    const query = sql(strings, ...args)
    return simple ? query.simple() : query
  }
}
