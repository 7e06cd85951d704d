// Turns a postgres.js template into text and values, so that it can run many times and on any connection.
import type { QueryFailed } from '../../error/errors.js'
import { aborted, badArgument, undefinedValue } from '../../error/failure.js'
import { abortOf, earlierOf, Trigger, type Abort } from '../abort.js'
import type { Statement, Template } from '../driver.js'
import { failureOf } from './failure.js'
import { build, buildWith, isQuery, stateOf, takeSignalOf, type TemplateState } from './internals.js'
import type { Query, Sql } from './types.js'

/** The template behind a query argument, or why it is none. */
export function templateOf(sql: Sql, given: unknown): Template | QueryFailed {
  if (!isQuery(given)) return badArgument('expected SQL text, or a postgres.js template that is not awaited')
  return { build: () => statementOf(sql, given), abort: () => abortOfTemplate(given) }
}

// Each run builds it anew, since an object that was given to a helper may have changed.
function statementOf(sql: Sql, template: Query): Statement | QueryFailed {
  const state = stateOf(template)
  const obstacle = obstacleIn(state)
  if (obstacle) return obstacle
  try {
    const { text, values, oids } = build(template)
    const typed = values.map((value, at) => (oids[at] ? sql.typed(value, oids[at]) : value))
    return { text, values: typed, isReused: state.isPrepared, isScript: state.isSimple }
  } catch (cause) {
    const failure = failureOf(cause)
    return failure.code === 'UNDEFINED_VALUE' ? (locateUndefined(template) ?? failure) : failure
  }
}

function obstacleIn(state: TemplateState): QueryFailed | undefined {
  if (state.hasNoText)
    return badArgument('sql.file and sql.batch cannot be sent anew; pass the text, or use batchUpdate')
  if (state.isSent)
    return badArgument('the template has been sent already, by await, execute() or forEach(); pass a new one')
  if (state.isDescribed) return badArgument('a template with describe() is not run; use check')
  if (state.isCursor) return badArgument('a template with cursor() is not run; use queryForStream')
  return state.isCancelled ? aborted() : undefined
}

// The driver does not say which value it was.
function locateUndefined(template: Query): QueryFailed | undefined {
  const standIn = {}
  try {
    return undefinedValue(buildWith(template, standIn).values.indexOf(standIn))
  } catch {
    return undefined
  }
}

const aborts = new WeakMap<Query, Abort>()

/** Happens when the template's `cancel` is called, or its signal aborts. */
function abortOfTemplate(template: Query): Abort {
  const known = aborts.get(template) ?? followCancel(template)
  const signal = takeSignalOf(template)
  const abort = signal ? earlierOf(known, abortOf(signal)) : known
  aborts.set(template, abort)
  return abort
}

function followCancel(template: Query): Abort {
  const trigger = new Trigger()
  const cancel = template.cancel.bind(template)
  template.cancel = () => {
    trigger.abort()
    return cancel()
  }
  return trigger
}
