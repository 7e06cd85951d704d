import { columnType, Thrown, WRONG_KIND, type ColumnType, type Scalar } from './column-type.js'
import { JsonNode } from './json-text.js'
import { serverText, type WireCell } from './sql-types.js'
import { OTHER_DATE_STYLE } from './time.js'
import { plainValueOf } from './values.js'

/** Any column, as the text that the server sent. */
export const raw: ColumnType<string> = columnType({
  name: 'raw',
  fromServer: () => serverText,
  fromValue: (value) => {
    if (value instanceof JsonNode) return value.text
    const hasText = ['string', 'number', 'bigint', 'boolean'].includes(typeof value)
    return hasText ? String(value) : WRONG_KIND
  },
})

// Only ISO starts with the year. This finds the first date in an array too, past any bounds.
const STARTS_WITH_DAY_OR_MONTH = /^(?:\[[^=]*=)?\D*\d\d\D/

/** Reads a cell as the caller's `sql` instance would. */
export const driversReading: Scalar<unknown> = {
  name: 'unknown',
  fromServer: ({ type, parse }) => {
    const { family } = type.element ?? type
    const holdsDates = family === 'date' || family === 'timestamp'
    return (cell: WireCell): unknown => {
      const text = serverText(cell)
      if (holdsDates && STARTS_WITH_DAY_OR_MONTH.test(text)) return OTHER_DATE_STYLE
      try {
        return parse ? parse(text) : text
      } catch (cause) {
        return new Thrown("the sql instance's parser", cause)
      }
    }
  },
  fromValue: plainValueOf,
}

/** Any column, as the caller's `sql` instance would parse it, custom types and losses included. */
export const unknown: ColumnType<unknown> = columnType(driversReading)
