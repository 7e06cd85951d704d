// Judges a mapper against one part of a container's cell.
import { sqlTypeOf, type SqlType } from '../../column/sql-types.js'
import type { Path } from '../../error/errors.js'
import type { Column, Layout } from '../../read/bound.js'
import type { Node } from '../../tree/node.js'
import type { Problem } from '../finding.js'
import { shapesIn } from '../shape.js'
import type { Cell } from './cells.js'
import type { Row, Site } from './site.js'

/** A container's field, in the rows in which its cell is not NULL. */
export interface Opened {
  readonly inner: Node
  readonly site: Site
  readonly position: number
  readonly cell: Cell
}

/** Gives the problems inside the cell, or `undefined` where the cell is not of the container's kind. */
export type JudgeContainer = (opened: Opened) => Problem[] | undefined

/** Whether a cell is text, and no enum. */
export const isText = ({ type }: Cell): boolean => type?.family === 'text' && !type.labels

/** Whether a cell may be any JSON, as a stored document is. */
export const isUnknownJson = ({ type, parts }: Cell): boolean =>
  !parts && (!type || type.family === 'json' || type.family === 'custom')

/** The places of a cell's parts. */
export const partsOf = ({ parts, place }: Cell): Row['places'] =>
  parts ? shapesIn(parts).map((_, index) => [...place, index]) : []

/** The column that the reader has for a container. */
export const columnOf = ({ site, position }: Opened): Column => site.layout.columns[position] as Column

/** What is wrong with reading some parts of the cell as a row. `steps` lead to it from the container. */
export function judgeInside(opened: Opened, layout: Layout, places: Row['places'], steps: Path): Problem[] {
  const { inner, site } = opened
  const outerColumn = site.outerColumn ?? columnOf(opened).name
  const path = [...site.path, ...site.scope.path, ...steps]
  return site.judgeRow(inner, { ...site, layout, places, outerColumn, path })
}

/** As the reader does, this reads an element as the only cell of a row, and then opens it if the mapper has several columns. */
export function judgeElement(
  opened: Opened,
  element: Cell,
  source: Layout['source'],
  steps: Path,
): Problem[] {
  const outer = columnOf(opened)
  const name = opened.site.outerColumn ?? outer.name
  const column = source === 'sql' ? { name, type: typeOf(element, outer.type) } : { name }
  return judgeInside(opened, { source, columns: [column], isElement: true }, [element.place], steps)
}

/** The attributes of a composite are known only where the reader has looked them up. */
function typeOf(element: Cell, outer: SqlType | undefined): SqlType {
  const looked = outer?.element ?? outer?.bound?.type ?? outer
  if (looked?.attributes ?? looked?.bound) return looked
  const type = sqlTypeOf(element.type?.id ?? 0)
  return type.element ?? type
}
