// Holds a query's parameters against the types that the server infers for them.
import type { KnownType, KnownTypes } from '../catalog/known-types.js'
import type { Family } from '../column/sql-types.js'
import type { Compiled } from '../query/query-spec.js'
import { familiesOf, nameOf } from '../tree/containers.js'
import type { CellType, Node, Part } from '../tree/node.js'
import { tupleIn } from '../tree/parts.js'
import { childrenOf, containerOf } from '../tree/questions.js'
import { writePlanOf } from '../write/bind.js'
import { problemsOf, type Problem } from './finding.js'
import { mayFitUnseen, strangeLabels, typeFor } from './mapper/types.js'
import type { Nullness } from './shape.js'

/** A mapper that writes a parameter. A sum has one in each variant with that property. */
interface Source {
  readonly node: Node
  /** What is around it may leave it out. */
  readonly mayBeAbsent: boolean
}

/** The server takes each value of the one family as a value of the other. */
const WIDER: Partial<Record<Family, Family>> = { numeric: 'float', date: 'timestamp' }

function sourcesOf(node: Node, name: string, mayBeAbsent = false): Source[] {
  if (node._tag === 'product')
    return node.parts.flatMap((part) => {
      if (part.key === undefined) return sourcesOf(part.node, name, mayBeAbsent)
      return String(part.key) === name ? [{ node: part.node, mayBeAbsent }] : []
    })
  const isChoice = node._tag === 'sum' || node._tag === 'default'
  return childrenOf(node).flatMap((child) => sourcesOf(child, name, mayBeAbsent || isChoice))
}

const writesNull = (node: Node): boolean => node._tag === 'default' || childrenOf(node).some(writesNull)

const cellTypesOf = (node: Node): CellType[] =>
  node._tag === 'field' ? [node.type] : childrenOf(node).flatMap(cellTypesOf)

/** Whether each parameter can be NULL, in the order of their numbers. */
export function nullnessOfParameters({ names, parameters }: Compiled): Nullness[] {
  return names.map((name) => {
    const canBeNull = sourcesOf(parameters, name).some(
      ({ node, mayBeAbsent }) => mayBeAbsent || writesNull(node),
    )
    return canBeNull ? { is: 'possible', why: `the parameter :${name} is nullable` } : { is: 'never' }
  })
}

/** What is wrong with the parameters. `typeIds` has the server's type for each. */
export function judgeParameters(
  { names, parameters }: Compiled,
  typeIds: readonly number[],
  types: KnownTypes,
): Problem[] {
  return names.flatMap((name, index) => {
    const problems = sourcesOf(parameters, name).flatMap(({ node }) => {
      const flaws = flawsOfWriting(node, name)
      return flaws.length > 0 ? flaws : misfitsOf(node, types.get(typeIds[index]), `:${name}`, types)
    })
    return problems.map((problem) => ({ ...problem, path: [name] }))
  })
}

function flawsOfWriting(node: Node, name: string): Problem[] {
  const targets = new Map<unknown, number>()
  const slotFor = (target: unknown): { index: number; name: undefined } => {
    if (!targets.has(target)) targets.set(target, targets.size)
    return { index: targets.get(target) as number, name: undefined }
  }
  const { faults } = writePlanOf(node, { form: 'sql', slotFor }, undefined)
  if (faults.length > 0 || targets.size === 1) return faults.flatMap(problemsOf)
  const message = `:${name} is one cell, but its mapper writes ${targets.size}; give each a parameter of its own, or use json(...) for a document`
  return [{ severity: 'error', path: [], message }]
}

function misfitsOf(node: Node, type: KnownType | undefined, subject: string, types: KnownTypes): Problem[] {
  if (!type) return []
  return cellTypesOf(node).flatMap((cell): Problem[] => {
    if (mayFitUnseen(type, familiesOf(cell))) return []
    if (!fits(cell, type)) {
      const message = `the server takes ${subject} as ${type.name}, but it is declared as ${nameOf(cell)}; use ${typeFor(type)}, or cast the parameter in the text`
      return [{ severity: 'error', path: [], message }]
    }
    if (cell._tag === 'scalar')
      return strangeLabels(cell.scalar.labels, type).map((message) => ({
        severity: 'warning',
        path: [],
        message,
      }))
    if (cell._tag === 'composite') return misfitsOfAttributes(cell.inner, type, subject, types)
    if (type.boundId !== undefined)
      return misfitsOf(cell.inner, types.get(type.boundId), `a bound of ${subject}`, types)
    if (cell._tag !== 'array' || containerOf(cell.inner)) return []
    const hasMoreDimensions = cellTypesOf(cell.inner).some(({ _tag }) => _tag === 'array')
    return hasMoreDimensions
      ? []
      : misfitsOf(cell.inner, types.get(type.elementId), `an element of ${subject}`, types)
  })
}

/** A composite parameter is written by position. */
function misfitsOfAttributes(node: Node, type: KnownType, subject: string, types: KnownTypes): Problem[] {
  const { attributes } = type
  const items = tupleIn(node)?.parts
  if (!attributes || !items) return []
  if (items.length !== attributes.length) {
    const message = `the server takes ${subject} as ${type.name}, which has ${attributes.length} attributes, but the tuple has ${items.length}`
    return [{ severity: 'error', path: [], message }]
  }
  return attributes.flatMap(({ name, typeId }, index) =>
    misfitsOf(
      (items[index] as Part).node,
      types.get(typeId),
      `attribute ${JSON.stringify(name)} of ${subject}`,
      types,
    ),
  )
}

function fits(cell: CellType, { family, labels }: KnownType): boolean {
  const families = familiesOf(cell)
  if (!families) return true
  // With no column to go by, an array is written as a SQL array.
  if (cell._tag === 'array') return family === 'array'
  if (labels && (cell._tag !== 'scalar' || cell.scalar.name === 'uuid')) return false
  return families.some((each) => each === family || WIDER[each] === family)
}
