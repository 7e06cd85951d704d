// Puts a `RowReader` in the place of the driver's own reader, for the rest of a long result.
import type { Receiver } from '../driver.js'
import { RowReader } from './row-reader.js'
import type { Column, Query, ReadRow } from './types.js'

/** A result is long from this row on. By then the driver has compiled its reader. */
export const LONG_RESULT = 32

/**
 * Takes over a query whose rows are arriving. The reader is a private part of the driver, which a later version
 * may change. So both read the next row, and the driver's stays unless they agree.
 */
export function takeOverRows(query: Query, columns: readonly Column[], receiver: Receiver): void {
  const sent = query.connection?.sent[0]
  const original = sent?.reader
  const theirs = original?.array
  if (sent?.query !== query || typeof theirs !== 'function') return
  const ours = new RowReader(
    Uint32Array.from(columns, ({ type }) => type),
    receiver,
  )
  const trial: ReadRow = (...args) => {
    const row = theirs(...args)
    // The code of a bound method outlives the query, while a closure would be optimised anew for each.
    sent.reader = agrees(ours, args, row) ? { ...original, array: ours.read.bind(ours) } : original
    return row
  }
  sent.reader = { ...original, array: trial }
  void query.forEach(ours.deliver.bind(ours))
}

function agrees(ours: RowReader, args: Parameters<ReadRow>, row: readonly unknown[]): boolean {
  try {
    const cells = ours.read(...args)
    return row.length === cells.length && row.every((cell, position) => cell === cells[position])
  } catch {
    return false
  }
}
