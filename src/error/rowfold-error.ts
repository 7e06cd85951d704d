import { mark, markOf } from '../base/copies.js'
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
    if (error._tag === 'QueryFailed') {
      this.code = error.code
      if (error.constraint) this.constraint = error.constraint
    }
    if (error.outcome) this.outcome = error.outcome
  }

  /** Lets `instanceof RowfoldError` hold for the errors of another copy of rowfold too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return this === RowfoldError ? markOf(value) === 'an error' : super[Symbol.hasInstance](value)
  }
}
mark(RowfoldError.prototype, 'an error')

/**
 * Gives a `RowfoldError` to throw, with `draw`'s text as its message and the error as its `cause`.
 *
 * @example
 * if (result._tag === 'Left') throw toError(result.left)
 */
export function toError(error: DbError): Error {
  return new RowfoldError(error)
}
