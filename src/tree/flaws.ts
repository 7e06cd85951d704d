// Finds what is wrong with a mapper whatever its columns are, so that it is refused before a query is sent.
import type { InvalidMapper, Path } from '../error/errors.js'
import { TRAITS } from './containers.js'
import type { Container, Keyed, Lazy, Many, Node, Output, Pair, Point, Product, Sum } from './node.js'
import { childrenOf, containerOf, keysWithin, propertiesOf } from './questions.js'

/** What the mappers around a node need to know of it. */
interface Outline {
  readonly columnCount: number
  /** `'partly'` is a sum in which only some variants have a key. */
  readonly key: 'none' | 'partly' | 'whole'
  readonly hasLists: boolean
  readonly isField: boolean
}

interface Walk {
  readonly flaws: InvalidMapper[]
  readonly path: (string | number)[]
  /** The lazy nodes that the walk is inside of, and the index of the first one in the current row. */
  readonly open: Lazy[]
  rowStart: number
}

const NOTHING: Outline = { columnCount: 0, key: 'none', hasLists: false, isField: false }
const FIELD: Outline = { ...NOTHING, columnCount: 1, isField: true }

/** A function that makes a new lazy mapper each time has no cycle to find, so depth has to tell. */
const MOST_LAZY_IN_ROW = 100
/** Containers below more lazy nodes than this are checked when they are first read. */
const MOST_LAZY_AROUND_CONTAINER = 3

/** Each reason why a mapper is ill-formed. */
export function flawsOf(node: Node): InvalidMapper[] {
  const walk: Walk = { flaws: [], path: [], open: [], rowStart: 0 }
  checkRow(node, walk)
  return walk.flaws
}

/** The error of an ill-formed mapper. */
export function flawAt(path: Path, message: string): InvalidMapper {
  return { _tag: 'InvalidMapper', message, path, also: [] }
}

function flaw(walk: Walk, message: string): Outline {
  walk.flaws.push(flawAt([...walk.path], message))
  return NOTHING
}

function checkRow(node: Node, walk: Walk): void {
  const { rowStart } = walk
  walk.rowStart = walk.open.length
  const { hasLists, key } = check(node, walk, undefined)
  if (hasLists && key === 'none')
    flaw(
      walk,
      "many needs a key on each mapper around it: add keyedBy('id') there, or use array for an array in one cell",
    )
  walk.rowStart = rowStart
}

function checkContainer({ _tag, inner }: Container, walk: Walk): void {
  const before = walk.flaws.length
  checkRow(inner, walk)
  if (_tag === 'composite' && walk.flaws.length === before && !containerOf(inner))
    flaw(walk, 'composite takes a struct, a class or a tuple, as in composite(tuple(field(int)))')
}

/** `keyedBy` holds the properties of the outermost `keyedBy`, on their way down to a product. */
function check(node: Node, walk: Walk, keyedBy: readonly string[] | undefined): Outline {
  switch (node._tag) {
    case 'invalid':
      return flaw(walk, node.message)
    case 'constant':
      return NOTHING
    case 'field':
      if (node.type._tag !== 'scalar' && walk.open.length <= MOST_LAZY_AROUND_CONTAINER)
        checkContainer(node.type, walk)
      return FIELD
    case 'product':
      return checkProduct(node, walk, keyedBy)
    case 'pair':
      return checkPair(node, walk, keyedBy)
    case 'sum':
      return checkSum(node, walk, keyedBy)
    case 'lazy':
      return checkLazy(node, walk, keyedBy)
    case 'keyed':
      return checkKeyed(node, walk, keyedBy)
    case 'many':
      return checkMany(node, walk)
    case 'point':
      return checkPoint(node, walk, keyedBy)
    case 'convert':
    case 'kind':
    case 'default':
    case 'ifMissing':
    case 'optional':
    case 'attempt':
    case 'exact':
    case 'assumed':
    case 'prefix':
    case 'fromTable':
      return check(node.inner, walk, keyedBy)
  }
}

function together(outlines: readonly Outline[], key: Outline['key']): Outline {
  const columnCount = outlines.reduce((count, outline) => count + outline.columnCount, 0)
  return { columnCount, key, hasLists: outlines.some(({ hasLists }) => hasLists), isField: false }
}

