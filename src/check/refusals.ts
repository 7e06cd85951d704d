// Tells SQL that the server refuses from a check that could not be made, and says what to change.
import { columnNamesOf } from '../catalog/stored-columns.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import { adviceOn } from '../base/names.js'
import { tokensOf } from '../text/sql-tokens.js'
import type { Inspection, Outcome } from './inspection.js'

/**
 * The classes of SQLSTATE that blame the statement: an unsupported feature, a bad constant, a name that does not exist,
 * the syntax or the types, and a limit. The others tell of the connection, the server or a cancel.
 */
const OF_STATEMENT = /^(?:0A|2[26]|3[4F]|42|54)[\dA-Z]{3}$|^55000$|^55P04$/

const UNDEFINED_COLUMN = '42703'

/** The finding for a failure that is the fault of the text. Any other failure is given back. */
export async function refusalOf(inspection: Inspection, error: DbError, text: string): Promise<Outcome> {
  if (error._tag !== 'QueryFailed' || !OF_STATEMENT.test(error.code)) return error
  const hint = await hintFor(inspection, error, text)
  if (typeof hint === 'object') return hint
  const advice = `change it to fit the schema, or migrate first${hint ? `; ${hint}` : ''}`
  const message = `the server refuses the SQL (${error.code}): ${error.message}; ${advice}`
  return [{ severity: 'error', path: [], message }]
}

async function hintFor(
  { context }: Inspection,
  { code, cause, message }: QueryFailed,
  text: string,
): Promise<string | undefined | QueryFailed> {
  const { hint } = Object(cause) as { hint?: string }
  if (hint || code !== UNDEFINED_COLUMN) return hint
  // The server suggests only a name that is spelt nearly alike, which a renamed column seldom is.
  const names = tokensOf(text).map((token) =>
    token.kind === 'quoted' ? token.text.slice(1, -1) : token.text.toLowerCase(),
  )
  const columns = await columnNamesOf(context, names)
  if ('_tag' in columns) return columns
  const [, lacking] = /^column (?:\S+\.)?"?([^" ]+)/.exec(message) ?? []
  const unused = columns.filter((column) => !names.includes(column))
  return unused.length > 0 ? adviceOn(lacking, unused, 'other column') : undefined
}
