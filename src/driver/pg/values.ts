// How values are written on node-postgres. pg's own way would send a Date in local time, and `undefined` as NULL.
import { sqlTypeOf } from '../../column/sql-types.js'
import type { QueryFailed } from '../../error/errors.js'
import { ownFailure, queryFailed } from '../../error/failure.js'
import { printArray, printValue } from '../../text/value.js'
import { ExactText, type Statement } from '../driver.js'
import type { Values } from './internals.js'

const MOST_VALUES = 65535

/** How `unknown` writes a value to a column of this type. */
export function serialize(value: unknown, typeId: number): string {
  const { element } = sqlTypeOf(typeId)
  if (!element || !Array.isArray(value)) return String(printValue(value))
  const printItem =
    element.family === 'json' ? (item: unknown) => (item === null ? null : JSON.stringify(item)) : printValue
  return printArray(value, printItem, element.name === 'box' ? ';' : ',')
}

/** A statement's values as text, or why they cannot be sent. */
export function printValues({ values }: Statement): Values | QueryFailed {
  if (values.length > MOST_VALUES)
    return ownFailure('MAX_PARAMETERS_EXCEEDED', `a query takes at most ${MOST_VALUES} values`)
  try {
    // The spread turns a hole into `undefined`, which is refused.
    return [...values].map((value) => (value instanceof ExactText ? value.text : printValue(value)))
  } catch (cause) {
    return queryFailed(cause)
  }
}
