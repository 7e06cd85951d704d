// Adds the likely cause to an error of the server's that does not show it.
import type { DbError } from '../error/errors.js'
import { isStale, withRemark } from '../error/failure.js'
import type { BoundTable } from './bound-table.js'

const NOT_ALLOWED = '42501'
/** A parameter of a prepared statement has a type that its column does not, or that no operator takes. */
const WRONG_TYPE = ['42804', '42883', '42846']

const READS_BACK =
  'this method reads the row back, so the role must be allowed to select it too, by its grants and policies; insertAll does not read rows back'
const TENANTS =
  "if search_path has switched to a schema with types of its own, the prepared statement still has the other schema's; give the pool prepare: false, or make a table for each schema with the option schema"

/** The error with a remark, where one helps. `readsInsertedRow` is set for an insert that gives its row back. */
export function withAdvice(error: DbError, table: BoundTable, readsInsertedRow: boolean): DbError {
  if (error._tag !== 'QueryFailed') return error
  if (error.code === NOT_ALLOWED && readsInsertedRow) return withRemark(error, READS_BACK)
  if (!WRONG_TYPE.includes(error.code) && !isStale(error)) return error
  const hasOwnTypes = table.columns.some(
    ({ target, isDomain }) => isDomain || ['custom', 'vector'].includes(target.type.family),
  )
  return hasOwnTypes && table.spec.schema === undefined ? withRemark(error, TENANTS) : error
}
