// Holds a column type against what the reader does not check before a row comes: the types of the database's own,
// and the values inside JSON.
import type { KnownType } from '../../catalog/known-types.js'
import type { Scalar } from '../../column/column-type.js'
import { sqlTypeOf, type Family } from '../../column/sql-types.js'
import { Refusal } from '../../error/refusal.js'
import { subjectOf } from '../../read/faults.js'
import { TYPE_FOR } from '../../read/advice.js'
import { quoted, type Problem } from '../finding.js'
import type { Cell } from './cells.js'
import { problemAt, type Site } from './site.js'

/** These are no strings in JSON. */
const OWN_FORM_IN_JSON: readonly Family[] = ['integer', 'numeric', 'float', 'boolean', 'array']
const LARGEST_INT8 = String(2n ** 63n - 1n)

/** The column type to suggest for a SQL type. */
export function typeFor({ family, labels }: KnownType): string {
  return labels ? 'literal(...) or string' : (TYPE_FOR[family] ?? 'string')
}

/** The problem of a cell that holds something other than the mapper expects. */
export function misfit(site: Site, position: number, { type, parts }: Cell, expected: string): Problem {
  const isInJson = site.layout.source === 'json' || type?.family === 'json'
  const isList = parts?.kind === 'list' || parts?.kind === 'tuple'
  const [actual, advice] =
    type && !(parts && isInJson)
      ? [type.name, `cast it or use ${typeFor(type)}`]
      : isList
        ? ['an array', 'use array(...)']
        : ['an object', 'use json(struct(...)) or record(...)']
  const message = `${subjectOf(site.scope, position)} is ${actual}, expected ${expected}; ${advice}`
  return problemAt(site, position, { severity: 'error', message })
}

/** The warning for a cell that is built in a way that is not understood. */
export function unseen(site: Site, position: number, why: string): Problem {
  const message = `rowfold cannot tell what is inside ${subjectOf(site.scope, position)}: ${why}; build it with json_build_object, json_agg or array_agg, or use assumeNotNull if the mapper fits it`
  return problemAt(site, position, { severity: 'warning', needs: 'null', message })
}

/** No type of an extension shares the text of these, apart from the vectors, which are known by name. */
const UNSHARED: readonly Family[] = ['time', 'interval', 'vector']

/** Whether a type of which nothing is known may fit a column type with these families. */
export function mayFitUnseen({ family }: KnownType, families: readonly Family[] | undefined): boolean {
  return family === 'custom' && !families?.every((each) => UNSHARED.includes(each))
}

/** What is wrong with reading a cell as a scalar. */
export function judgeScalar(scalar: Scalar<unknown>, site: Site, position: number, cell: Cell): Problem[] {
  const { type, parts, origin, opaque } = cell
  const { families, name } = scalar
  const isInJson = site.layout.source === 'json'
  if (type?.labels) return judgeEnum(scalar, site, position, cell)
  if (!families) return []
  if (isInJson && parts) return [misfit(site, position, cell, name)]
  if (isInJson && type?.family === 'json') return opaque === undefined ? [] : [unseen(site, position, opaque)]
  if (!type || mayFitUnseen(type, families)) return []

  const subject = subjectOf(site.scope, position)
  if (!families.includes(type.family)) {
    // `string` reads the text of any array of the database's own, and whatever is a string in JSON.
    const isText = isInJson ? !OWN_FORM_IN_JSON.includes(type.family) : isOwnArray(type)
    if (isText && families.includes('other')) return []
    const mayBeSpelt = isInJson && type.family === 'text' && !origin && !families.includes('boolean')
    if (!mayBeSpelt) return [misfit(site, position, cell, name)]
    const message = `${subject} is text, and rowfold cannot tell whether ${name} can read each value; leave out the cast to text, or use string`
    return [problemAt(site, position, { severity: 'warning', needs: 'value', message })]
  }
  const isTooNarrow =
    origin && sqlTypeOf(type.id).name === 'int8' && scalar.fromValue(LARGEST_INT8) instanceof Refusal
  if (!isTooNarrow) return []
  const message = `${subject} is int8, whose largest values ${name} refuses; use long, or make the column narrower`
  return [problemAt(site, position, { severity: 'warning', needs: 'value', message })]
}

const isOwnArray = ({ id, family }: KnownType): boolean =>
  family === 'array' && sqlTypeOf(id).family === 'custom'

/** Each label is given to the column type itself, so that a validator is judged too. */
function judgeEnum(scalar: Scalar<unknown>, site: Site, position: number, cell: Cell): Problem[] {
  const takes = (label: string): boolean => !(scalar.fromValue(label) instanceof Refusal)
  const isForText = scalar.labels !== undefined || scalar.families === undefined
  if (!isForText) return cell.type?.labels?.every(takes) ? [] : [misfit(site, position, cell, scalar.name)]
  const advice = scalar.labels ? 'add it to literal(...), or use string' : 'let the validator take it'
  return judgeLabels(site, position, cell, { takes, listed: scalar.labels, advice })
}

/** The labels that a mapper takes, and what to write for one that it lacks. */
export interface Labels {
  readonly takes: (label: string) => boolean
  readonly listed: readonly string[] | undefined
  readonly advice: string
}

/** The labels that only the enum has, and those that only the mapper has. */
export function judgeLabels(
  site: Site,
  position: number,
  { type }: Cell,
  { takes, listed, advice }: Labels,
): Problem[] {
  if (!type?.labels) return []
  const subject = subjectOf(site.scope, position)
  const lacking = type.labels
    .filter((label) => !takes(label))
    .map(
      (label) =>
        `${subject} can hold ${quoted([label])}, a label of ${type.name} that the mapper lacks; ${advice}`,
    )
  return [
    ...lacking.map((message) => problemAt(site, position, { severity: 'error', needs: 'value', message })),
    ...strangeLabels(listed, type).map((message) =>
      problemAt(site, position, { severity: 'warning', message }),
    ),
  ]
}

/** A message for each listed label that an enum lacks. */
export function strangeLabels(listed: readonly string[] | undefined, { name, labels }: KnownType): string[] {
  const strangers = listed?.filter((label) => labels && !labels.includes(label)) ?? []
  return strangers.map(
    (label) =>
      `${name} has no label ${quoted([label])}, so it is never read and cannot be written; remove it, or add it with alter type`,
  )
}
