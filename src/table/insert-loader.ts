// How the bulk inserts and upserts send a value. Only a table that is known to be plain gets `COPY`, or one statement
// for many rows. Any other gets the statement of the single method for each row.
import type { DbError } from '../error/errors.js'
import type { BoundTable, Row } from './bound-table.js'
import type { Loader } from './bulk.js'
import type { Chunk } from './chunk.js'
import { assignmentsOf, conflictClause } from './conflict-sql.js'
import { conflictOf, type Conflict } from './conflict.js'
import { keyOf, type Grouping } from './groups.js'
import {
  bareInsert,
  insertInto,
  insertionOf,
  insertStep,
  keepsStoredRow,
  type Insertion,
} from './insertion.js'
import type { OnConflict } from './options.js'
import type { Yield } from './pieces.js'
import { isGiven, returning } from './sql.js'

/** The loader of `insertAll`, `upsertAll` and their forms that give the rows back. */
export function insertLoader(table: BoundTable, asked: OnConflict, reads: boolean): Loader | DbError {
  const conflict = conflictOf(table, asked)
  if ('_tag' in conflict) return conflict
  const { action } = conflict
  const grouping = insertGrouping(table, conflict, reads)
  const counts = countingOf(table, conflict, reads)
  const mayCopy = grouping !== undefined && action === 'fail' && !reads
  const isCopyable = (row: Row): boolean => copyStoresTheSame(table, row)

  /** Takes the fastest way that is right for the row. */
  const place = (insertion: Insertion, chunk: Chunk): void => {
    const { row, faultIfNew } = insertion
    if (mayCopy && chunk.copy(row, isCopyable)) return
    // Only a report tells a row that was left as it is from one that was not stored.
    const needsReport = faultIfNew !== undefined || (counts !== 'all' && keepsStoredRow(insertion))
    if (needsReport) return chunk.single(row, insertStep(insertion, reads ? table.readSlots : [], false))
    const key = grouping && row.some(isGiven) ? keyOf(table, grouping.keySlots, row) : undefined
    if (grouping && key !== undefined) chunk.group(row, key, grouping)
    else chunk.single(row, bareInsert(insertion, reads))
  }
  const add: Loader['add'] = (value, state, chunk) => {
    const insertion = insertionOf(table, conflict, value, state)
    if ('_tag' in insertion) return insertion
    place(insertion, chunk)
    return undefined
  }
  return { add, reads, counts, readsInsertedRows: reads && action !== 'update' }
}

function countingOf({ description }: BoundTable, { action }: Conflict, reads: boolean): Yield['counts'] {
  if (action === 'skip') return 'written'
  if (reads) return 'all written'
  // An upsert that has nothing to set leaves its row unwritten.
  const mayBeSkipped = description.maySkip.insert || description.maySkip.update || description.hasRules
  return action === 'update' && !mayBeSkipped ? 'all' : 'written'
}

/** `COPY` overrides a generated identity, and does not put the NULL of a column that it leaves out to its domain. */
function copyStoresTheSame(table: BoundTable, row: Row): boolean {
  const differs = (slot: number): boolean => {
    const { isGenerated, isDomain, defaultSql } = table.columnAt(slot)
    return isGiven(row[slot]) ? isGenerated : isDomain && defaultSql === undefined
  }
  return row.some(isGiven) && ![...table.columns.keys()].some(differs)
}

/** How rows share a statement, if they may. */
function insertGrouping(table: BoundTable, conflict: Conflict, reads: boolean): Grouping | undefined {
  const { isPlain } = table.description
  if (!isPlain.insert) return undefined
  const text: Grouping['text'] = (slots, cells) =>
    `${insertInto(table, slots)} select ${cells.join(', ')}` +
    conflictClause(conflict, assignmentsOf(table, conflict, slots)) +
    returning(table, reads ? table.readSlots : undefined)
  if (conflict.updated.length === 0) {
    // To leave out a column that has no default is to send NULL.
    const fits = (first: Row, row: Row): boolean =>
      table.columns.every(
        ({ defaultsToNull }, slot) => defaultsToNull || isGiven(first[slot]) === isGiven(row[slot]),
      )
    return { keySlots: [], fits, text }
  }
  // One statement cannot update a row twice, so the keys must be told apart here.
  return isPlain.update && conflict.index?.isOrdinary && conflict.index.isPlain
    ? { keySlots: conflict.index.slots, text }
    : undefined
}
