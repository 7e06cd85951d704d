import { Refusal, WRONG_KIND } from '../error/refusal.js'
import { columnType, type ColumnType } from './column-type.js'

const NOT_A_BOOLEAN = new Refusal('text that is not a boolean')

function fromText(text: string): boolean | Refusal {
  if (text === 't') return true
  return text === 'f' ? false : NOT_A_BOOLEAN
}

const fromValue = (value: unknown): boolean | Refusal => (typeof value === 'boolean' ? value : WRONG_KIND)
const toText = (value: unknown): string | Refusal => (typeof value === 'boolean' ? String(value) : WRONG_KIND)

/** A `bool` column. */
export const boolean: ColumnType<boolean> = columnType({
  name: 'boolean',
  zero: false,
  families: ['boolean'],
  fromText: () => fromText,
  readsDecoded: true,
  fromValue,
  toText: () => toText,
  toJson: toText,
})
