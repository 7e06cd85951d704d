// Under `pipeline: true`, pg sends the caller's own queries at once. One of them would then be answered with a
// cursor's rows, break a `COPY`, or be hit by a cancel. So pipelining is off while a request of rowfold's runs.
import { aborted, unsupportedVersion } from '../../error/failure.js'
import { earlierOf, type Abort } from '../abort.js'
import { unsent, type Answer } from '../driver.js'
import type { Connection } from './connection.js'

/** Waits until a pipelining client has no query under way, and makes it queue its queries during the request. */
export async function withoutPipelining(
  connection: Connection,
  abort: Abort | undefined,
  send: () => Promise<Answer>,
): Promise<Answer> {
  const { client, wire, broken } = connection
  // Inside one of pg's callbacks, a client with more answers to come looks idle.
  await Promise.resolve()
  if (wire.isBusy === undefined) return unsent(unsupportedVersion('pg', 'readyForQuery'))
  if (!(await switchOffWhenIdle(connection, earlierOf(abort, broken))))
    return unsent(broken.isAborted ? connection.failure : aborted())
  try {
    return await send()
  } finally {
    client.pipeline = true
  }
}

/** Gives false if the abort comes first. */
function switchOffWhenIdle({ client, wire }: Connection, abort: Abort): Promise<boolean> {
  if (abort.isAborted) return Promise.resolve(false)
  return new Promise((resolve) => {
    const finish = (isOff: boolean): void => {
      client.off('drain', tryNow)
      stopListening()
      resolve(isOff)
    }
    const tryNow = (): void => {
      if (wire.isBusy) return
      client.pipeline = false
      finish(true)
    }
    const stopListening = abort.listen(() => finish(false))
    client.on('drain', tryNow)
    tryNow()
  })
}
