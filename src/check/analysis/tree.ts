// Parses the text form of the server's trees, `pg_node_tree`, and gives typed access to their fields.

/** The tree lacks a field that the analysis needs, or has something else in it. */
export class UnknownTree extends Error {}

/** A token stays as it was written, since only its field says whether `true` is a boolean or a name. */
type Item = TreeNode | string | null | readonly Item[]

const isList = (item: Item | undefined): item is readonly Item[] => Array.isArray(item)
const unescaped = (token: string): string => token.replace(/^"(.*)"$/s, '$1').replace(/\\(.)/gs, '$1')

/** A node, such as `{VAR :varno 1 :varattno 2}`. The names of tags and fields are those of the server's `src/include/nodes`. */
export class TreeNode {
  constructor(
    readonly tag: string,
    readonly fields: ReadonlyMap<string, Item>,
  ) {}

  /** Whether the field is there and is not empty. */
  has(field: string): boolean {
    return (this.fields.get(field) ?? null) !== null
  }

  number(field: string): number {
    const number = Number(this.token(field))
    return Number.isInteger(number) ? number : this.refuse(field)
  }

  flag(field: string): boolean {
    const token = this.token(field)
    return token === 'true' || token === 'false' ? token === 'true' : this.refuse(field)
  }

  text(field: string): string {
    return unescaped(this.token(field))
  }

  node(field: string): TreeNode {
    return this.asNode(field, this.fields.get(field))
  }

  optionalNode(field: string): TreeNode | undefined {
    return this.fields.get(field) === null ? undefined : this.node(field)
  }

  nodes(field: string): TreeNode[] {
    return this.list(field).map((item) => this.asNode(field, item))
  }

  /** The node at a position in a list, from 0. */
  nodeAt(field: string, index: number): TreeNode {
    return this.asNode(field, this.list(field)[index])
  }

  /** A list of lists of nodes. */
  rows(field: string): TreeNode[][] {
    return this.list(field).map((row) =>
      isList(row) ? row.map((item) => this.asNode(field, item)) : this.refuse(field),
    )
  }

  texts(field: string): string[] {
    return this.list(field).map((item) => (typeof item === 'string' ? unescaped(item) : this.refuse(field)))
  }

  /** A list of numbers, without the letter at its start that says of which kind they are. */
  numbers(field: string): number[] {
    return this.texts(field).map(Number).filter(Number.isInteger)
  }

  /** The nodes that are directly inside it. */
  children(): TreeNode[] {
    return nodesIn([...this.fields.values()])
  }

  private token(field: string): string {
    const item = this.fields.get(field)
    return typeof item === 'string' ? item : this.refuse(field)
  }

  private list(field: string): readonly Item[] {
    const item = this.fields.get(field)
    if (item === null) return []
    return isList(item) ? item : this.refuse(field)
  }

  private asNode(field: string, item: Item | undefined): TreeNode {
    return item instanceof TreeNode ? item : this.refuse(field)
  }

  private refuse(field: string): never {
    throw new UnknownTree(`the field ${field} of ${this.tag} is not as expected`)
  }
}

function nodesIn(item: Item): TreeNode[] {
  if (item instanceof TreeNode) return [item]
  return isList(item) ? item.flatMap(nodesIn) : []
}

/** A node and all that are inside it, without the insides of those that `enters` refuses. */
export function allNodes(root: TreeNode, enters: (node: TreeNode) => boolean = () => true): TreeNode[] {
  const found = [root]
  for (const node of found) if (enters(node)) for (const child of node.children()) found.push(child)
  return found
}

const TOKEN = /[(){}]|(?:\\.|[^ \n\t(){}\\])+/gs
const EMPTY = '<>'

/** The tags that PostgreSQL 14 writes in another way than later versions. */
const LATER_TAGS = new Map([
  ['ARRAY', 'ARRAYEXPR'],
  ['CASE', 'CASEEXPR'],
  ['COALESCE', 'COALESCEEXPR'],
  ['COLLATE', 'COLLATEEXPR'],
  ['MINMAX', 'MINMAXEXPR'],
  ['ROW', 'ROWEXPR'],
])

/** The one node that a text holds, in however many lists. */
export function parseTree(text: string): TreeNode {
  const tokens = text.match(TOKEN) ?? []
  let at = 0

  function next(): string {
    const token = tokens[at++]
    if (token === undefined) throw new UnknownTree('the tree ends too early')
    return token
  }

  function itemsUntil(closer: string): Item[] {
    const items: Item[] = []
    while (tokens[at] !== closer) items.push(item())
    next()
    return items
  }

  /** A constant's value is written as its length and its bytes, as in `2 [ 97 0 ]`. */
  function fieldValue(): Item {
    const value = item()
    if (tokens[at] !== '[') return value
    next()
    return itemsUntil(']')
  }

  function node(): TreeNode {
    const tag = next()
    const fields = new Map<string, Item>()
    for (let label = next(); label !== '}'; label = next()) {
      if (!label.startsWith(':')) throw new UnknownTree(`a field of ${tag} has no name`)
      fields.set(label.slice(1), fieldValue())
    }
    return new TreeNode(LATER_TAGS.get(tag) ?? tag, fields)
  }

  function item(): Item {
    const token = next()
    if (token === '{') return node()
    if (token === '(') return itemsUntil(')')
    return token === EMPTY ? null : token
  }

  const [root, ...others] = nodesIn(item())
  if (!root || others.length > 0) throw new UnknownTree('it is not one statement')
  return root
}
