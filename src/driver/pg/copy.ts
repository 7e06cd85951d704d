// `COPY`, through the optional peer pg-copy-streams.
import { ownFailure } from '../../error/failure.js'
import type { Abort } from '../abort.js'
import { unsent, type Answer } from '../driver.js'
import type { Connection } from './connection.js'
import { exchange, type Rows } from './exchange.js'
import type { Wire } from './types.js'

/** What pg itself calls on a stream of pg-copy-streams. */
interface CopyStream {
  submit(wire: Wire): void
  handleCopyInResponse(): void
  end(data: Uint8Array): void
}

/** Runs `copy … from stdin` with this data. */
export async function copyIn(
  connection: Connection,
  rows: Rows,
  text: string,
  data: Uint8Array,
  abort: Abort | undefined,
): Promise<Answer> {
  const streams = await import('pg-copy-streams').catch(() => undefined)
  if (!streams)
    return unsent(
      ownFailure(
        'UNSUPPORTED_DRIVER',
        'insertAll on node-postgres needs the package pg-copy-streams; run npm install pg-copy-streams',
      ),
    )
  // The stream only frames the data. pg refuses it as a query under `pipeline`, and it mishandles `query_timeout`.
  const stream = streams.default.from(text) as unknown as CopyStream
  const onCopyIn = (): void => {
    stream.handleCopyInResponse()
    stream.end(data)
  }
  return exchange(connection, { text, rows, write: (wire) => stream.submit(wire), onCopyIn }, abort)
}
