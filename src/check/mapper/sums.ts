import type { Node, Sum } from '../../tree/node.js'
import { TAG } from '../../tree/tag.js'
import { quoted, type Problem } from '../finding.js'
import type { Place } from '../shape.js'
import { whereAnyOf, wherePresent } from './nulls.js'
import { bindAt, type Site } from './site.js'
import { judgeLabels } from './types.js'

/** Judges `sum`: its tag, and each variant for the rows that have a tag. */
export function judgeSum({ column, variants }: Sum, site: Site): Problem[] {
  const tag: Node = { _tag: 'point', target: column, inner: TAG }
  const atTag = { ...site, scope: { ...site.scope, explicit: undefined } }
  const ofTag = site.judge(tag, atTag)
  const [position] = bindAt(tag, atTag).bound.positions
  if (position === undefined) return ofTag

  const ofLabels = judgeLabels(site, position, site.cells.at(site.places[position] as Place), {
    takes: (label) => variants.has(label),
    listed: [...variants.keys()],
    advice: 'add a variant for it to sum(...)',
  })
  const tagged = whereAnyOf(site, [position])
  const ofVariants = [...variants].map(([name, variant]) => ({
    name,
    problems: judgeVariant(variant, tagged),
  }))

  // Nothing shows which rows have which tag. A problem is certain only if every variant has it.
  const isCertain = ({ needs, message }: Problem): boolean =>
    !needs || ofVariants.every(({ problems }) => problems.some((other) => other.message === message))
  const weighed = ofVariants.flatMap(({ name, problems }) =>
    problems.map((problem) =>
      problem.severity === 'error' && !isCertain(problem) ? doubted(problem, column, name) : problem,
    ),
  )
  return [...ofTag, ...ofLabels, ...weighed]
}

function judgeVariant(variant: Node, site: Site): Problem[] {
  const { bound } = bindAt(variant, site)
  const { keyOf } = bound
  return site.judge(
    variant,
    keyOf && site.skipsNullKey ? wherePresent(site, bound, (row) => keyOf(row) === null) : site,
  )
}

function doubted(problem: Problem, column: string, variant: string): Problem {
  const wayOut = problem.needs === 'null' ? '; use assumeNotNull if it does not' : ''
  const doubt = `rowfold cannot tell whether this happens where ${quoted([column])} is ${quoted([variant])}${wayOut}`
  return { ...problem, severity: 'warning', message: `${problem.message} (${doubt})` }
}
