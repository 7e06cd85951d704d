// What an answer means for the stored data.
import type { Answer, Result } from '../driver/driver.js'
import type { Outcome } from '../error/errors.js'
import type { SqlFacts } from './sql-facts.js'

const BEGINNINGS = ['BEGIN', 'START TRANSACTION']
const ENDINGS = ['COMMIT', 'ROLLBACK', 'PREPARE TRANSACTION']
const COUNTED_WRITES = ['INSERT', 'UPDATE', 'DELETE', 'MERGE']
const WITHOUT_EFFECT = ['', 'FETCH', 'MOVE', 'SHOW', 'SET', 'RESET', 'ROLLBACK', ...BEGINNINGS]

/** Whether a statement began a transaction. */
export function beginsTransaction({ command }: Result): boolean {
  return BEGINNINGS.includes(command)
}

/** Whether a statement ended a transaction, or went back to a savepoint. */
export function endsTransaction({ command }: Result): boolean {
  return ENDINGS.includes(command)
}

/** What a request did to the stored data. Where it gives nothing, nothing was committed. */
export function outcomeOf(
  { results, inTransaction, error, isLost }: Answer,
  facts: SqlFacts,
): Outcome | undefined {
  if (isLost) return inTransaction && !facts.commits ? undefined : 'unknown'
  if (facts.commits && results.some(({ command }) => command.startsWith('COMMIT'))) return 'committed'
  if (inTransaction) return undefined
  if (error) return facts.mayCommitInside && failedWhileRunning(error.code) ? 'unknown' : undefined
  return results.some((result) => wrote(result, facts)) ? 'committed' : undefined
}

function failedWhileRunning(code: string): boolean {
  const isOfServer = /^[\dA-Z]{5}$/.test(code)
  // Class 42 is that of a statement which the server could not even start.
  return isOfServer && !code.startsWith('42')
}

function wrote({ command, count, columns }: Result, { writesRows }: SqlFacts): boolean {
  if (COUNTED_WRITES.includes(command)) return count > 0
  // A `select` with no columns is a `create table as` or a `select into`.
  if (command === 'SELECT') return writesRows || columns.length === 0
  return command === 'EXPLAIN' ? writesRows : !WITHOUT_EFFECT.includes(command)
}
