import { areEqual } from '../base/equality.js'
import { isDate } from '../base/kinds.js'
import { inThisRealm } from '../base/realms.js'
import { Refusal, Thrown, WRONG_KIND } from '../error/refusal.js'
import { replaceEach } from '../base/replace.js'
import { isStorable } from '../base/strings.js'
import {
  columnType,
  DriverValue,
  identity,
  NOT_STORABLE,
  writingText,
  type ColumnType,
  type Scalar,
} from './column-type.js'
import { OTHER_DATE_STYLE } from './time.js'
import { digitsOf, isJsonText, plainValueOf } from './values.js'

/** Any column, as the text that the server sent. */
export const raw: ColumnType<string> = columnType({
  name: 'raw',
  fromText: () => identity,
  ...writingText(identity),
  readsRendering: ({ family }) => family !== 'text',
  fromValue: (value) => {
    if (isJsonText(value)) return value.text
    if (typeof value === 'number') return digitsOf(value)
    return typeof value === 'string' || typeof value === 'bigint' || typeof value === 'boolean'
      ? String(value)
      : WRONG_KIND
  },
})

// Only ISO starts with the year. This finds the first date in an array too, past any bounds.
const STARTS_WITH_DAY_OR_MONTH = /^(?:\[[^=]*=)?\D*\d\d\D/

const holdsDate = (value: unknown): boolean =>
  isDate(value) || (Array.isArray(value) && value.some(holdsDate))

const holdsUnstorable = (value: unknown): boolean =>
  typeof value === 'string' ? !isStorable(value) : Array.isArray(value) && value.some(holdsUnstorable)

/** Reads a cell with the driver's parser. */
export const untyped: Scalar<unknown> = {
  name: 'unknown',
  usesParser: true,
  readsRendering: () => false,
  fromText: ({ type, parse }) => {
    const { family } = type.element ?? type
    const isTime = family === 'date' || family === 'timestamp'
    return (text) => {
      if (isTime && STARTS_WITH_DAY_OR_MONTH.test(text)) return OTHER_DATE_STYLE
      try {
        const value = parse ? parse(text) : text
        // Only the parsed value shows that a type of the database's own holds dates.
        const isMisread = family === 'custom' && holdsDate(value) && STARTS_WITH_DAY_OR_MONTH.test(text)
        return isMisread ? OTHER_DATE_STYLE : value
      } catch (cause) {
        return new Thrown("the driver's parser threw on", cause)
      }
    }
  },
  fromValue: plainValueOf,
  toText: (column) => (value) => {
    if (!column) return holdsUnstorable(value) ? NOT_STORABLE : new DriverValue(inThisRealm(value))
    if (column.type.family === 'json') return stringify(value)
    try {
      const text = column.serialize(inThisRealm(value))
      return isStorable(text) ? text : NOT_STORABLE
    } catch (cause) {
      return new Thrown("the driver's serializer threw on", cause)
    }
  },
  toJson: stringify,
}

const NOT_JSON = new Refusal(
  'a value that JSON would change, such as a bigint, a Date or NaN',
  'map the document with json(struct(...))',
)

/** A value as JSON, if `JSON.parse` makes an equal one of that. */
function stringify(value: unknown): string | Refusal {
  const text = jsonOf(value)
  return typeof text !== 'string' || areEqual(JSON.parse(text), value) ? text : NOT_JSON
}

/** NUL or a surrogate, which `JSON.stringify` escapes only if it stands alone. */
const UNSTORABLE_ESCAPE = /\\u(?:0000|d[89a-f])/

/** `JSON.stringify`, unless it fails or writes what the server cannot store. */
export function jsonOf(value: unknown): string | Refusal {
  try {
    const text = JSON.stringify(value) as string | undefined
    if (text === undefined) return NOT_JSON
    // Without its escaped backslashes, the text has a backslash only where an escape starts.
    return UNSTORABLE_ESCAPE.test(replaceEach(text, /\\\\/g, () => '')) ? NOT_STORABLE : text
  } catch {
    return NOT_JSON
  }
}

/** Any column, as the driver parses it. It is not checked, and may lose digits. */
export const unknown: ColumnType<unknown> = columnType(untyped)
