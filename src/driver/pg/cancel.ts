import type { Client, Wire } from './types.js'

/** Asks the server, on a connection of its own, to cancel what a client is running. It resolves once that is through. */
export function sendCancel(
  { connection, host, port, processID, secretKey }: Client,
  timeoutMs: number,
): Promise<void> {
  const { ssl, sslNegotiation } = connection
  const wire = new (connection.constructor as new (options: object) => Wire)({ ssl, sslNegotiation })
  const cancel = (): void => wire.cancel(processID, secretKey)
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer)
      wire.stream.destroy()
      resolve()
    }
    const timer = setTimeout(end, timeoutMs)
    wire.on('error', end).on('end', end).on('sslconnect', cancel)
    wire.on('connect', () => (!ssl ? cancel() : sslNegotiation !== 'direct' && wire.requestSsl()))
    if (host.startsWith('/')) wire.connect(`${host}/.s.PGSQL.${port}`)
    else wire.connect(port, host)
  })
}
