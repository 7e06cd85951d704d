// Begins and ends a transaction with plain statements, for a driver that is one connection.
import { rolledBack } from '../error/failure.js'
import { script, type Answer, type Body, type Driver, type Ending } from './driver.js'

const send = (driver: Driver, text: string): Promise<Answer> => driver.run(script(text), undefined)

/** `begin`, and then `commit` or `rollback`. */
export async function inTransaction(driver: Driver, mode: string, body: Body): Promise<Ending> {
  const begun = await send(driver, `begin ${mode}`)
  if (begun.error) return { error: begun.error }
  if (!(await body(driver))) return { error: (await send(driver, 'rollback')).error }
  const ended = await send(driver, 'commit')
  return ended.error || ended.results[0]?.command === 'COMMIT' ? ended : { error: rolledBack() }
}

/** A savepoint. Each level can take the same name, since the server always means the innermost. */
export async function inSavepoint(driver: Driver, body: Body): Promise<Ending> {
  const saved = await send(driver, 'savepoint rowfold')
  if (saved.error) return { error: saved.error }
  const undo = (await body(driver)) ? '' : 'rollback to savepoint rowfold; '
  return { error: (await send(driver, `${undo}release savepoint rowfold`)).error }
}
