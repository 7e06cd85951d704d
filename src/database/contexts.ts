// Lets `verify` reach what a `Database` works with, which is no part of its interface.
import type { Context } from '../session/session.js'
import type { Database } from './api.js'

/** The key of the member by which a database gives its context. A wrapper that spreads the database has it too. */
export const CONTEXT = Symbol('context')

/** The context of a database that this copy of rowfold has made. */
export function contextOf(db: Database): Context | undefined {
  return (db as { [CONTEXT]?: () => Context } | undefined)?.[CONTEXT]?.()
}
