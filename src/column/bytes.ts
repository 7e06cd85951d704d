import { isBytes } from '../base/kinds.js'
import { isHex, parseBytes, printBytes } from '../text/bytes.js'
import { Refusal, WRONG_KIND } from '../error/refusal.js'
import { asJsonString, columnType, type ColumnType } from './column-type.js'

const OTHER_TEXT = new Refusal(
  "text that is not in bytea's hex form",
  "decode base64 in SQL or with mapWith, and keep bytea_output at 'hex'",
)
const WORDS_OR_BASE64 = /^[\w+/= -]{2,}$/

function fromValue(value: unknown): Uint8Array | Refusal {
  if (isBytes(value)) return new Uint8Array(value)
  return typeof value === 'string' && isHex(value) ? parseBytes(value) : WRONG_KIND
}

// Nearly any text is valid in the escape form, so without a type it could as well be other text.
function fromUntypedText(text: string): Uint8Array | Refusal {
  return WORDS_OR_BASE64.test(text) ? OTHER_TEXT : parseBytes(text)
}

const toText = (value: unknown): string | Refusal => (isBytes(value) ? printBytes(value) : WRONG_KIND)

/** A `bytea` column, in either `bytea_output`. */
export const bytes: ColumnType<Uint8Array> = columnType({
  name: 'bytes',
  families: ['bytes'],
  fromText: ({ type }) => (type.family === 'custom' ? fromUntypedText : parseBytes),
  fromValue,
  fromJson: (value) => (typeof value === 'string' ? fromUntypedText(value) : fromValue(value)),
  toText: () => toText,
  toJson: (value) => asJsonString(toText(value)),
})
