import { Refusal, WRONG_KIND } from '../error/refusal.js'
import { asJsonString, columnType, identity, type ColumnType } from './column-type.js'

/** Hours and minutes, then the seconds, then their fraction. */
const FORM = /^((?:[01]\d|2[0-4]):[0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?$/
const END_OF_DAY = '24:00:00'
const MOST_DIGITS = 6

const MALFORMED = new Refusal(
  'text that is not a time from 00:00 to 24:00',
  'use the form HH:MM or HH:MM:SS, with no time zone',
)
const tooFine = (digits: number): Refusal =>
  new Refusal(`a time that time(${digits}) would round`, 'round it first')

/** A time as the server writes it, where its fraction may have this many digits. */
function canonical(value: unknown, digits = MOST_DIGITS): string | Refusal {
  if (typeof value !== 'string') return WRONG_KIND
  const [, hourAndMinute, second = '00', padded = ''] = FORM.exec(value) ?? []
  if (hourAndMinute === undefined) return MALFORMED
  const fraction = padded.replace(/0+$/, '')
  const time = `${hourAndMinute}:${second}${fraction && '.'}${fraction}`
  if (time > END_OF_DAY) return MALFORMED
  return fraction.length > digits ? tooFine(digits) : time
}

const anyTime = (value: unknown): string | Refusal => canonical(value)

/** A `time` as `'HH:MM:SS'`, with a fraction where there is one. It also writes `'09:30'`, as the same time. */
export const localTime: ColumnType<string> = columnType({
  name: 'localTime',
  families: ['time'],
  fromText: ({ type }) => (type.family === 'time' ? identity : anyTime),
  fromValue: anyTime,
  toText: (column) =>
    column?.type.family === 'time' && column.modifier >= 0
      ? (value) => canonical(value, column.modifier)
      : anyTime,
  toJson: (value) => asJsonString(anyTime(value)),
  readsRendering: ({ family }) => family !== 'time',
})
