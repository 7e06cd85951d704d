import { inspect } from 'node:util'
import { isError } from '../base/kinds.js'
import { MOST_FAULTS, type DbError, type MappingError, type Path, type QueryFailed } from './errors.js'
import { POOL_IS_BUSY } from './failure.js'

const LONGEST_VALUE = 120
const UNREACHABLE = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ETIMEDOUT|CONNECT_TIMEOUT)$/

const OUTCOMES = {
  committed: 'the write was committed, although the call failed',
  unknown: 'unknown; check whether the statement took effect before you send it again',
}

/**
 * Describes an error for a person. Cell values are left out unless `values` is set.
 *
 * @example
 * if (result._tag === 'Left') console.error(draw(result.left))
 */
export function draw(error: DbError, options?: { readonly values?: boolean }): string {
  // A caught `RowfoldError` has the fields of a `DbError` only in its cause.
  if (isError(error) && error.name === 'RowfoldError') return draw(error.cause as DbError, options)
  const text = drawError(error, options?.values === true)
  return error.outcome ? `${text}\n  outcome: ${OUTCOMES[error.outcome]}` : text
}

function drawError(error: DbError, showsValues: boolean): string {
  switch (error._tag) {
    case 'QueryFailed':
      return drawQueryFailure(error, showsValues)
    case 'IncorrectResultSize':
    case 'ResultTooLarge':
      return `${error._tag}: ${error.message}`
    default:
      // A transaction's own error may end up here too, and a handler must not fail on it.
      return Array.isArray(error.also) ? drawFaults(error, showsValues) : shorten(error)
  }
}

function drawFaults(first: MappingError, showsValues: boolean): string {
  const faults = [first, ...first.also]
  const pathWidth = faults.reduce((width, fault) => Math.max(width, drawPath(fault.path).length), 0)
  const tagWidth = faults.reduce((width, fault) => Math.max(width, fault._tag.length), 0)
  const lines = faults.map((fault) => {
    const path = pathWidth > 0 ? `${drawPath(fault.path).padEnd(pathWidth)}  ` : ''
    return `  ${path}${fault._tag.padEnd(tagWidth)}  ${fault.message}${showsValues ? drawSecret(fault) : ''}`
  })
  const count =
    faults.length === 1
      ? '1 fault'
      : `${faults.length}${faults.length < MOST_FAULTS ? '' : ' or more'} faults`
  return [`${count} in ${placeOf(first)}`, ...lines].join('\n')
}

function placeOf(fault: MappingError): string {
  if (fault._tag === 'InvalidMapper') return 'the mapper'
  return fault.row === undefined ? "the result's columns" : `row ${fault.row}`
}

function drawPath(path: Path): string {
  const drawStep = (step: string | number, index: number): string => {
    const isPlain = typeof step === 'string' && /^[\p{L}_$][\p{L}\d_$]*$/u.test(step)
    return isPlain ? `${index > 0 ? '.' : ''}${step}` : `[${JSON.stringify(step)}]`
  }
  return path.map(drawStep).join('')
}

function drawSecret(fault: MappingError): string {
  const value = 'value' in fault ? ` (value: ${shorten(fault.value)})` : ''
  return 'cause' in fault ? `${value} (cause: ${shorten(fault.cause)})` : value
}

function shorten(value: unknown): string {
  const shown = isError(value) ? `${value.name}: ${value.message}` : value
  const text = inspect(shown, { breakLength: Infinity, maxStringLength: LONGEST_VALUE, maxArrayLength: 20 })
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text
}

function drawQueryFailure(error: QueryFailed, showsValues: boolean): string {
  const { position, hint, detail } = Object(error.cause) as Partial<Record<string, string>>
  const isUnreachable = UNREACHABLE.test(error.code) && !error.message.startsWith(POOL_IS_BUSY)
  const lines = [
    `QueryFailed (${error.code}): ${error.message}`,
    position && `at character ${position} of the query`,
    hint && `hint: ${hint}`,
    showsValues && detail && `detail: ${shorten(detail)}`,
    isUnreachable && 'check that the server is running, and the host and port in its URL',
  ]
  return lines.filter(Boolean).join('\n  ')
}
