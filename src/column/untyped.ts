import { Thrown, WRONG_KIND } from '../text/refusal.js'
import { detached } from '../text/strings.js'
import { columnType, identity, type ColumnType, type Scalar } from './column-type.js'
import { OTHER_DATE_STYLE } from './time.js'
import { digitsOf, isJsonText, plainValueOf } from './values.js'

/** Any column, as the text that the server sent. */
export const raw: ColumnType<string> = columnType({
  name: 'raw',
  fromText: () => identity,
  fromValue: (value) => {
    if (isJsonText(value)) return detached(value.text)
    if (typeof value === 'number') return digitsOf(value)
    return typeof value === 'string' || typeof value === 'bigint' || typeof value === 'boolean'
      ? String(value)
      : WRONG_KIND
  },
})

// Only ISO starts with the year. This finds the first date in an array too, past any bounds.
const STARTS_WITH_DAY_OR_MONTH = /^(?:\[[^=]*=)?\D*\d\d\D/

const holdsDate = (value: unknown): boolean =>
  value instanceof Date || (Array.isArray(value) && value.some(holdsDate))

/** Reads a cell with the driver's parser. */
export const untyped: Scalar<unknown> = {
  name: 'unknown',
  fromText: ({ type, parse }) => {
    const { family } = type.element ?? type
    const isDate = family === 'date' || family === 'timestamp'
    return (text) => {
      if (isDate && STARTS_WITH_DAY_OR_MONTH.test(text)) return OTHER_DATE_STYLE
      try {
        const value = parse ? parse(text) : text
        // Only the parsed value shows that a type of the database's own holds dates.
        const isMisread = family === 'custom' && holdsDate(value) && STARTS_WITH_DAY_OR_MONTH.test(text)
        return isMisread ? OTHER_DATE_STYLE : value
      } catch (cause) {
        return new Thrown("the sql instance's parser", cause)
      }
    }
  },
  fromValue: plainValueOf,
}

/** Any column, as the driver parses it. It is not checked, and may lose digits. */
export const unknown: ColumnType<unknown> = columnType(untyped)
