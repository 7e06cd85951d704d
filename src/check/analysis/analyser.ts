// Finds out which columns of a query can be NULL, and what the query builds, from the server's own tree of it.
// To read on, take query.ts, expression.ts and facts.ts.
import { serverFacts, type ServerFacts } from '../../catalog/server.js'
import type { QueryFailed } from '../../error/errors.js'
import { aborted } from '../../error/failure.js'
import { Session, type Context } from '../../session/session.js'
import type { Analysis, Described, Nullness, Unavailable } from '../shape.js'
import { analysisOf, unavailableFor } from './analysis.js'
import { Catalog } from './catalog.js'
import { obstacleToProbe, probe, unknownVersion, type Refused } from './probe.js'
import { columnsOf } from './query.js'
import { relationColumns } from './relations.js'
import type { Setting } from './scope.js'
import { TreeNode } from './tree.js'

/** What an analyser keeps from one call to the next. */
interface Knowledge {
  readonly server: ServerFacts
  readonly catalog: Catalog
  readonly viewColumns: Setting['viewColumns']
}

type Work<A> = (context: Context, knowledge: Knowledge) => Promise<A | Unavailable | Refused | QueryFailed>

const settingOf = ({ catalog, viewColumns }: Knowledge, parameters: readonly Nullness[]): Setting => ({
  catalog,
  viewColumns,
  parameters,
  views: [],
})

/**
 * Analyses queries on one connection, and keeps what it learns of the catalog. Its context must be inside a transaction,
 * which each call leaves as it found it. A `QueryFailed` means that the check cannot go on.
 */
export class Analyser {
  private knowledge: Knowledge | undefined
  private lastCall: Promise<unknown> = Promise.resolve()

  constructor(private readonly context: Context) {}

  /** Analyses a statement, and does not run it. */
  analyse(described: Described): Promise<Analysis | Unavailable | QueryFailed> {
    return this.inTurn<Analysis>(async (context, knowledge) => {
      const { server, catalog } = knowledge
      const tree = obstacleToProbe(server, described) ?? (await probe(context, described, server, catalog))
      if (!(tree instanceof TreeNode)) return tree
      const failure = await catalog.load(context, [tree], [])
      const setting = settingOf(knowledge, described.parameters)
      return failure ?? analysisOf((given) => columnsOf(tree, setting, undefined, given))
    })
  }

  /** Analyses views, plain or materialized, by their ids. It makes no probe, so it works on a replica too. */
  analyseViews(
    ids: readonly number[],
  ): Promise<Map<number, Analysis | Unavailable> | Unavailable | QueryFailed> {
    return this.inTurn<Map<number, Analysis | Unavailable>>(async (context, knowledge) => {
      const { catalog } = knowledge
      const setting = settingOf(knowledge, [])
      const analyseView = (id: number): Analysis | Unavailable =>
        catalog.relations.get(id)?.tree
          ? analysisOf((given) => relationColumns(id, setting, given))
          : { why: `there is no view with the id ${id}` }
      const failure = await catalog.load(context, [], ids)
      return failure ?? new Map(ids.map((id) => [id, analyseView(id)]))
    })
  }

  /** Savepoints side by side would undo each other, so each call waits for the one before it. */
  private inTurn<A extends object>(work: Work<A>): Promise<A | Unavailable | QueryFailed> {
    const call = this.lastCall.then(() => this.inSavepoint(work))
    this.lastCall = call.catch(() => undefined)
    return call
  }

  private async inSavepoint<A extends object>(work: Work<A>): Promise<A | Unavailable | QueryFailed> {
    const { session, abort } = this.context
    if (abort?.isAborted) return aborted()
    const level = await session.gateway.savepoint(abort)
    if ('_tag' in level) return session.fail(level)

    // A session of its own keeps a refused statement from marking the caller's as failed.
    const working = this.perform({ ...this.context, session: new Session(level.gateway) }, work)
    await Promise.allSettled([working])
    const { error } = await level.end(false, abort)
    if (error) return session.fail(error)
    if (abort?.isAborted) return aborted()

    // The rollback has worked, so the connection is sound, and any failure was a refusal by the server.
    const result = await working.catch(unavailableFor)
    if ('error' in result) return { why: `${result.why} (${result.error.message})` }
    return '_tag' in result ? { why: `the catalog could not be read (${result.message})` } : result
  }

  private async perform<A>(context: Context, work: Work<A>): ReturnType<Work<A>> {
    if (!this.knowledge) {
      const server = await serverFacts(context)
      if ('_tag' in server) return server
      this.knowledge = { server, catalog: new Catalog(server.isUtf8), viewColumns: new Map() }
    }
    return unknownVersion(this.knowledge.server) ?? work(context, this.knowledge)
  }
}
