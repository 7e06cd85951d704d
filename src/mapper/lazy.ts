import { entryOf } from '../base/entry-of.js'
import { isError } from '../base/kinds.js'
import { invalid, lazyNode, type Node } from '../tree/node.js'
import { isMapper, mapperOf, nodeOf, type Mapper } from './mapper.js'

/** One node for each function, so that `lazy(makeTree)` inside `makeTree` is a cycle and not an endless tree. */
const nodes = new WeakMap<object, Node>()

/**
 * A mapper that is looked up on first use, so that a mapper can contain itself inside JSON.
 *
 * @example
 * const Tree: Mapper<Tree> = struct({ id: field(int), children: field(array(lazy(() => Tree))) })
 */
export function lazy<A>(mapper: () => Mapper<A>): Mapper<A> {
  if (typeof mapper !== 'function')
    return mapperOf(
      invalid(`lazy takes a function${isMapper(mapper) ? ', not a mapper' : ''}; write lazy(() => Tree)`),
    )
  const node = entryOf(nodes, mapper, () => lazyNode('a lazy mapper', () => resolve(mapper)))
  return mapperOf(node)
}

function resolve(mapper: () => unknown): Node {
  try {
    return nodeOf(mapper())
  } catch (cause) {
    const reason = isError(cause) ? ` (${cause.message})` : ''
    return invalid(`the function of lazy threw${reason}; define its mapper before the first query`)
  }
}
