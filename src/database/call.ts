// Takes a method's arguments apart: the query in any of its three forms, the mapper, and what follows.
import { earlierOf } from '../driver/abort.js'
import type { Statement, Template } from '../driver/driver.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { isMapper } from '../mapper/mapper.js'
import type { Context } from '../session/session.js'
import { withParams } from '../session/values.js'

/** A method's arguments. */
export interface Call {
  /** The query, or why the arguments hold none. */
  readonly template: Template | QueryFailed
  /** Its text may hold several statements. */
  readonly allowsScript: boolean
  readonly mapper: unknown
  /** `orElse`, or a stream's options. */
  readonly extra: unknown
}

/** Splits a method's arguments. `most` is how many it takes after the query. Only with none may it run a script. */
export function callOf(context: Context, args: readonly unknown[], most: number): Call {
  const values = Array.isArray(args[1]) ? (args[1] as unknown[]) : undefined
  const taken = values ? 2 : 1
  const mapper = args[taken]
  const extra = args[taken + 1]
  const isMisplaced =
    args.length > taken + most || Array.isArray(mapper) || Array.isArray(extra) || isMapper(extra)
  const template = templateOf(context, args[0], values, isMisplaced)
  return { template, allowsScript: most === 0, mapper, extra }
}

function templateOf(
  { session }: Context,
  query: unknown,
  given: unknown[] | undefined,
  isMisplaced: boolean,
): Template | QueryFailed {
  if (isMapper(query)) return badArgument('the query comes first, and the mapper after it')
  if (isMisplaced) return badArgument('the values go in one array, right after the text')
  if (typeof query === 'string') {
    const statement = { text: query, values: given?.slice() ?? [], isReused: true, isScript: true }
    return { build: () => statement }
  }
  const template = session.driver.templateOf(query)
  return given && !('_tag' in template)
    ? badArgument('a template holds its own values; pass none after it')
    : template
}

/** The statement for one run of a call, or why there is none. */
export function statementOf({ template, allowsScript }: Call, { tally }: Context): Statement | DbError {
  const built = '_tag' in template ? template : template.build()
  if ('_tag' in built) return built
  if (tally) tally.text = built.text
  const { text, values, isReused } = built
  const isScript = built.isScript === true && allowsScript && values.length === 0
  return withParams({ text, values, isReused, isScript })
}

/** The context for one run of a call, with a template's own abort added. */
export function contextFor({ template }: Call, context: Context): Context {
  const abort = '_tag' in template ? undefined : template.abort?.()
  return abort ? { ...context, abort: earlierOf(context.abort, abort) } : context
}
