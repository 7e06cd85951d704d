// Asks the server, on a connection of its own, to cancel what a client is running.
import { untilAborted, type Abort } from '../abort.js'
import type { Connection } from './connection.js'

/** A cancel that overtakes its query does nothing, so it is repeated. */
const AGAIN_MS = 250
/** How long the server may take to close the connection of a cancel, which shows that it has acted on it. */
const CONFIRM_MS = 2000

/** Cancels until the request has ended. It resolves once no cancel is on its way that could reach the next one. */
export async function keepCancelling(
  connection: Connection,
  ended: Abort,
  isRunning: () => boolean,
): Promise<void> {
  while (!ended.isAborted) {
    // A `stream` factory may throw. The request then ends as it does when the server cannot be reached.
    if (isRunning()) await cancelOnce(connection, ended).catch(() => undefined)
    await atMost(AGAIN_MS, (done) => ended.listen(done))
  }
}

async function cancelOnce({ wire, socketFactory }: Connection, ended: Abort): Promise<void> {
  const line = wire.openCancelLine(socketFactory)
  try {
    const isOpen = await untilAborted(line.opened, ended)
    if (!isOpen || ended.isAborted) return
    // As soon as pg reads the answer, it sends the caller's next query, which the cancel could then hit.
    wire.socket.pause?.()
    line.send()
    await atMost(CONFIRM_MS, (done) => void line.closed.then(done))
  } finally {
    wire.socket.resume?.()
    line.close()
  }
}

/** Waits until `done` is called, or the time is up. */
function atMost(ms: number, start: (done: () => void) => (() => void) | undefined): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  let stop: (() => void) | undefined
  return new Promise<void>((resolve) => {
    timer = setTimeout(resolve, ms)
    stop = start(resolve)
  }).finally(() => {
    clearTimeout(timer)
    stop?.()
  })
}
