// The indexes of a table that keep two rows from having equal values.
import { quoteText } from '../text/quote.js'
import { standsAlone, type Facts, type IndexFacts } from './table-facts.js'

/** One column or expression of an index. */
export interface IndexKey {
  /** The column's position in the table, unless it is an expression. */
  readonly slot: number | undefined
  readonly sql: string
  readonly collation: string | undefined
}

/** A unique index, or that of an exclusion constraint. Columns are given by their positions in the table. */
export interface Index {
  readonly name: string
  /** `on conflict` can go by it. */
  readonly isArbiter: boolean
  readonly nullsAreEqual: boolean
  readonly keys: readonly IndexKey[]
  /** The columns in its keys, also inside expressions. */
  readonly slots: readonly number[]
  /** The `where` of a partial index, and the columns in that. */
  readonly predicate: string | undefined
  readonly predicateSlots: readonly number[]
  /** It has no expression and no predicate. */
  readonly isPlain: boolean
  /** Its keys are columns, which it compares as `=` does. */
  readonly isOrdinary: boolean
  /** SQL that is true while it is enforced, and the table has no child and no trigger. Absent where that is not so now. */
  readonly guard: string | undefined
}

/** The indexes of a table. */
export function indexesOf(sqlName: string, facts: Facts): Index[] {
  const { indexes, columns } = facts
  const guardOf = (id: number): string =>
    `pg_catalog.pg_relation_filenode(${id}::oid) is not null and ${standsAlone(`${quoteText(sqlName)}::regclass`)}`
  const slotOf = (number: number): number => columns.findIndex((column) => column.number === number)
  const slotsOf = (numbers: readonly number[]): number[] => [...new Set(numbers)].map(slotOf)
  return indexes.map((index: IndexFacts) => {
    const keyColumns = index.keys.map(({ column }) => column).filter((column) => column !== 0)
    const hasOnlyColumns = keyColumns.length === index.keys.length
    return {
      name: index.name,
      isArbiter: index.isArbiter,
      nullsAreEqual: index.nullsAreEqual,
      keys: index.keys.map(({ column, sql, collation }) => ({
        slot: column === 0 ? undefined : slotOf(column),
        sql,
        collation: collation ?? undefined,
      })),
      slots: slotsOf([...keyColumns, ...index.expressionColumns]),
      predicate: index.predicate ?? undefined,
      predicateSlots: slotsOf(index.predicateColumns),
      isPlain: hasOnlyColumns && index.predicate === null,
      isOrdinary: hasOnlyColumns && index.keys.every(({ isOrdinary }) => isOrdinary),
      guard: facts.standsAlone && index.enforcedId !== null ? guardOf(index.enforcedId) : undefined,
    }
  })
}

/** An index as SQL, in the form that follows `on conflict`. */
export function targetOf({ keys, predicate }: Index): string {
  const list = keys.map(({ slot, sql }) => (slot === undefined ? `(${sql})` : sql)).join(', ')
  return `(${list})${predicate ? ` where ${predicate}` : ''}`
}