function checkProduct(product: Product, walk: Walk, keyedBy: readonly string[] | undefined): Outline {
  const { parts, output } = product
  const before = walk.flaws.length
  const outlines = parts.map(({ key, node }) => {
    if (key !== undefined) walk.path.push(key)
    const outline = check(node, walk, undefined)
    if (key !== undefined) walk.path.pop()
    return outline
  })
  if (walk.flaws.length > before) return together(outlines, 'none')

  let key: Outline['key'] = keyedBy ? 'whole' : 'none'
  for (const [index, part] of parts.entries()) {
    if (part.key !== undefined) continue
    const mistake = mistakeInBare(part.node, output)
    if (mistake) flaw(walk, mistake)
    // An unnamed part identifies the product too: by its own `keyedBy`, or by the outer one's properties in it.
    const names = keysWithin(part, parts, keyedBy)
    if (keyedBy && !names) continue
    const outline = names ? check(part.node, walk, names) : (outlines[index] as Outline)
    if (outline.key !== 'none') key = outline.key
  }
  for (const name of keyedBy ?? []) {
    const outline = outlines[parts.findIndex((part) => String(part.key) === name)]
    const named = `keyedBy names ${JSON.stringify(name)}`
    if (outline && (outline.columnCount === 0 || outline.hasLists))
      return flaw(walk, `${named}, which reads no column of its own`)
    if (!outline && !propertiesOf(product).includes(name))
      return flaw(walk, `${named}, which is none of the properties: ${propertiesOf(product).join(', ')}`)
  }
  return together(outlines, key)
}

/** Why a mapper cannot be the base of `extend`, or an argument of `construct` that has no name. */
function mistakeInBare(node: Node, output: Output): string | undefined {
  if (output._tag === 'constructed') {
    if (node._tag === 'field')
      return "an argument of construct needs a name, as in ['id', field(int)], unless it is a struct"
    if (node._tag === 'point' || node._tag === 'product') return undefined
  } else {
    if (givesNoPlainObject(node))
      return "extend applies to a mapper of plain objects, such as a struct; for a class, use fields or construct's arguments"
    if (node._tag === 'convert' || node._tag === 'product') return undefined
  }
  return childrenOf(node)
    .map((child) => mistakeInBare(child, output))
    .find(Boolean)
}

function givesNoPlainObject(node: Node): boolean {
  if (node._tag === 'product') return node.output._tag !== 'object'
  if (node._tag !== 'field') return node._tag === 'many'
  const { type } = node
  return type._tag === 'scalar' ? !type.scalar.usesParser : !TRAITS[type._tag].givesObject
}

function checkPair({ sides }: Pair, walk: Walk, keyedBy: readonly string[] | undefined): Outline {
  const outlines = sides.map((side) => check(side, walk, keyedBy))
  const [only, other] = outlines.filter(({ columnCount }) => columnCount > 0)
  return only && !other ? only : together(outlines, 'none')
}

function checkSum({ variants }: Sum, walk: Walk, keyedBy: readonly string[] | undefined): Outline {
  const outlines = [...variants.values()].map((variant) => check(variant, walk, keyedBy))
  if (outlines.every(({ key }) => key === 'none')) return together([FIELD, ...outlines], 'none')
  if (outlines.some(({ key, hasLists }) => key === 'none' && hasLists))
    return flaw(walk, "a variant with many needs a key where another has one; add keyedBy('id') to it")
  return together([FIELD, ...outlines], outlines.every(({ key }) => key === 'whole') ? 'whole' : 'partly')
}

function checkLazy(node: Lazy, walk: Walk, keyedBy: readonly string[] | undefined): Outline {
  const { open, rowStart, flaws } = walk
  const message = `${node.name} contains itself, which no row can; put the inner one inside json(...) or array(...)`
  if (open.includes(node, rowStart) || open.length - rowStart > MOST_LAZY_IN_ROW) return flaw(walk, message)
  // A mapper that branches without end would otherwise never finish.
  if (flaws.at(-1)?.message === message) return NOTHING
  open.push(node)
  const outline = check(node.resolve(), walk, keyedBy)
  open.pop()
  return outline
}

function checkKeyed(
  { inner, properties }: Keyed,
  walk: Walk,
  keyedBy: readonly string[] | undefined,
): Outline {
  const before = walk.flaws.length
  const outline = check(inner, walk, keyedBy ?? properties)
  // An ill-formed mapper has no key either, but saying so would point away from the cause.
  if (outline.key !== 'none' || walk.flaws.length > before) return outline
  return flaw(walk, 'keyedBy applies to a struct, a ClassMapper or construct')
}

function checkMany({ inner }: Many, walk: Walk): Outline {
  const before = walk.flaws.length
  const child = check(inner, walk, undefined)
  if (child.key === 'partly')
    return flaw(walk, "many over a sum needs a key on each variant; add keyedBy('id') to the others")
  if (child.key === 'whole' || child.isField)
    return { ...NOTHING, columnCount: child.columnCount, hasLists: true }
  if (walk.flaws.length > before) return NOTHING
  return flaw(walk, "many takes one field or a keyed mapper; add keyedBy('id') to the child")
}

function checkPoint({ inner, target }: Point, walk: Walk, keyedBy: readonly string[] | undefined): Outline {
  const outline = check(inner, walk, keyedBy)
  if (outline.columnCount <= 1) return outline
  const combinator = typeof target === 'string' ? 'rename' : 'at'
  const advice = 'apply it to one field, or use prefixed, or json(...) for a document'
  return flaw(walk, `${combinator} names one column, but this mapper reads ${outline.columnCount}; ${advice}`)
}
