// Finds what is wrong with a table whatever the database holds.
import { isOfOtherCopy, twoCopies } from '../base/copies.js'
import { closestTo } from '../base/suggest.js'
import type { DbError } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { isMapper, plansOf } from '../mapper/mapper.js'
import type { PlanCache } from '../read/plans.js'
import { flawAt } from '../tree/flaws.js'
import { propertiesOf } from '../tree/questions.js'
import { TableSpec } from './table.js'

const wellFormed = new WeakSet<TableSpec>()

/** Why something is no table or an ill-formed one, whatever the database holds. */
export function flawOfTable(spec: unknown): DbError | undefined {
  if (wellFormed.has(spec as TableSpec)) return undefined
  if (isOfOtherCopy(spec)) return flawAt([], twoCopies(spec))
  if (!(spec instanceof TableSpec))
    return badArgument(
      `expected a table first${isMapper(spec) ? ', got a mapper' : ''}; make one with table('users', User)`,
    )
  const plans = plansOf(spec.mapper)
  const flaw = spec.flaw === undefined ? plans.flaw() : flawAt([], spec.flaw)
  if (flaw) return flaw
  for (const option of ['key', 'generated', 'optional'] as const) {
    const stranger = strangerIn(spec[option], option, plans)
    if (stranger) return flawAt([], stranger)
  }
  wellFormed.add(spec)
  return undefined
}

/** Says which of an option's names is none of the mapper's properties, if any is. */
export function strangerIn(
  names: readonly string[],
  option: string,
  { node }: PlanCache,
): string | undefined {
  const properties = propertiesOf(node)
  const name = names.find((each) => !properties.includes(each))
  if (name === undefined) return undefined
  const closest = closestTo(String(name), properties)
  const advice =
    closest === undefined ? `they are: ${properties.join(', ')}` : `did you mean ${JSON.stringify(closest)}?`
  return `${option} names ${JSON.stringify(name)}, which is none of the mapper's properties; ${advice}`
}
