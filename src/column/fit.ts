// Checks a cell's text against what its column can hold, since the server cuts and rounds in silence, and quotes
// the value where it does refuse.
import { Buffer } from 'node:buffer'
import { elementsIn } from '../text/array.js'
import { parseDecimal } from '../text/digits.js'
import { Refusal } from '../error/refusal.js'
import { parseMoment } from '../text/time.js'
import type { TargetColumn } from './column-type.js'
import { lowerCaseUUID } from './text.js'

/** Gives the reason why a text would not be stored as it is. */
export type Fit = (text: string) => Refusal | undefined

/** `atttypmod` counts a value's header too. */
const HEADER = 4

/** The check for a column, if it needs one. With `mayRound`, the column's scale may round a number. */
export function fitOf(column: TargetColumn, mayRound = false): Fit | undefined {
  const { type, modifier, labels, element } = column
  if (labels) {
    const refusal = new Refusal(
      "text that is none of the enum's labels",
      `use one of ${labels.slice(0, 12).join(', ')}`,
    )
    return (text) => (labels.includes(text) ? undefined : refusal)
  }
  if (element) return arrayFit(element)
  switch (type.family) {
    case 'integer':
      return integerFit(type.name)
    case 'numeric':
      return modifier < HEADER ? undefined : numericFit(modifier - HEADER, mayRound)
    case 'float':
      return type.name === 'float4' ? float4Fit : undefined
    case 'text':
      return textFit(type.name, modifier - HEADER)
    case 'uuid':
      return (text) => refusalIn(lowerCaseUUID(text))
    case 'date':
    case 'timestamp':
      return timeFit(type.family === 'date')
    default:
      return undefined
  }
}

const refusalIn = (result: unknown): Refusal | undefined => (result instanceof Refusal ? result : undefined)

const EMPTY_INSIDE = new Refusal(
  'an array with an empty one inside',
  'a SQL array cannot hold that, so use a JSON column',
)

function arrayFit(element: TargetColumn): Fit {
  const fit = fitOf(element)
  return (text) => {
    if (text.startsWith('{{}')) return EMPTY_INSIDE
    if (!fit) return undefined
    const refusals = elementsIn(text, element.delimiter).map(fit)
    return refusals.find((refusal) => refusal !== undefined)
  }
}

const signed = (bits: bigint): [bigint, bigint] => [-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n]
const RANGES: Partial<Record<string, [bigint, bigint]>> = {
  int2: signed(16n),
  int4: signed(32n),
  int8: signed(64n),
}
const RANGE_OF_OID = [0n, 2n ** 32n - 1n] as const
const NOT_WHOLE = new Refusal(
  'a number that is not written as a whole one',
  'round it, or make the column numeric',
)

function integerFit(name: string): Fit {
  const [min, max] = RANGES[name] ?? RANGE_OF_OID
  const outOfRange = new Refusal(`a number outside the range of ${name}`, 'widen the column')
  // In a signed type, any number with fewer digits than the largest is in range.
  const safeLength = min < 0 ? String(max).length - 1 : 0
  return (text) => {
    if (!/^-?\d+$/.test(text)) return NOT_WHOLE
    if (text.length <= safeLength) return undefined
    const value = BigInt(text)
    return value >= min && value <= max ? undefined : outOfRange
  }
}

function numericFit(coded: number, mayRound: boolean): Fit {
  // The precision is in the upper 16 bits. The scale is a signed number in the lowest 11.
  const precision = coded >> 16
  const scale = Number(BigInt.asIntN(11, BigInt(coded)))
  const tooFine = new Refusal(
    `a number that numeric(${precision}, ${scale}) would round`,
    'round it first, or widen the column',
  )
  const tooLarge = new Refusal(`a number too large for numeric(${precision}, ${scale})`, 'widen the column')
  return (text) => {
    const decimal = parseDecimal(text)
    if (!decimal?.digits) return text.endsWith('Infinity') ? tooLarge : undefined
    if (decimal.digits.length + decimal.exponent > precision - scale) return tooLarge
    return mayRound || decimal.exponent >= -scale ? undefined : tooFine
  }
}

const BEYOND_FLOAT4 = new Refusal('a number outside the range of float4', 'make the column float8')

function float4Fit(text: string): Refusal | undefined {
  const exact = Math.abs(Number(text))
  const stored = Math.fround(exact)
  const leavesRange = stored !== exact && (stored === 0 || stored === Infinity)
  return leavesRange ? BEYOND_FLOAT4 : undefined
}

const MOST_BYTES: Partial<Record<string, number>> = { name: 63, char: 1 }

function textFit(name: string, length: number): Fit | undefined {
  const bytes = MOST_BYTES[name]
  const limit = bytes === undefined ? `${length} characters` : `${bytes} bytes`
  const tooLong = new Refusal(`text longer than the column's ${limit}`, 'shorten it, or widen the column')
  if (bytes !== undefined) return (text) => (Buffer.byteLength(text) > bytes ? tooLong : undefined)
  if (length < 0) return undefined
  if (name !== 'bpchar')
    return (text) => (text.length > length && [...text].length > length ? tooLong : undefined)
  const tooShort = new Refusal(
    `text that char(${length}) would pad`,
    'pad it with padEnd, or make the column varchar',
  )
  return (text) => {
    const count = [...text].length
    if (count > length) return tooLong
    return count < length ? tooShort : undefined
  }
}

const DAY = 86400
/** The server's range in seconds since 1970: from 4714 BC, up to the year 294276 or, for a date, 5874897. */
const FIRST_SECOND = -210866803200
const END_OF_TIMESTAMPS = 9224318016000
const END_OF_DATES = 185331706992000 + DAY
const TIME_OF_DAY = new Refusal(
  'a time of day, which a date would drop',
  'pass midnight in UTC, or use localDate',
)
const BEYOND_RANGE = new Refusal("a time outside the server's range", 'use infinity or -infinity')

function timeFit(isDate: boolean): Fit {
  return (text) => {
    // A year of four digits that is not BC is in range.
    if (!isDate && text[4] === '-' && !text.endsWith('BC')) return undefined
    const moment = parseMoment(text)
    if (!moment) return undefined
    if (moment.seconds < FIRST_SECOND || moment.seconds >= (isDate ? END_OF_DATES : END_OF_TIMESTAMPS))
      return BEYOND_RANGE
    return isDate && (moment.seconds % DAY !== 0 || moment.micros !== 0) ? TIME_OF_DAY : undefined
  }
}
