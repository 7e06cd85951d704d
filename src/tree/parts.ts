// Questions about the composites and ranges in a mapper, whose parts a result does not describe.
import { TRAITS } from './containers.js'
import type { Container, Node, Product } from './node.js'
import { childrenOf, containerOf, someChild, usesParser } from './questions.js'

/** A mapper may make new lazy ones without end, and no SQL type nests like that. */
const MOST_LAZY = 8

/** Whether a test holds for a container that a mapper may read from the server's text. JSON is not entered. */
function someContainer(node: Node, test: (container: Container) => boolean, lazyCount = 0): boolean {
  if (node._tag === 'lazy') return lazyCount < MOST_LAZY && someContainer(node.resolve(), test, lazyCount + 1)
  if (node._tag !== 'field') return someChild(node, (child) => someContainer(child, test, lazyCount))
  const { type } = node
  if (type._tag === 'scalar' || TRAITS[type._tag].cell === 'json') return false
  // Apart from a composite's attributes, what a product reads in a container is JSON.
  const holdsJson = type._tag !== 'composite' && containerOf(type.inner) !== undefined
  return test(type) || (!holdsJson && someContainer(type.inner, test, lazyCount))
}

/** Whether a mapper finds any of its columns by name. */
export function usesNames(node: Node, key?: string | number, explicit?: string | number): boolean {
  if (node._tag === 'field') return typeof (explicit ?? key) === 'string'
  if (node._tag === 'product')
    return node.parts.some((part) => usesNames(part.node, part.key ?? key, explicit))
  const target = node._tag === 'point' ? (explicit ?? node.target) : explicit
  return node._tag === 'sum' || childrenOf(node).some((child) => usesNames(child, key, target))
}

/** The tuple that a mapper is, whatever is around that. */
export function tupleIn(node: Node): Product | undefined {
  if (node._tag === 'product') return node.output._tag === 'array' ? node : undefined
  const [only, other] = childrenOf(node)
  return only && !other ? tupleIn(only) : undefined
}

/** How many attributes a tuple stands for. It is `undefined` for any other mapper. */
export const widthOf = (node: Node): number | undefined => tupleIn(node)?.parts.length

/** Whether a mapper reads a composite value. */
export function usesComposites(node: Node): boolean {
  return someContainer(node, ({ _tag }) => _tag === 'composite')
}

/** Whether a mapper has to know what a composite or a range is made of: for its names, or for the driver's parsers. */
export function usesParts(node: Node): boolean {
  return someContainer(
    node,
    ({ _tag, inner }) =>
      TRAITS[_tag].cell === 'text' && (usesParser(inner) || (_tag === 'composite' && usesNames(inner))),
  )
}
