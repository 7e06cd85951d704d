// How each bulk method sends a value. Only a table that is known to be plain gets `COPY`, or one statement for many
// rows. Any other gets the statement of the single method for each row.
import { kindOf } from '../base/kinds.js'
import type { DbError } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { getterOf } from '../tree/property.js'
import { thrownByValue } from '../write/faults.js'
import type { Cell, WriteState } from '../write/writer.js'
import type { BoundTable, Row } from './bound-table.js'
import type { Chunk, Yield } from './chunk.js'
import { conditionOf, matchesAtMostOne, type Condition } from './condition.js'
import { conflictClause, conflictOf, type Conflict } from './conflict.js'
import { keyOf, type Grouping } from './groups.js'
import {
  assignmentsOf,
  bareInsert,
  insertInto,
  insertionOf,
  insertStep,
  keepsStoredRow,
} from './insertion.js'
import { reportingStep } from './match.js'
import type { OnConflict } from './options.js'
import { areEqual, returning } from './sql.js'

/** Turns values into the rows of a chunk. */
export interface Loader extends Pick<Yield, 'reads' | 'counts'> {
  /** Adds a value, or gives its fault. */
  readonly add: (value: unknown, state: WriteState, chunk: Chunk) => DbError | undefined
  /** It gives back the rows that it only inserts. */
  readonly readsInsertedRows: boolean
}

/** The loader of `insertAll`, `upsertAll` and their forms that give the rows back. */
export function insertLoader(table: BoundTable, asked: OnConflict, reads: boolean): Loader | DbError {
  const conflict = conflictOf(table, asked)
  if ('_tag' in conflict) return conflict
  const { action } = conflict
  const grouping = insertGrouping(table, conflict, reads)
  const counts = countingOf(table, conflict, reads)
  const mayCopy = grouping !== undefined && action === 'fail' && !reads
  const isCopyable = (row: Row): boolean => copyStoresTheSame(table, row)

  const add: Loader['add'] = (value, state, chunk) => {
    const insertion = insertionOf(table, conflict, value, state)
    if ('_tag' in insertion) return insertion
    const { row, faultIfNew } = insertion
    if (mayCopy && chunk.copy(row, isCopyable)) return undefined
    // Only a report tells a row that was left as it is from one that was not stored.
    if (faultIfNew || (counts !== 'all' && keepsStoredRow(insertion)))
      return void chunk.single(row, insertStep(insertion, reads ? table.readSlots : [], false))
    const key = grouping && row.some(isGiven) ? keyOf(table, grouping.keySlots, row) : undefined
    if (grouping && key !== undefined) chunk.group(row, key, grouping)
    else chunk.single(row, bareInsert(insertion, reads))
    return undefined
  }
  return {
    add,
    reads,
    counts,
    readsInsertedRows: reads && action !== 'update',
  }
}

const isGiven = (cell: Cell): boolean => cell !== undefined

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

/** The loader of `patchAll`. */
export function patchLoader(table: BoundTable): Loader | DbError {
  const { key } = table.spec
  if (key.length === 0)
    return badArgument(
      "patchAll finds each row by the table's key; give it one, as in table('users', User, { key: ['id'] })",
    )
  const getters = key.map((name) => [name, getterOf(name)] as const)
  const keySlots = key.flatMap((name) => table.planFor('where').writer.properties?.get(name) ?? [])
  const grouping = patchGrouping(table, [...new Set(keySlots)])
  const constrained = constrainedSlots(table)

  const keyIn = (value: unknown, row: number): Condition | DbError => {
    if (kindOf(value) !== 'object') return conditionOf(table, value, row)
    try {
      return conditionOf(
        table,
        Object.fromEntries(getters.map(([name, get]) => [name, get(value as object)])),
        row,
      )
    } catch (cause) {
      return thrownByValue(row, cause)
    }
  }
  const mayGroup = (condition: Condition, changes: Row): boolean =>
    table.description.isPlain.update &&
    condition.orNull.length === 0 &&
    matchesAtMostOne(table, condition) &&
    condition.cells.every((cell, slot) => !isGiven(cell) || keySlots.includes(slot)) &&
    !constrained.some((slot) => isGiven(changes[slot]))

  const add: Loader['add'] = (value, state, chunk) => {
    const condition = keyIn(value, state.row)
    if ('_tag' in condition) return condition
    const changes = table.cellsOf('changes', value, state)
    if (!Array.isArray(changes)) return changes
    for (const slot of keySlots) changes[slot] = undefined
    const row = Array.from(changes, (cell, slot) => (keySlots.includes(slot) ? condition.cells[slot] : cell))
    const event = changes.some(isGiven) ? 'update' : undefined
    const rowKey = event && mayGroup(condition, changes) ? keyOf(table, grouping.keySlots, row) : undefined
    if (rowKey !== undefined) chunk.group(row, rowKey, grouping)
    // A second attempt would overtake the values that follow.
    else chunk.single(row, reportingStep({ table, condition, event, changes, slots: [] }, 0))
    return undefined
  }
  return { add, reads: false, counts: 'written', readsInsertedRows: false }
}

/** The columns whose change can conflict with another row. One statement would change such rows in its own order. */
function constrainedSlots({ description, columns }: BoundTable): number[] {
  const { indexes = [], hasOwnPartitionIndexes } = description
  const slots = indexes.flatMap((index) => [...index.slots, ...index.predicateSlots])
  // A computed column may depend on any other, as an expression over the whole row does.
  const dependsOnAll = hasOwnPartitionIndexes || slots.some((slot) => columns[slot]?.isComputed !== false)
  return dependsOnAll ? [...columns.keys()] : slots
}

function patchGrouping(table: BoundTable, keySlots: readonly number[]): Grouping {
  const text: Grouping['text'] = (slots, cells) => {
    const nameOf = (slot: number): string => table.columnAt(slot).sqlName
    const given = slots.map((slot, index) => `${cells[index]} as ${nameOf(slot)}`)
    const changed = slots.filter((slot) => !keySlots.includes(slot)).map(nameOf)
    const assignments = changed.map((name) => `${name} = given.${name}`)
    const matches = keySlots.map((slot) =>
      areEqual(table, slot, `stored.${nameOf(slot)}`, `given.${nameOf(slot)}`),
    )
    return `update ${table.spec.sqlName} as stored set ${assignments.join(', ')} from (select ${given.join(', ')}) as given where ${matches.join(' and ')}`
  }
  return { keySlots, text }
}
