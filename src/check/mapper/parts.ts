// Judges the mapper inside a range or a composite.
import type { Path } from '../../error/errors.js'
import type { Column } from '../../read/bound.js'
import { UNTYPED_TEXT } from '../../read/containers/cells.js'
import { subjectOf } from '../../read/faults.js'
import { anonymousName } from '../../text/composite.js'
import { usesNames, widthOf } from '../../tree/parts.js'
import type { Problem } from '../finding.js'
import {
  columnOf,
  isText,
  isUnknownJson,
  judgeElement,
  judgeInside,
  partsOf,
  type Opened,
} from './elements.js'
import { problemAt } from './site.js'
import { unseen } from './types.js'

/** Judges a range or a multirange. Both bounds have one type, so one stands for both. */
export function judgeBounds(
  opened: Opened,
  family: 'range' | 'multirange',
  steps: Path,
): Problem[] | undefined {
  const { site, cell } = opened
  if (cell.type?.family === family)
    return judgeElement(opened, site.cells.at([...cell.place, 0]), 'sql', steps)
  return isUnknownJson(cell) || (site.layout.source === 'json' && isText(cell)) ? [] : undefined
}

/** Judges a composite, in the server's text or in JSON. */
export function judgeComposite(opened: Opened): Problem[] | undefined {
  const { inner, site, position, cell } = opened
  if (site.layout.source === 'json')
    return usesNames(inner) ? judgeElement(opened, cell, 'json', []) : judgeItems(opened)
  if (cell.type?.family !== 'composite') return isUnknownJson(cell) ? [] : undefined
  if (!cell.parts) return [unseen(site, position, 'it is a record of no known type')]
  const untyped = partsOf(cell).map((_, index) => ({ name: anonymousName(index), type: UNTYPED_TEXT }))
  return judgeAttributes(opened, 'sql', columnOf(opened).type?.attributes ?? untyped)
}

/** In JSON, a tuple reads an array, or the object that is made of `row(…)`. */
function judgeItems(opened: Opened): Problem[] | undefined {
  const { site, position, cell } = opened
  const { parts } = cell
  if (parts?.kind !== 'object') return isText(cell) ? [] : judgeElement(opened, cell, 'json', [])
  const isOfRow = parts.members.every(({ name }, index) => name === anonymousName(index))
  const items = parts.members.map((_, index) => ({ name: String(index) }))
  if (isOfRow) return judgeAttributes(opened, 'json', items)
  const message = `${subjectOf(site.scope, position)} is an object, whose keys may be in any order; read it with a struct in place of the tuple`
  return [problemAt(site, position, { severity: 'error', message })]
}

function judgeAttributes(opened: Opened, source: 'sql' | 'json', columns: readonly Column[]): Problem[] {
  const { inner, site, position, cell } = opened
  const width = widthOf(inner) ?? Infinity
  if (columns.length <= width) return judgeInside(opened, { source, columns }, partsOf(cell), [])
  const message = `${subjectOf(site.scope, position)} has ${columns.length} attributes, but the tuple has ${width}; give it a field for each`
  return [problemAt(site, position, { severity: 'error', message })]
}
