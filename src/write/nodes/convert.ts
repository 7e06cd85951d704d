// Writes through the way back of a conversion.
import { Refusal, Thrown, WRONG_KIND } from '../../error/refusal.js'
import { aKind, isNothing } from '../../base/kinds.js'
import { ConversionFailure, convert } from '../../tree/convert.js'
import type { Convert, Kind } from '../../tree/node.js'
import { refuse, unwritable } from '../faults.js'
import type { Scope, Write, Writer } from '../writer.js'

const NO_VALUE = new Refusal(undefined, 'pass a value, or make the mapper nullable')

/** Binds `map` and `mapWith`. */
export function bindConvert(node: Convert, scope: Scope): Writer {
  const { inner, combinator, back } = node
  // The `Applicative` maps over a pair, whose own fault says more than a missing way back would.
  if (inner._tag === 'pair') return scope.state.bind(inner, scope)
  if (!back) {
    const call =
      combinator === 'map' ? 'map(f, back)' : 'mapWith(converter, back) or @MapWith(converter, back)'
    return unwritable(
      scope,
      `${combinator} is one-way here, so the value cannot be written; give it a way back, as in ${call}, or list its property in generated`,
    )
  }
  if (scope.policy?.mode === 'changes' || scope.policy?.mode === 'where')
    return unwritable(
      scope,
      `patch cannot take a part of a value back through ${combinator}; use construct or a struct for the table, or upsert`,
    )
  const writer = scope.state.bind(inner, { ...scope, partOf: scope.partOf && 'object' })

  const inputOf = (value: unknown): unknown => {
    let input: unknown
    try {
      input = back(value as never)
    } catch (cause) {
      return isNothing(value) ? NO_VALUE : new Thrown('the back function threw on', cause)
    }
    if (input instanceof Refusal) return input
    // A row that the mapper could not read again must not be stored.
    const again = convert(node, input)
    if (isNothing(value) && again !== value) return NO_VALUE
    return again instanceof ConversionFailure
      ? new Thrown(`${again.what} what back made of`, again.cause)
      : input
  }
  const write: Write = (value, cells, state) => {
    const input = inputOf(value)
    if (input instanceof Refusal) refuse(state, scope, 'what the mapper reads', value, input)
    else writer.write(input, cells, state)
  }
  return { ...writer, write }
}

/** Binds the check of a primitive property's `typeof`. */
export function bindKind({ inner, expected }: Kind, scope: Scope): Writer {
  const writer = scope.state.bind(inner, scope)
  const write: Write = (value, cells, state) =>
    typeof value === expected
      ? writer.write(value, cells, state)
      : refuse(state, scope, aKind(expected), value, WRONG_KIND)
  return { ...writer, write }
}
