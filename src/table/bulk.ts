// Writes any number of rows, all or nothing, a chunk at a time. The server stores one chunk while the next is made.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { left, right, type Either } from 'fp-ts/lib/Either.js'
import { script, type Statement } from '../driver/driver.js'
import type { DbError } from '../error/errors.js'
import { aborted, ownFailure } from '../error/failure.js'
import { errorOfColumns } from '../error/place.js'
import { conclude } from '../session/send.js'
import { countRows, runIfAllowed, type Context } from '../session/session.js'
import { transact } from '../session/transaction.js'
import { sendAll } from '../query/updates.js'
import { CopyData } from '../text/copy.js'
import { startWriting, type Cell } from '../write/writer.js'
import { currentTable, type BoundTable } from './bound-table.js'
import { checkRenderings } from './renderings.js'
import { conflictSlots } from './single.js'
import { flawOfSource, forEachValue } from './source.js'
import { copyText, haveSameSlots, insertMany, slotsOf } from './statements.js'
import type { TableSpec } from './table.js'

type Row = readonly Cell[]

/** Rows that are sent together. Those up to the first with other slots go by `COPY`, where the table allows it. */
interface Chunk {
  copied?: { readonly first: Row; readonly data: CopyData } | undefined
  readonly inserted: Row[]
  bytes: number
}

/** A chunk ends at about this many bytes of cells. */
const CHUNK_BYTES = 2 ** 20
const CELL_BYTES = 8
/** The event loop gets a turn after this many rows, to drive the chunk that is under way. */
const ROWS_PER_TURN = 128
const MOST_PARAMETERS = 10_000

/** Inserts or upserts all values, and gives the number of rows that were written. */
export function bulkOf(
  context: Context,
  spec: TableSpec,
  source: unknown,
  upsert?: { readonly options: unknown },
): Promise<Either<DbError, number>> {
  const flaw = flawOfSource(source)
  if (flaw) return Promise.resolve(left(flaw))
  const work = async (inside: Context): Promise<Either<DbError, number>> => {
    // Each call asks anew, since a trigger or a policy that was added since changes how rows may be loaded.
    const table = await currentTable(inside, spec)
    if ('_tag' in table) return left(table)
    const on = errorOfColumns(table.planFor('row').faults) ?? (upsert && conflictSlots(table, upsert.options))
    return on && '_tag' in on ? left(on) : new Load(inside, table, on).run(source as object)
  }
  // rowfold's own transaction needs no savepoint, and so the source may be a stream of that same transaction.
  return context.session.parent ? runIfAllowed(context, () => work(context)) : transact(context, work, {})
}

class Load {
  private readonly state = startWriting()
  private chunk: Chunk = { inserted: [], bytes: 0 }
  /** The data of chunks that the server has stored. */
  private readonly spent: CopyData[] = []
  private count = 0
  /** The chunk that is under way. */
  private storing: Promise<DbError | undefined> | undefined

  constructor(
    private readonly context: Context,
    private readonly table: BoundTable,
    private readonly on: readonly number[] | undefined,
  ) {}

  async run(source: object): Promise<Either<DbError, number>> {
    const { session, abort } = this.context
    const stopped = (await forEachValue(source, abort, (value) => this.take(value))) ?? (await this.flush())
    const error = (await this.storing) ?? stopped
    if (!error) {
      countRows(this.context, this.count)
      return right(this.count)
    }
    if (this.storing)
      session.fail(
        ownFailure(
          'TRANSACTION_ROLLED_BACK',
          `a bulk write failed after some rows were sent: ${error.message}`,
        ),
      )
    return left(error)
  }

  private take(value: unknown): Promise<DbError | undefined> | undefined {
    const row = this.table.cellsOf('row', value, this.state)
    if (!Array.isArray(row)) return Promise.resolve(row)
    const fault = !this.on && this.table.nullFaultIn(row, this.state.row)
    if (fault) return Promise.resolve(fault)
    const { chunk } = this
    if (chunk.bytes === 0) chunk.copied = this.startCopy(row)
    if (chunk.copied && chunk.inserted.length === 0 && haveSameSlots(row, chunk.copied.first))
      chunk.copied.data.add(row)
    else chunk.inserted.push(row)
    chunk.bytes += bytesOf(row)
    this.state.row++
    if (chunk.bytes >= CHUNK_BYTES) return this.flush()
    return this.state.row % ROWS_PER_TURN === 0 ? nextTurn(undefined) : undefined
  }

  private startCopy(first: Row): Chunk['copied'] {
    const { table, on } = this
    if (on || !table.description.allowsCopy) return undefined
    const slots = slotsOf(first)
    // `COPY` would override a generated identity, where `insert` refuses.
    const isCopyable = slots.length > 0 && !slots.some((slot) => table.columns[slot]?.isGenerated)
    return isCopyable ? { first, data: new CopyData(slots, this.spent.pop()) } : undefined
  }

  private async flush(): Promise<DbError | undefined> {
    const { chunk } = this
    const error = (await this.storing) ?? (this.context.abort?.isAborted ? aborted() : undefined)
    if (error || chunk.bytes === 0) return error
    this.chunk = { inserted: [], bytes: 0 }
    const refused = await checkRenderings(this.context, this.state.checks.splice(0))
    if (!refused) this.storing = this.store(chunk)
    return refused
  }

  private async store({ copied, inserted }: Chunk): Promise<DbError | undefined> {
    const { context, table } = this
    if (copied) {
      const { positions, bytes } = copied.data
      const answer = await context.session.gateway.copy(copyText(table, positions), bytes, context.abort)
      this.spent.push(copied.data)
      this.count += answer.results[0]?.count ?? 0
      const { error } = conclude(context, script(''), answer)
      if (error || inserted.length === 0) return error
    }
    const counts = await sendAll(context, this.statementsOf(inserted))
    if (counts._tag === 'Left') return counts.left
    for (const count of counts.right) this.count += count
    return undefined
  }

  /** As few statements as store what one for each row would. */
  private statementsOf(rows: readonly Row[]): Statement[] {
    const { table, on } = this
    const { allowsManyRows, hasTriggers } = table.description
    // One statement cannot upsert a key twice, so keys must be told apart here.
    const isGrouped =
      allowsManyRows && (!on || (!hasTriggers && on.every((slot) => table.columns[slot]?.comparesAsText)))
    const most = isGrouped ? Math.ceil(MOST_PARAMETERS / table.columns.length) : 1
    const groups: Row[][] = []
    const keys = new Set<string>()
    for (const row of rows) {
      const group = groups.at(-1)
      const key = JSON.stringify(on?.map((slot) => row[slot]))
      const joins =
        group &&
        group.length < most &&
        (!on ||
          (!keys.has(key) &&
            !on.some((slot) => row[slot] === undefined) &&
            haveSameSlots(row, group[0] as Row)))
      if (joins) group.push(row)
      else {
        groups.push([row])
        keys.clear()
      }
      keys.add(key)
    }
    return groups.map((group) => insertMany(table, group, on))
  }
}

function bytesOf(row: Row): number {
  let bytes = CELL_BYTES
  for (let slot = 0; slot < row.length; slot++)
    bytes += CELL_BYTES + ((row[slot] as string | null | undefined)?.length ?? 0)
  return bytes
}
