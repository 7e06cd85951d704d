// How `patchAll` sends a value. Rows of a plain table share a statement where their order cannot matter. Any other row
// gets the statement of `patch`.
import { kindOf } from '../base/kinds.js'
import type { DbError } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { thrownByValue } from '../write/faults.js'
import type { BoundTable, Row } from './bound-table.js'
import type { Loader } from './bulk.js'
import { conditionOf, uniqueIndexFor, type Condition } from './condition.js'
import { keyOf, type Grouping } from './groups.js'
import { reportingStep } from './match.js'
import { areEqual, isGiven } from './sql.js'

/** A second attempt at a row would overtake the values that follow it. */
const NO_RETRIES = 0

/** The loader of `patchAll`. */
export function patchLoader(table: BoundTable): Loader | DbError {
  const { key } = table.spec
  if (key.length === 0)
    return badArgument(
      "patchAll finds each row by the table's key; give it one, as in table('users', User, { key: ['id'] })",
    )
  const keySlots = table.slotsOfProperties('where', key)
  const conditionFor = keyReader(table)
  const grouping = patchGrouping(table, keySlots)
  const constrained = constrainedSlots(table)

  const mayGroup = (condition: Condition, changes: Row): boolean =>
    table.description.isPlain.update &&
    condition.orNull.length === 0 &&
    uniqueIndexFor(table, condition) !== undefined &&
    condition.cells.every((cell, slot) => !isGiven(cell) || keySlots.includes(slot)) &&
    !constrained.some((slot) => isGiven(changes[slot]))

  const add: Loader['add'] = (value, state, chunk) => {
    const condition = conditionFor(value, state.row)
    if ('_tag' in condition) return condition
    const changes = table.cellsOf('changes', value, state)
    if (!Array.isArray(changes)) return changes

    // The key finds the row, and is not set. A shared statement takes it in one row with the changes.
    const row = changes.slice()
    for (const slot of keySlots) {
      row[slot] = condition.cells[slot]
      changes[slot] = undefined
    }
    const event = changes.some(isGiven) ? 'update' : undefined
    const rowKey = event && mayGroup(condition, changes) ? keyOf(table, keySlots, row) : undefined
    if (rowKey !== undefined) chunk.group(row, rowKey, grouping)
    else chunk.single(row, reportingStep({ table, condition, event, changes, slots: [] }, NO_RETRIES))
    return undefined
  }
  return { add, reads: false, counts: 'written', readsInsertedRows: false }
}

/** Gives the condition that a value's key makes. `row` is the value's index. */
function keyReader(table: BoundTable): (value: unknown, row: number) => Condition | DbError {
  const getters = table.spec.key.map((name) => [name, table.getterOf(name)] as const)
  return (value, row) => {
    if (kindOf(value) !== 'object') return conditionOf(table, value, row)
    try {
      const where = Object.fromEntries(getters.map(([name, get]) => [name, get(value as object)]))
      return conditionOf(table, where, row)
    } catch (cause) {
      return thrownByValue(row, cause)
    }
  }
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
