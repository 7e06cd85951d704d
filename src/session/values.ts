// Puts the cells of `param` and of a table's rows among a statement's values.
import { isOfOtherCopy } from '../base/copies.js'
import { DriverValue } from '../column/column-type.js'
import { holdsOtherRealm, inThisRealm } from '../base/realms.js'
import { ExactText, type Statement } from '../driver/driver.js'
import type { MappingError } from '../error/errors.js'
import { ExactParam, faultOfOtherCopy } from '../write/params.js'
import type { Cell } from '../write/writer.js'

/** A cell as a statement's value. */
export function valueOfCell(cell: Cell): unknown {
  return cell instanceof DriverValue ? cell.value : new ExactText(cell ?? null)
}

const isParam = (value: unknown): value is ExactParam => value instanceof ExactParam
const isFault = (content: ExactParam['content']): content is MappingError =>
  typeof content === 'object' && content !== null && '_tag' in content

/** The statement with the cell of each `param`, or the fault of the first one that has none. */
export function withParams(statement: Statement): Statement | MappingError {
  if (statement.values.some(isOfOtherCopy)) return faultOfOtherCopy(statement.values)
  if (statement.values.some(holdsOtherRealm))
    return withParams({ ...statement, values: statement.values.map(inThisRealm) })
  if (!statement.values.some(isParam)) return statement
  const values: unknown[] = []
  for (const value of statement.values) {
    if (!isParam(value)) values.push(value)
    else if (isFault(value.content)) return value.content
    else values.push(valueOfCell(value.content))
  }
  return { ...statement, values }
}
