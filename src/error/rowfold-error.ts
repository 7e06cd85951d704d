import { draw } from './draw.js'
import type { DbError, Outcome } from './errors.js'

/**
 * A `DbError` as an exception. `db.promises` rejects with it. Its message is the text of `draw`.
 *
 * @example
 * if (error instanceof RowfoldError && error.code === '23505') return conflict()
 */
export class RowfoldError extends Error {
  override readonly name = 'RowfoldError'
  readonly _tag: DbError['_tag']
  declare readonly code?: string
  declare readonly constraint?: string
  declare readonly outcome?: Outcome
  declare readonly cause: DbError

  constructor(error: DbError) {
    super(draw(error), { cause: error })
    this._tag = error._tag
    if (error._tag === 'QueryFailed')
      Object.assign(this, { code: error.code }, error.constraint && { constraint: error.constraint })
    if (error.outcome) Object.assign(this, { outcome: error.outcome })
  }
}

/**
 * Gives a `RowfoldError` to throw, with `draw`'s text as its message and the error as its `cause`.
 *
 * @example
 * if (result._tag === 'Left') throw toError(result.left)
 */
export function toError(error: DbError): Error {
  return new RowfoldError(error)
}
