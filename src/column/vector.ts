import { Issues, Refusal, WRONG_KIND } from '../error/refusal.js'
import { MOST_NUMBERS, parseVector, printVector } from '../text/vector.js'
import { asJsonString, columnType, type ColumnType, type TargetColumn } from './column-type.js'

const MALFORMED = new Refusal('text that is not a vector')
const EMPTY = new Refusal('an empty array', 'a vector has at least one number')
const TOO_LONG = new Refusal(`an array of more than ${MOST_NUMBERS} items`, 'no vector holds that many')
const NO_ARRAY = new Refusal(undefined, 'pass an array of numbers, such as Array.from makes of a typed array')
const NO_JSON_STRING = new Refusal(
  undefined,
  'to_json makes a string of a vector; for a JSON array use array(double)',
)

/** The least size that is infinite in half precision. */
const BEYOND_HALF = 65520

/** A copy of a value that should be a vector. The server first rounds each number to a `float4`. */
function checked(value: unknown, typeName = 'vector'): number[] | Refusal {
  if (!Array.isArray(value)) return NO_ARRAY
  if (value.length === 0) return EMPTY
  if (value.length > MOST_NUMBERS) return TOO_LONG
  const items: unknown[] = Array.from(value)
  const limit = typeName === 'halfvec' ? BEYOND_HALF : Infinity
  const fits = (item: unknown): boolean => typeof item === 'number' && Math.abs(Math.fround(item)) < limit
  const index = items.findIndex((item) => !fits(item))
  if (index < 0) return items as number[]
  const expected = `a finite number within the range of ${typeName}`
  return new Issues([{ path: [index], expected, value: items[index] }])
}

const fromText = (text: string): number[] | Refusal => parseVector(text) ?? MALFORMED

function fromValue(value: unknown): number[] | Refusal {
  if (typeof value === 'string') return fromText(value)
  return Array.isArray(value) ? checked(value) : WRONG_KIND
}

function toText(value: unknown, column?: TargetColumn): string | Refusal {
  const own = column?.type.family === 'vector' ? column : undefined
  const numbers = checked(value, own?.type.name)
  if (numbers instanceof Refusal) return numbers
  if (!own || own.modifier < 0 || own.modifier === numbers.length) return printVector(numbers)
  return new Refusal(
    `an array of length ${numbers.length}`,
    `the column is ${own.type.name}(${own.modifier})`,
  )
}

/** pgvector's `vector` or `halfvec`, as numbers. A write rounds them to the column's precision. */
export const vector: ColumnType<number[]> = columnType({
  name: 'vector',
  families: ['vector'],
  fromText: () => fromText,
  fromValue,
  fromJson: (value) => (typeof value === 'string' ? fromText(value) : NO_JSON_STRING),
  toText: (column) => (value) => toText(value, column),
  toJson: (value) => asJsonString(toText(value)),
  readsRendering: ({ family }) => family !== 'vector',
})

const LIKE_VECTOR = new Refusal('text in the form of a vector', 'use vector if it is one')

/** The refusal that names `vector`, for a cell of unknown type that another column type has refused. */
export function refusalOfVector(cell: unknown): Refusal | undefined {
  return typeof cell === 'string' && parseVector(cell) ? LIKE_VECTOR : undefined
}
