// The drivers send and read UTF-8, whatever `client_encoding` is. Under any other, only ASCII survives.
import type { QueryFailed } from '../error/errors.js'
import { ownFailure } from '../error/failure.js'
import { isAscii } from '../base/strings.js'
import type { Statement } from './driver.js'

/** The value of `client_encoding`, unless text is safe under it. With `SQL_ASCII` the server converts nothing. */
export function foreignEncoding(client: string | undefined, server: string | undefined): string | undefined {
  if (client === undefined || client === 'UTF8' || /^(?:utf-?8|unicode)$/i.test(client)) return undefined
  return /^sql_ascii$/i.test(client) && (server === undefined || /^(?:UTF8|SQL_ASCII)$/.test(server))
    ? undefined
    : client
}

/** The error for text that this `client_encoding` would garble. */
export function wrongEncoding(encoding: string): QueryFailed {
  return ownFailure(
    'UNSUPPORTED_ENCODING',
    `client_encoding is ${encoding}, which would garble text that is not ASCII; set it to UTF8`,
  )
}

/** Why statements must not be sent under a foreign encoding, if any of them has text that is not ASCII. */
export function garbling(
  encoding: string | undefined,
  ...statements: readonly Statement[]
): QueryFailed | undefined {
  if (encoding === undefined) return undefined
  const isSafe = statements.every(({ text, values }) => isAscii(text) && holdsOnlyAscii(values, new Set()))
  return isSafe ? undefined : wrongEncoding(encoding)
}

/** A `COPY` as a statement for `garbling`, which looks at its data only under a foreign encoding. */
export function copyStatement(text: string, data: Uint8Array): Statement {
  return {
    text,
    get values() {
      return [new TextDecoder().decode(data)]
    },
    isReused: false,
  }
}

function holdsOnlyAscii(value: unknown, seen: Set<unknown>): boolean {
  if (typeof value === 'string') return isAscii(value)
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || seen.has(value)) return true
  seen.add(value)
  return Object.entries(value).every(([key, part]) => isAscii(key) && holdsOnlyAscii(part, seen))
}
