// Turns the properties of `on` and `update` into an index of the table and the columns to set.
import { targetOf, type Index } from '../catalog/table-indexes.js'
import type { DbError, QueryFailed } from '../error/errors.js'
import { badArgument, ownFailure } from '../error/failure.js'
import { errorOfColumns } from '../error/place.js'
import type { BoundTable } from './bound-table.js'
import type { OnConflict } from './options.js'
import { namesOf } from './sql.js'

/** What an insert does on a conflict, in terms of the table. */
export interface Conflict {
  /** Is the same for equal conflicts of one table. */
  readonly id: string
  readonly action: OnConflict['action']
  /** The index that finds a conflict. Without one, any index does. */
  readonly index: Index | undefined
  /** The columns to set on the stored row, where the new row has them. */
  readonly updated: readonly number[]
}

/** Binds what the caller asked for to a table. */
export function conflictOf(table: BoundTable, asked: OnConflict): Conflict | DbError {
  const id = asked.action === 'fail' ? asked.action : JSON.stringify(asked)
  return table.remember(id, () => errorOfColumns(table.planFor('row').faults) ?? bind(table, asked, id))
}

function bind(table: BoundTable, asked: OnConflict, id: string): Conflict | QueryFailed {
  const { action } = asked
  if (action === 'fail' || !asked.on) return { id, action, index: undefined, updated: [] }
  const flaw = unwrittenIn(
    table,
    asked.on,
    'cannot match on',
    "pass other properties, as in { on: ['email'] }",
  )
  if (flaw) return flaw
  const index = indexOver(table, table.slotsOfProperties('row', asked.on))
  if ('_tag' in index) return index
  const updated = action === 'update' ? updatedSlots(table, asked.on, asked.update) : []
  return '_tag' in updated ? updated : { id, action, index, updated }
}

function unwrittenIn(
  table: BoundTable,
  names: readonly string[],
  what: string,
  advice: string,
): QueryFailed | undefined {
  const name = names.find((each) => table.slotsOfProperties('row', [each]).length === 0)
  if (name === undefined) return undefined
  const why = table.spec.generated.includes(name) ? 'is generated, and so never written' : 'writes no column'
  return badArgument(`a write ${what} ${JSON.stringify(name)}, which ${why}; ${advice}`)
}

function updatedSlots(
  table: BoundTable,
  on: readonly string[],
  update: readonly string[] | undefined,
): readonly number[] | QueryFailed {
  const { slots, variantSlots = [], properties } = table.planFor('row').writer
  if (!update) {
    const kept = table.slotsOfProperties('row', [...on, ...table.spec.key])
    return slots.filter((slot) => !kept.includes(slot))
  }
  const flaw = unwrittenIn(table, update, 'cannot update', 'leave it out of update')
  if (flaw) return flaw
  const listed = table.slotsOfProperties('row', update)
  if (!listed.some((slot) => variantSlots.includes(slot))) return listed

  // The stored row may be of another variant, which half an update would leave unreadable.
  const fixed = [...listed, ...table.slotsOfProperties('row', on)]
  const isLeftOut = (slot: number): boolean => variantSlots.includes(slot) && !fixed.includes(slot)
  const missing = [...(properties ?? [])].filter(([, own]) => own.some(isLeftOut)).map(([name]) => name)
  return missing.length === 0
    ? [...listed, ...variantSlots.filter(isLeftOut)]
    : badArgument(
        `update names a part of a sum's variant, which changes only as a whole; add: ${missing.join(', ')}`,
      )
}

/** A plain index on exactly these columns, or else the only unique one that is made of them. */
function indexOver(table: BoundTable, slots: readonly number[]): Index | QueryFailed {
  const { indexes } = table.description
  if (!indexes) return assumedIndex(table, slots)
  const unique = indexes.filter(({ isArbiter }) => isArbiter)
  const fitting = unique.filter(
    (index) => index.slots.length === slots.length && slots.every((slot) => index.slots.includes(slot)),
  )
  const plain = fitting.filter(({ isPlain }) => isPlain)
  // The server goes by all the plain ones. One with another equality finds the most conflicts.
  const chosen =
    plain.find(({ isOrdinary }) => !isOrdinary) ?? plain[0] ?? (fitting.length === 1 ? fitting[0] : undefined)
  if (chosen) return chosen
  const finding = fitting.length === 0 ? 'no unique index' : 'several partial or expression indexes'
  const listed = unique.map((index) => `${index.name} ${targetOf(index)}`).join('; ')
  return ownFailure(
    '42P10',
    `${table.spec.sqlName} has ${finding} over exactly (${namesOf(table, slots)}), and on needs one; ${listed ? `its unique indexes are: ${listed}` : 'it has no unique index that is checked at once'}`,
  )
}

/** Behind a view, the server finds the index. */
function assumedIndex(table: BoundTable, slots: readonly number[]): Index {
  return {
    name: '',
    isArbiter: true,
    nullsAreEqual: false,
    keys: slots.map((slot) => ({ slot, sql: table.columnAt(slot).sqlName, collation: undefined })),
    slots,
    predicate: undefined,
    predicateSlots: [],
    isPlain: true,
    isOrdinary: false,
    guard: undefined,
  }
}
