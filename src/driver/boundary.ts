// Begins and ends a transaction with plain statements, for a driver that is one connection.
import { rolledBack } from '../error/failure.js'
import { script, type Answer, type Begun, type Deadline, type Driver } from './driver.js'

/** `begin`, and later `commit` or `rollback`. */
export async function beginOn(driver: Driver, mode: string, deadline: Deadline | undefined): Promise<Begun> {
  const end = async (commits: boolean, deadline: Deadline | undefined): Promise<Answer> => {
    const ended = await driver.run(script(commits ? 'commit' : 'rollback'), deadline)
    const wasRefused = commits && !ended.error && ended.results[0]?.command !== 'COMMIT'
    return wasRefused ? { ...ended, error: rolledBack() } : ended
  }
  const begun = await driver.run(script(`begin ${mode}`), deadline)
  if (!begun.error) return { ...begun, transaction: { driver, end } }
  // A cancel can reach the server just after it has opened the transaction.
  if (begun.inTransaction && !begun.isLost) await end(false, deadline && { ...deadline, abort: undefined })
  return begun
}

/** A savepoint. Each level can take the same name, since the server always means the innermost. */
export async function savepointOn(driver: Driver, deadline: Deadline | undefined): Promise<Begun> {
  const end = (commits: boolean, deadline: Deadline | undefined): Promise<Answer> => {
    const undo = commits ? '' : 'rollback to savepoint rowfold; '
    return driver.run(script(`${undo}release savepoint rowfold`), deadline)
  }
  const saved = await driver.run(script('savepoint rowfold'), deadline)
  return saved.error ? saved : { ...saved, transaction: { driver, end } }
}
