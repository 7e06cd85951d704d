// Judges the nodes that read one column.
import { nameOf } from '../../tree/containers.js'
import type { Default, Field, Node } from '../../tree/node.js'
import type { Problem } from '../finding.js'
import type { Place } from '../shape.js'
import { judgeContainer } from './containers.js'
import { refusingNull } from './nulls.js'
import { bindAt, problemsIn, type Site } from './site.js'
import { judgeScalar } from './types.js'

/** Only the fields that `ClassMapper` makes itself have this advice. */
const ADVICE_OF_CLASS = /^let the property start as null/

/** Judges `field`. */
export function judgeField(node: Field, site: Site): Problem[] {
  const { type, nullAdvice } = node
  if (site.layout.isElement && site.scope.explicit !== undefined) return judgeWholeElement(site)
  const { bound, faults } = bindAt(node, site)
  const [position] = bound.positions
  if (faults.length > 0 || position === undefined) return problemsIn(site, faults)
  const cell = site.cells.at(site.places[position] as Place)
  return [
    ...refusingNull(
      site,
      [position],
      `which ${type._tag === 'scalar' && type.scalar.labels ? 'literal' : nameOf(type)} refuses`,
      nullAdvice,
    ),
    ...(type._tag === 'scalar'
      ? judgeScalar(type.scalar, site, position, cell)
      : judgeContainer(type, site, position, cell)),
  ]
}

/** A mapper of several columns meets a whole element only where that is NULL. `judgeMembers` sees to the others. */
export function judgeWholeElement(site: Site): Problem[] {
  return refusingNull(site, [0], 'which the mapper refuses', 'use nullable, or give the aggregate a filter')
}

/** The warning for a class's primitive property that would hide a NULL, if this default is the zero of one. */
export function judgeZero({ value, inner }: Default, site: Site, positions: readonly number[]): Problem[] {
  if (value === null || !isOfClass(inner)) return []
  const zero = typeof value === 'string' ? JSON.stringify(value) : `${value as number}`
  const outcome = `which the class would take as ${zero}`
  const advice = 'let the property start as null, or say so with a withDefault mapper'
  return refusingNull(site, positions, outcome, advice).map((problem) => ({
    ...problem,
    severity: 'warning',
  }))
}

function isOfClass(node: Node): boolean {
  if (node._tag === 'kind' || node._tag === 'convert') return isOfClass(node.inner)
  return node._tag === 'field' && ADVICE_OF_CLASS.test(node.nullAdvice)
}
