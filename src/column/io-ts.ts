// Lets an io-ts decoder or codec stand for a column type.
import type { Either } from 'fp-ts/lib/Either.js'
import type { Errors, Type, ValidationError } from 'io-ts'
import type { DecodeError, Decoder } from 'io-ts/lib/Decoder.js'
import { Refusal, Thrown, type ColumnType, type Scalar } from './column-type.js'
import { driversReading } from './untyped.js'

/** What reads one cell: a column type, or an io-ts decoder or codec. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a codec's output type is invariant
export type CellReader<A> = ColumnType<A> | Decoder<unknown, A> | Type<A, any, unknown>

interface AnyDecoder {
  readonly name?: string
  readonly decode: (value: unknown) => Either<DecodeError | Errors, unknown>
}

type Part = NonNullable<Refusal['part']>

/** The column type of an io-ts decoder or codec, or `undefined` for anything else. */
export function scalarOfDecoder(candidate: unknown): Scalar<unknown> | undefined {
  const decoder = candidate as AnyDecoder | null | undefined
  if (typeof decoder?.decode !== 'function') return undefined

  const decode = (value: unknown): unknown => {
    if (value instanceof Refusal) return value
    try {
      const result = decoder.decode(value)
      if (result._tag === 'Right') return result.right
      return refusalOf(Array.isArray(result.left) ? result.left.map(partOfCodecError) : partsOf(result.left))
    } catch (cause) {
      return new Thrown('the io-ts decoder', cause)
    }
  }
  return {
    name: decoder.name ?? 'a value for the io-ts decoder',
    madeOf: [decoder],
    fromServer: (column) => {
      const read = driversReading.fromServer(column)
      return (cell) => decode(read(cell))
    },
    fromValue: (value) => decode(driversReading.fromValue(value)),
  }
}

// A union fails once for each member. The deepest failure is of the member that came closest.
function refusalOf(parts: readonly Part[]): Refusal {
  const deepest = parts.reduce((best, part) => (part.path.length > best.path.length ? part : best))
  const isThere = ({ path }: Part): boolean =>
    path.length === deepest.path.length && path.every((step, index) => step === deepest.path[index])
  const expected = [...new Set(parts.filter(isThere).map((part) => part.expected))].join(' | ')
  return new Refusal(undefined, undefined, { ...deepest, expected })
}

function partOfCodecError({ context, value }: ValidationError): Part {
  const path = context.slice(1).flatMap(({ key }, index): (string | number)[] => {
    const parent = context[index]
    const { _tag = '' } = Object(parent?.type) as { _tag?: string }
    if (_tag === 'UnionType' || _tag === 'IntersectionType') return []
    return [Array.isArray(parent?.actual) ? Number(key) : key]
  })
  return { path, value, expected: context.at(-1)?.type.name ?? 'another value' }
}

// A loop, since the tree is as deep as an array has bad elements.
function partsOf(tree: DecodeError): Part[] {
  const parts: Part[] = []
  const pending: [DecodeError, Part['path']][] = [[tree, []]]
  for (let next; (next = pending.pop());) {
    const [node, path] = next
    if (node._tag === 'Concat') {
      pending.push([node.right, path], [node.left, path])
      continue
    }
    const error = node.value
    if (error._tag === 'Leaf') parts.push({ path, value: error.actual, expected: error.error })
    else if (error._tag === 'Key') pending.push([error.errors, [...path, error.key]])
    else pending.push([error.errors, error._tag === 'Index' ? [...path, error.index] : path])
  }
  return parts
}
