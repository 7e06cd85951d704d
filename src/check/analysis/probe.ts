// Has the server analyse a statement without running it, as the body of a temporary function, and reads the tree.
import { temporaryBodies, type ServerFacts } from '../../catalog/server.js'
import { script } from '../../driver/driver.js'
import type { QueryFailed } from '../../error/errors.js'
import { ask } from '../../session/send.js'
import type { Context } from '../../session/session.js'
import type { Described, Unavailable } from '../shape.js'
import type { Catalog } from './catalog.js'
import { VERSIONS } from './codes.js'
import { parseTree, type TreeNode } from './tree.js'

const NAME = 'rowfold_probe'

/** Why the trees of this server cannot be read, if that is so. */
export function unknownVersion({ version }: ServerFacts): Unavailable | undefined {
  const { oldest, newest } = VERSIONS
  if (version >= oldest && version <= newest) return undefined
  return { why: `rowfold can analyse queries on PostgreSQL ${oldest} to ${newest}, and this is ${version}` }
}

/** Why no probe can be made of a statement, as far as that is known beforehand. */
export function obstacleToProbe(server: ServerFacts, { parameterTypes }: Described): Unavailable | undefined {
  const need = 'the analysis has to make a temporary function'
  if (server.isReplica) return { why: `${need}, and the server is a replica` }
  if (server.isReadOnly) return { why: `${need}, and the transaction is read-only` }
  if (!server.mayUseTemp) return { why: `${need}, and the role lacks the TEMP privilege on the database` }
  if (parameterTypes.length > server.maxArguments)
    return { why: `${need}, which cannot have more than ${server.maxArguments} parameters` }
  return undefined
}

/** A step that the server refused, with what that means. */
export interface Refused extends Unavailable {
  readonly error: QueryFailed
}

/** The tree of a statement. The context must be in a savepoint, which the caller rolls back. */
export async function probe(
  context: Context,
  { text, parameterTypes }: Described,
  server: ServerFacts,
  catalog: Catalog,
): Promise<TreeNode | Refused | QueryFailed> {
  const failure =
    (await catalog.types.load(context, parameterTypes)) ?? (await silenceEventTriggers(context, server))
  if (failure) return failure

  const types = parameterTypes.map((id) => catalog.types.get(id)?.sql ?? 'unknown').join(', ')
  // The line break ends a comment at the end of the text, and a second semicolon does no harm.
  const definition = `create function pg_temp.${NAME}(${types}) returns void language sql begin atomic\n${text}\n; end`
  // This is no script, so the server refuses it if a text such as `end` makes two statements of it.
  const made = await ask(context, { text: definition, values: [], isReused: false })
  if ('_tag' in made)
    return { why: 'a SQL function cannot hold the statement, as the analysis needs', error: made }

  const bodies = await temporaryBodies(context, NAME)
  return '_tag' in bodies ? bodies : parseTree(`(${bodies.join(' ')})`)
}

/** An event trigger would run the user's code, and a rollback does not undo all that this can do. */
async function silenceEventTriggers(
  context: Context,
  { eventTriggers }: ServerFacts,
): Promise<Refused | undefined> {
  if (eventTriggers.length === 0) return undefined
  // The second setting is the only one that stops every trigger, but came with PostgreSQL 17.
  const areOrdinary = eventTriggers.every(({ isOrdinary }) => isOrdinary)
  const setting = areOrdinary ? 'session_replication_role = replica' : 'event_triggers = off'
  const answer = await ask(context, script(`set local ${setting}`))
  if (!('_tag' in answer)) return undefined
  const names = eventTriggers.map(({ name }) => name).join(', ')
  return {
    why: `the analysis would fire the event trigger ${names}, and cannot set ${setting}`,
    error: answer,
  }
}
