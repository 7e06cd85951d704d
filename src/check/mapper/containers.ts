// Judges the mapper inside a container against the parts of its cell.
import { untyped } from '../../column/untyped.js'
import { ELEMENT } from '../../error/place.js'
import type { Layout } from '../../read/bound.js'
import { flawsOf } from '../../tree/flaws.js'
import type { Container, Node } from '../../tree/node.js'
import { childrenOf, containerOf, needsContainer } from '../../tree/questions.js'
import type { Problem } from '../finding.js'
import type { Cell } from './cells.js'
import { isText, isUnknownJson, judgeElement, partsOf, type JudgeContainer, type Opened } from './elements.js'
import { whereAnyOf } from './nulls.js'
import { judgeBounds, judgeComposite } from './parts.js'
import { problemsIn, type Site } from './site.js'
import { misfit, unseen } from './types.js'

/** A recursive mapper would follow the dimensions of a stored array without end. */
const LONGEST_PATH = 64

const CONTAINERS: Record<Container['_tag'], JudgeContainer> = {
  json: (opened) => {
    const { inner, site, cell } = opened
    const isParsed = site.layout.source === 'json' && !(isText(cell) && needsContainer(inner))
    if (!isParsed && !mayHoldJson(cell)) return undefined
    return isParsed || cell.parts ? judgeElement(opened, cell, 'json', []) : []
  },

  array: (opened) => {
    const { site, cell } = opened
    const { source } = site.layout
    const isSqlArray = source === 'sql' && cell.type?.family === 'array'
    const kind = cell.parts?.kind
    if (kind === 'list' || kind === 'tuple') return judgeEach(opened, isSqlArray ? 'sql' : 'json')
    if (isUnknownJson(cell)) return []
    if (!cell.isStoredElement) return undefined
    // Only the data shows how many dimensions a stored array has.
    return site.path.length < LONGEST_PATH ? judgeElement(opened, cell, source, [ELEMENT]) : []
  },

  record: (opened) => {
    const { site, cell } = opened
    const isParsed = site.layout.source === 'json'
    if (!isParsed && !mayHoldJson(cell)) return undefined
    const kind = cell.parts?.kind
    if (kind === 'object' || kind === 'record') return judgeEach(opened, 'json')
    return !kind && (!isParsed || isUnknownJson(cell)) ? [] : undefined
  },

  range: (opened) => judgeBounds(opened, 'range', ['lower']),
  multirange: (opened) => judgeBounds(opened, 'multirange', [ELEMENT, 'lower']),
  composite: judgeComposite,
}

/** The text of a vector is a JSON array too. */
const mayHoldJson = (cell: Cell): boolean =>
  isText(cell) || cell.type?.family === 'json' || cell.type?.family === 'vector' || isUnknownJson(cell)

/** What is wrong inside the cell of a container's field. */
export function judgeContainer(
  { _tag, inner }: Container,
  outside: Site,
  position: number,
  cell: Cell,
): Problem[] {
  const site = whereAnyOf(outside, [position])
  // Deep inside a recursive mapper, flaws are found only once a value is read.
  const flaws = flawsOf(inner)
  if (flaws.length > 0) return problemsIn({ ...site, path: [...site.path, ...site.scope.path] }, flaws)
  if (cell.opaque === undefined || cell.parts)
    return CONTAINERS[_tag]({ inner, site, position, cell }) ?? [misfit(site, position, cell, _tag)]
  return _tag === 'json' && takesAnything(inner) ? [] : [unseen(site, position, cell.opaque)]
}

const takesAnything = (node: Node): boolean =>
  node._tag === 'field'
    ? node.type._tag === 'scalar' && node.type.scalar === untyped
    : !containerOf(node) && childrenOf(node).every(takesAnything)

function judgeEach(opened: Opened, source: Layout['source']): Problem[] {
  const { site, cell } = opened
  const elements = partsOf(cell).map((place) => site.cells.at(place))
  return elements.flatMap((element) => judgeElement(opened, element, source, [ELEMENT]))
}

/** What is wrong with reading the members of an element as a row. The site is that of the whole element. */
export function judgeMembers(node: Node, whole: Site): Problem[] {
  const opens = containerOf(node)
  if (!opens) return []
  const site = whereAnyOf(whole, [0])
  const cell = site.cells.at(site.places[0] ?? [])
  const { parts, opaque } = cell
  const isParsed = site.layout.source === 'json'
  const refusal = [misfit(site, 0, cell, `an ${opens}`)]
  if (!isParsed && !mayHoldJson(cell)) return refusal
  if (!parts && opaque !== undefined) return [unseen(site, 0, opaque)]
  if (!parts) return !isParsed || isUnknownJson(cell) ? [] : refusal

  const isObject = parts.kind === 'object' || parts.kind === 'record'
  if (isObject !== (opens === 'object')) return refusal
  if (parts.kind === 'record') return [unseen(site, 0, 'its keys come from the data')]
  if (parts.kind === 'list') return [unseen(site, 0, 'its length comes from the data')]
  const names = parts.kind === 'object' ? parts.members.map(({ name }) => name) : Object.keys(parts.items)
  const layout = { source: 'json', columns: names.map((name) => ({ name })) } as const
  return site.judgeRow(node, { ...site, layout, places: partsOf(cell) })
}
