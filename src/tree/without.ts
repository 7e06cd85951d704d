import { lazyNode, type Node, type Part } from './node.js'

/** The mapper without these properties, as far as its tree shows them. One that is in the key stays, marked. */
export function without(node: Node, names: readonly string[], keyedBy: readonly string[] = []): Node {
  switch (node._tag) {
    case 'product': {
      const keep = (part: Part): Part[] => {
        if (part.key === undefined) return [{ ...part, node: without(part.node, names, keyedBy) }]
        if (!names.includes(String(part.key))) return [part]
        return keyedBy.includes(String(part.key)) ? [{ ...part, isReplaced: true }] : []
      }
      return node.output._tag === 'object' ? { ...node, parts: node.parts.flatMap(keep) } : node
    }
    case 'sum': {
      const variants = new Map<string, Node>()
      for (const [tag, variant] of node.variants) variants.set(tag, without(variant, names, keyedBy))
      return { ...node, variants }
    }
    case 'lazy':
      return lazyNode(node.name, () => without(node.resolve(), names, keyedBy))
    case 'keyed':
      return { ...node, inner: without(node.inner, names, [...keyedBy, ...node.properties]) }
    case 'default':
    case 'ifMissing':
    case 'exact':
    case 'assumed':
    case 'point':
    case 'prefix':
    case 'fromTable':
      return { ...node, inner: without(node.inner, names, keyedBy) }
    // These have no struct inside, or make another value of it, so there is no property to remove.
    case 'invalid':
    case 'constant':
    case 'field':
    case 'pair':
    case 'convert':
    case 'kind':
    case 'optional':
    case 'attempt':
    case 'many':
      return node
  }
}
