// Asks what decides whether, and how, the server can show its tree of a query.
import type { QueryFailed } from '../error/errors.js'
import type { Context } from '../session/session.js'
import { quoteText } from '../text/quote.js'
import { askForObjects } from './definitions.js'

/** The server, as one connection finds it. */
export interface ServerFacts {
  /** The major version, such as 18. */
  readonly version: number
  readonly isUtf8: boolean
  readonly isReplica: boolean
  readonly isReadOnly: boolean
  readonly mayUseTemp: boolean
  readonly maxArguments: number
  /** The event triggers that `create function` would fire. An ordinary one does not fire in the role of a replica. */
  readonly eventTriggers: readonly { readonly name: string; readonly isOrdinary: boolean }[]
}

const QUERY = `
  select current_setting('server_version_num')::int / 10000 as version,
    current_setting('server_encoding') = 'UTF8' as "isUtf8",
    pg_is_in_recovery() as "isReplica",
    current_setting('transaction_read_only')::bool as "isReadOnly",
    has_database_privilege(current_database(), 'temp') as "mayUseTemp",
    current_setting('max_function_args')::int as "maxArguments",
    (select coalesce(json_agg(json_build_object('name', evtname, 'isOrdinary', evtenabled = 'O')), '[]')
      from pg_catalog.pg_event_trigger
      where evtevent in ('ddl_command_start', 'ddl_command_end') and evtenabled <> 'D'
        and (evttags is null or 'CREATE FUNCTION' = any(evttags))) as "eventTriggers"`

/** Asks for them, inside a transaction. */
export async function serverFacts(context: Context): Promise<ServerFacts | QueryFailed> {
  const rows = await askForObjects<ServerFacts>(context, QUERY)
  return '_tag' in rows ? rows : (rows[0] as ServerFacts)
}

/** The server's trees of the bodies of this connection's temporary functions with that name. */
export async function temporaryBodies(context: Context, name: string): Promise<string[] | QueryFailed> {
  const query = `
    select prosqlbody::text as tree from pg_catalog.pg_proc
    where proname = ${quoteText(name)} and pronamespace = pg_my_temp_schema()`
  const rows = await askForObjects<{ tree: string }>(context, query)
  return '_tag' in rows ? rows : rows.map(({ tree }) => tree)
}
