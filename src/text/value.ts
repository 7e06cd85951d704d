import { isDate } from '../base/kinds.js'
import { quoteElement } from './array.js'
import { printBytes } from './bytes.js'
import { serverForm } from './time.js'

/** Writes a value of no declared type as a driver would: a date in UTC, an array for SQL, an object as JSON. It may throw. */
export function printValue(value: unknown): string | null {
  if (value === null) return null
  if (value === undefined) throw Object.assign(new Error('a value is undefined'), { code: 'UNDEFINED_VALUE' })
  // eslint-disable-next-line @typescript-eslint/no-base-to-string -- only objects have no text of their own
  if (typeof value !== 'object') return String(value)
  if (isDate(value)) return serverForm(value.toISOString())
  if (ArrayBuffer.isView(value)) return printBytes(value)
  if (Array.isArray(value)) return printArray(value, printValue, ',')
  const { toPostgres } = value as { toPostgres?: (print: typeof printValue) => unknown }
  return toPostgres ? printValue(toPostgres.call(value, printValue)) : JSON.stringify(value)
}

/** Writes a SQL array. An array among the items is a further dimension. */
export function printArray(
  items: readonly unknown[],
  printItem: typeof printValue,
  delimiter: string,
): string {
  const texts = Array.from(items, (item) => {
    if (Array.isArray(item)) return printArray(item, printItem, delimiter)
    const text = printItem(item)
    return text === null ? 'NULL' : quoteElement(text)
  })
  return `{${texts.join(delimiter)}}`
}
