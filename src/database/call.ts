// Takes a method's arguments apart: the query in any of its three forms, the mapper, and what follows.
import { Abort } from '../driver/abort.js'
import type { Statement, Template } from '../driver/driver.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { isMapper } from '../mapper/mapper.js'
import type { Context } from '../session/session.js'
import { withParams } from '../session/values.js'

/** A method's arguments. */
export interface Call {
  /** The statement for one run, or why there is none. */
  readonly build: () => Statement | DbError
  /** The caller's context, with a template's own signal added. */
  readonly context: Context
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
  if ('_tag' in template) return { build: () => template, context, mapper, extra }

  const build = (): Statement | DbError => {
    const given = template.build()
    const built = '_tag' in given ? given : withParams(given)
    if ('_tag' in built || !built.isScript || (most === 0 && built.values.length === 0)) return built
    return { text: built.text, values: built.values, isReused: built.isReused, isScript: false }
  }
  const { signal } = template
  return {
    build,
    context: signal ? { ...context, abort: new Abort(signal, context.abort) } : context,
    mapper,
    extra,
  }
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
    const values = given?.slice() ?? []
    return { build: () => ({ text: query, values, isReused: true, isScript: values.length === 0 }) }
  }
  const template = session.driver.templateOf(query)
  return given && !('_tag' in template)
    ? badArgument('a template holds its own values; pass none after it')
    : template
}
