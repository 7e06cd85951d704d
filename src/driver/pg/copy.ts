// `COPY`, through the optional peer pg-copy-streams.
import { refusal } from '../../error/failure.js'
import type { Abort } from '../abort.js'
import { unsent, type Answer } from '../driver.js'
import type { Connection } from './connection.js'
import { Request } from './request.js'

/** Runs `copy … from stdin` with this data. */
export async function copyIn(
  connection: Connection,
  text: string,
  data: Uint8Array,
  abort: Abort | undefined,
): Promise<Answer> {
  const streams = await import('pg-copy-streams').catch(() => undefined)
  if (!streams)
    return unsent(
      refusal(
        'UNSUPPORTED_DRIVER',
        'insertAll on node-postgres needs the package pg-copy-streams; run npm install pg-copy-streams',
      ),
    )
  const stream = streams.default.from(text)
  const request = new Request(connection, abort)
  request.isSent = true
  stream.on('error', (error: Error & { readonly severity?: string }) => {
    // The stream forgets its connection after an error, and would throw if it went on to write its end.
    stream.destroy()
    if (error.severity === undefined) connection.client.connection.stream.destroy()
    request.fail(
      error.severity === undefined ? new Error(`the connection was closed: ${error.message}`) : error,
    )
  })
  stream.on('finish', () => {
    request.results.push({ command: 'COPY', count: stream.rowCount, columns: [] })
    request.finish()
  })
  connection.client.query(stream)
  stream.end(data)
  return request.answer
}
