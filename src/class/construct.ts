import { isOfOtherCopy } from '../base/copies.js'
import { isMapper, mapperOf, nodeOf, type Mapper } from '../mapper/mapper.js'
import { describeArgument } from '../base/kinds.js'
import { invalid, type Part } from '../tree/node.js'

/** A constructor's argument: a property's name with its mapper, or a struct that is passed whole. */
type Argument<A> = readonly [property: string, mapper: Mapper<A>] | Mapper<A>

/**
 * Maps a class through its constructor. Each name finds a column as a key of `struct` does, and is the property
 * that writing takes the value from. A throw is a `SetterFailed`.
 *
 * @example
 * const Artists = construct(Artist, ['id', field(int)], ['name', field(string)])
 */
export function construct<P extends readonly unknown[], T>(
  target: new (...args: P) => T,
  ...args: NoInfer<{ [I in keyof P]: Argument<P[I]> }>
): Mapper<T>
export function construct(
  target: new (...args: never[]) => unknown,
  ...args: readonly unknown[]
): Mapper<unknown> {
  if (typeof target !== 'function' || !target.prototype)
    return mapperOf(
      invalid(
        `construct takes a class first, got ${describeArgument(target)}; for a function, use map over a struct`,
      ),
    )
  const parts = args.map(partOf)
  const names = parts.flatMap(({ key }) => key ?? [])
  const twice = names.find((name, index) => names.indexOf(name) < index)
  if (twice !== undefined)
    return mapperOf(
      invalid(`construct names ${JSON.stringify(twice)} twice; give each argument its own name`),
    )
  return mapperOf({ _tag: 'product', output: { _tag: 'constructed', target }, parts })
}

function partOf(argument: unknown): Part {
  if (isMapper(argument) || isOfOtherCopy(argument)) return { key: undefined, node: nodeOf(argument) }
  if (Array.isArray(argument) && argument.length === 2 && typeof argument[0] === 'string')
    return { key: argument[0], node: nodeOf(argument[1]) }
  const message =
    "each argument of construct is a name with a mapper, as in ['id', field(int)], or a struct(...)"
  return { key: undefined, node: invalid(message) }
}
