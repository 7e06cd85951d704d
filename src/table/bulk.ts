// Writes any number of rows, all or nothing, a chunk at a time. The server stores one chunk while the next is made.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { script } from '../driver/driver.js'
import type { DbError } from '../error/errors.js'
import { aborted, ownFailure } from '../error/failure.js'
import { ask } from '../session/send.js'
import { countRows, runIfAllowed, type Context } from '../session/session.js'
import { transact } from '../session/transaction.js'
import type { CopyData } from '../text/copy.js'
import { startWriting, type WriteState } from '../write/writer.js'
import { withAdvice } from './advice.js'
import type { BoundTable } from './bound-table.js'
import { Chunk } from './chunk.js'
import { lockedTable } from './known-tables.js'
import type { Yield } from './pieces.js'
import { checkRenderings } from './renderings.js'
import type { Source } from './source.js'
import { StoredRows } from './stored-rows.js'
import type { TableSpec } from './table.js'

/** Turns values into the rows of a chunk. */
export interface Loader extends Pick<Yield, 'reads' | 'counts'> {
  /** Adds a value, or gives its fault. */
  readonly add: (value: unknown, state: WriteState, chunk: Chunk) => DbError | undefined
  /** It gives back the rows that it only inserts. */
  readonly readsInsertedRows: boolean
}

/** A chunk ends at about this many bytes of cells. */
const CHUNK_BYTES = 2 ** 20
/** The event loop gets a turn after this many rows, to drive the chunk that is under way. */
const ROWS_PER_TURN = 128

const COMPOSITE_CHANGED = ownFailure(
  '0A000',
  'a composite type of the table was changed during the write; run it again',
)

/** Writes all values with the loader that is made for the table as it is now. */
export function writeAll(
  context: Context,
  spec: TableSpec,
  source: Source,
  loaderFor: (table: BoundTable) => Loader | DbError,
): Promise<Either<DbError, Yield>> {
  const work = async (inside: Context): Promise<Either<DbError, Yield>> => {
    const table = await lockedTable(inside, spec)
    if ('_tag' in table) return left(table)
    const loader = loaderFor(table)
    return '_tag' in loader ? left(loader) : new Load(inside, table, loader).run(source)
  }
  // rowfold's own transaction needs no savepoint, and so the source may be a stream of that same transaction.
  const writing = context.session.parent
    ? runIfAllowed(context, () => work(context))
    : transact(context, work, {})
  return writing.then((result) => {
    if (result._tag === 'Right') countRows(context, result.right.count)
    return result
  })
}

/** One run of a bulk write. */
class Load {
  private readonly state = startWriting()
  private readonly result: Yield
  private readonly spent: CopyData[] = []
  private chunk: Chunk
  /** The chunk that is under way. */
  private storing: Promise<DbError | undefined> | undefined

  constructor(
    private readonly context: Context,
    private readonly table: BoundTable,
    private readonly loader: Loader,
  ) {
    const { reads, counts } = loader
    this.result = { count: 0, stored: new StoredRows(table, context.maxRows), reads, counts }
    this.chunk = new Chunk(table, this.spent)
  }

  async run(source: Source): Promise<Either<DbError, Yield>> {
    const { session, abort } = this.context
    const stopped = (await source.forEach(abort, (value) => this.take(value))) ?? (await this.flush())
    const error = (await this.storing) ?? stopped ?? (await this.checkComposites())
    if (!error) return right(this.result)
    if (this.storing)
      session.fail(
        ownFailure(
          'TRANSACTION_ROLLED_BACK',
          `a bulk write failed after some rows were sent: ${error.message}`,
        ),
      )
    return left(withAdvice(error, this.table, this.loader.readsInsertedRows))
  }

  /** The table's lock does not hold back a migration of the composite types in it. */
  private async checkComposites(): Promise<DbError | undefined> {
    const { compositeGuard } = this.table
    if (compositeGuard === undefined) return undefined
    const rows = await ask(this.context, script(`select where ${compositeGuard}`))
    if ('_tag' in rows) return rows
    return rows.length > 0 ? undefined : COMPOSITE_CHANGED
  }

  private take(value: unknown): Promise<DbError | undefined> | undefined {
    const fault = this.loader.add(value, this.state, this.chunk)
    if (fault) return Promise.resolve(fault)
    this.state.row++
    if (this.chunk.bytes >= CHUNK_BYTES) return this.flush()
    return this.state.row % ROWS_PER_TURN === 0 ? nextTurn(undefined) : undefined
  }

  private async flush(): Promise<DbError | undefined> {
    const { chunk, context } = this
    const error = (await this.storing) ?? (context.abort?.isAborted ? aborted() : undefined)
    if (error || chunk.bytes === 0) return error
    this.chunk = new Chunk(this.table, this.spent)
    const refused = await checkRenderings(context, this.state.checks.splice(0))
    if (!refused) this.storing = chunk.store(context, this.result)
    return refused
  }
}
