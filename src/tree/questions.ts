// Questions about a mapper that its tree answers alone. They assume that `flawsOf` has found nothing.
import { TRAITS } from './containers.js'
import type { Node, Part } from './node.js'

/** The nodes right below a node that read the same row. The inside of a container is not among them. */
export function childrenOf(node: Node): readonly Node[] {
  switch (node._tag) {
    case 'invalid':
    case 'constant':
    case 'field':
      return []
    case 'product':
      return node.parts.map((part) => part.node)
    case 'pair':
      return node.sides
    case 'sum':
      return [...node.variants.values()]
    case 'lazy':
      return [node.resolve()]
    default:
      return [node.inner]
  }
}

/** Whether a test holds for any child. It makes no array, since a mapper may be built for each query. */
export function someChild(node: Node, test: (child: Node) => boolean): boolean {
  if ('inner' in node) return test(node.inner)
  return node._tag === 'product' ? node.parts.some((part) => test(part.node)) : childrenOf(node).some(test)
}

/** Whether a mapper looks for any column. */
export function readsColumns(node: Node): boolean {
  return node._tag === 'field' || node._tag === 'sum' || childrenOf(node).some(readsColumns)
}

/** Inside a document or an array: the kind of container whose parts the mapper reads as columns, if any. */
export function containerOf(node: Node, target?: string | number): 'object' | 'array' | undefined {
  if (node._tag === 'product') return node.output._tag === 'array' ? 'array' : 'object'
  if (node._tag === 'sum') return 'object'
  if (node._tag === 'point') return containerOf(node.inner, target ?? node.target)
  if (node._tag === 'field' && target !== undefined) return typeof target === 'number' ? 'array' : 'object'
  const kinds = childrenOf(node).map((child) => containerOf(child, target))
  return kinds.findLast((kind) => kind !== undefined)
}

/** Inside a document: whether the mapper needs an object or an array, so that a string can only be JSON text. */
export function needsContainer(node: Node): boolean {
  if (node._tag === 'field') return node.type._tag !== 'scalar' && TRAITS[node.type._tag].isJsonContainer
  return containerOf(node) !== undefined || childrenOf(node).some(needsContainer)
}

/** Whether a mapper folds the rows that have equal keys. */
export function isKeyed(node: Node): boolean {
  if (node._tag === 'keyed') return true
  if (node._tag === 'many') return false
  if (node._tag === 'product') return node.parts.some((part) => part.key === undefined && isKeyed(part.node))
  if (node._tag !== 'pair') return childrenOf(node).some(isKeyed)
  // A pair keeps the key of one side only if the other reads no column.
  const [only, other] = node.sides.filter(readsColumns)
  return only !== undefined && other === undefined && isKeyed(only)
}

/** The names of the properties that a mapper gives. For a sum, those of all its variants. */
export function propertiesOf(node: Node): string[] {
  if (node._tag === 'many') return []
  const ofPart = ({ key, node }: Part): string[] => (key === undefined ? propertiesOf(node) : [String(key)])
  const names = node._tag === 'product' ? node.parts.flatMap(ofPart) : childrenOf(node).flatMap(propertiesOf)
  return [...new Set(names)]
}

/** Of the names in `keyedBy`, those that a part with no key has to supply. */
export function keysWithin(
  part: Part,
  parts: readonly Part[],
  keyedBy: readonly string[] | undefined,
): string[] | undefined {
  const isWithin = (name: string): boolean =>
    !parts.some(({ key }) => key === name) && propertiesOf(part.node).includes(name)
  const names = keyedBy?.filter(isWithin)
  return names?.length ? names : undefined
}

/** Whether a mapper picks columns by their table. */
export function usesTables(node: Node): boolean {
  return node._tag === 'fromTable' || someChild(node, usesTables)
}

/** Whether a mapper may read a column with the driver's parser, as `unknown` does. */
export function usesParser(node: Node, isInArray = false): boolean {
  // Inside an array a lazy node may lead on without end, and a product is read from JSON.
  if (isInArray && (node._tag === 'lazy' || node._tag === 'product')) return false
  if (node._tag !== 'field') return someChild(node, (child) => usesParser(child, isInArray))
  const { type } = node
  return type._tag === 'scalar'
    ? type.scalar.usesParser === true
    : type._tag === 'array' && usesParser(type.inner, true)
}

/** Whether a mapper is one `array` field, whatever is around that. */
export function isArrayField(node: Node): boolean {
  return node._tag === 'field' ? node.type._tag === 'array' : childrenOf(node).some(isArrayField)
}
