// Turns a postgres.js template into text and values, so that it can run many times and on any connection.
import type { QueryFailed } from '../../error/errors.js'
import { aborted, badArgument, undefinedValue } from '../../error/failure.js'
import type { Statement, Template } from '../driver.js'
import { failureOf } from './failure.js'
import type { Query, Sql } from './types.js'

/** The template behind a query argument, or why it is none. */
export function templateOf(sql: Sql, given: unknown): Template | QueryFailed {
  if (!(given instanceof Promise && 'strings' in given))
    return badArgument('expected SQL text, or a postgres.js template that is not awaited')
  const template = given as unknown as Query
  if (template.strings.length === 0)
    return badArgument('sql.file and sql.batch cannot be sent anew; pass the text, or use batchUpdate')
  return { build: () => obstacleIn(template) ?? statementOf(sql, template), signal: signalOf(template) }
}

function obstacleIn({ executed, onlyDescribe, cursorRows, cancelled }: Query): QueryFailed | undefined {
  if (executed)
    return badArgument('the template has been sent already, by await, execute() or forEach(); pass a new one')
  if (onlyDescribe) return badArgument('a template with describe() is not run; use check')
  if (cursorRows !== undefined) return badArgument('a template with cursor() is not run; use queryForStream')
  return cancelled ? aborted() : undefined
}

const signals = new WeakMap<Query, AbortSignal>()

// A template does not show the signal that it was given, but on an abort it calls its own `cancel`.
function signalOf(template: Query): AbortSignal | undefined {
  if (template.aborts && !signals.has(template)) {
    const controller = new AbortController()
    const cancel = template.cancel.bind(template)
    template.cancel = () => (controller.abort(), cancel())
    signals.set(template, controller.signal)
  }
  return signals.get(template)
}

function statementOf(sql: Sql, template: Query): Statement | QueryFailed {
  try {
    const { text, values, oids } = build(template)
    const typed = values.map((value, at) => (oids[at] ? sql.typed(value, oids[at]) : value))
    const { prepare, simple } = template.options
    return { text, values: typed, isReused: prepare !== false, isScript: simple === true }
  } catch (cause) {
    const failure = failureOf(cause)
    return failure.code === 'UNDEFINED_VALUE' ? (locateUndefined(template) ?? failure) : failure
  }
}

// Each run builds it anew, since an object that was given to a helper may have changed.
function build(template: Query): ReturnType<Query['build']> {
  template.built = null
  const built = template.build()
  template.built = null
  return built
}

// The driver does not say which value it was. So the template is built again, with a marker for `undefined`.
function locateUndefined(template: Query): QueryFailed | undefined {
  const { handler } = template
  const marker = {}
  template.handler = {
    options: { ...handler.options, transform: { ...handler.options.transform, undefined: marker } },
  }
  try {
    return undefinedValue(build(template).values.indexOf(marker))
  } catch {
    return undefined
  } finally {
    template.handler = handler
  }
}
