// Lets an io-ts decoder or codec stand for a column type, and a mapper's error stand for a decoder's.
import type { Either } from 'fp-ts/lib/Either.js'
import type { Errors, ValidationError } from 'io-ts'
import { error as leafOf, type DecodeError } from 'io-ts/lib/Decoder.js'
import { kindOf } from '../base/kinds.js'
import type { MappingError, Path } from '../error/errors.js'
import { Issues, type Issue, type Refusal } from '../error/refusal.js'
import type { Scalar } from './column-type.js'
import { validating } from './validator.js'

interface AnyDecoder {
  readonly name?: string
  readonly encode?: (value: unknown) => unknown
  readonly decode: (value: unknown) => Either<DecodeError | Errors, unknown>
}

/** The column type of an io-ts decoder or codec, or `undefined` for anything else. */
export function scalarOfDecoder(candidate: unknown): Scalar<unknown> | undefined {
  const decoder = candidate as AnyDecoder | null | undefined
  if (typeof decoder?.decode !== 'function') return undefined
  const name = decoder.name ?? 'a value for the io-ts decoder'
  const validate = (value: unknown): unknown => {
    const result = decoder.decode(value)
    if (result._tag === 'Right') return result.right
    const issues = Array.isArray(result.left) ? result.left.map(issueOfCodec) : issuesOfDecoder(result.left)
    // A codec may fail with an empty list of errors.
    return refusalOf(issues.length > 0 ? issues : [{ path: [], expected: name, value }])
  }
  return validating(name, 'the io-ts decoder', validate, decoder.encode?.bind(decoder))
}

/** What each error of `decodeErrorOf` stands for, should it come back through `field`. */
const issuesBehind = new WeakMap<DecodeError, Issue>()

/** A mapper's error as a decoder's. io-ts prints the value that it is given, so it gets only the row's kind. */
export function decodeErrorOf(error: MappingError, row: unknown): DecodeError {
  const expected = 'a row that fits its mapper'
  const advice = [error, ...error.also].map(({ message }) => message).join('; ')
  const leaf = leafOf(kindOf(row), `${expected}, but ${advice}`)
  issuesBehind.set(leaf, { path: [], expected, value: row, advice })
  return leaf
}

// A union fails once for each member. The deepest failure is of the member that came closest.
function refusalOf(issues: readonly Issue[]): Refusal {
  const deepest = issues.reduce((best, issue) => (issue.path.length > best.path.length ? issue : best))
  const isThere = ({ path }: Issue): boolean =>
    path.length === deepest.path.length && path.every((step, index) => step === deepest.path[index])
  const there = issues.filter(isThere)
  const expected = [...new Set(there.map((issue) => issue.expected))].join(' | ')
  return new Issues([{ ...deepest, expected, cause: there.find(({ cause }) => cause !== undefined)?.cause }])
}

const WRAPPERS = ['ExactType', 'ReadonlyType', 'RefinementType', 'RecursiveType']

// The members of these are numbered in an error's context, but are no steps into the value.
function hasMembers(codec: unknown): boolean {
  const { _tag = '', type } = Object(codec) as { _tag?: string; type?: unknown }
  return WRAPPERS.includes(_tag) ? hasMembers(type) : _tag === 'UnionType' || _tag === 'IntersectionType'
}

function issueOfCodec({ context, value, message }: ValidationError): Issue {
  const path = context.slice(1).flatMap(({ key }, index): Path => {
    const parent = context[index]
    if (hasMembers(parent?.type)) return []
    return [Array.isArray(parent?.actual) ? Number(key) : key]
  })
  return { path, value, expected: context.at(-1)?.type.name ?? 'another value', cause: message }
}

// This is a loop and does not recur, since the tree is as deep as an array has bad elements.
function issuesOfDecoder(tree: DecodeError): Issue[] {
  const issues: Issue[] = []
  const pending: [DecodeError, Path, message?: string][] = [[tree, []]]
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, path, cause] = next
    if (node._tag === 'Concat') {
      pending.push([node.right, path, cause], [node.left, path, cause])
      continue
    }
    const error = node.value
    switch (error._tag) {
      case 'Leaf':
        issues.push({ value: error.actual, expected: error.error, ...issuesBehind.get(node), path, cause })
        break
      case 'Key':
        pending.push([error.errors, [...path, error.key], cause])
        break
      case 'Index':
        pending.push([error.errors, [...path, error.index], cause])
        break
      case 'Wrap':
        pending.push([error.errors, path, error.error])
        break
      default:
        pending.push([error.errors, path, cause])
    }
  }
  return issues
}
