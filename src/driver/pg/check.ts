// Makes sure that a pg has all that `internals.ts` uses, so that one without it is refused and gives no wrong result.
import { Buffer } from 'node:buffer'
import { EventEmitter } from 'node:events'
import type { QueryFailed } from '../../error/errors.js'
import { ownFailure, unsupportedVersion } from '../../error/failure.js'
import { clientClassOf, newProtocol, REQUIRED, watch, watchResults } from './internals.js'
import type { Client, Pool } from './types.js'

/** What has been found for each class of clients. */
const verdicts = new WeakMap<object, QueryFailed | undefined>()

/** Why rowfold cannot run on this client. */
export function checkClient(client: Client): QueryFailed | undefined {
  if (!verdicts.has(client.constructor)) verdicts.set(client.constructor, examine(client))
  return verdicts.get(client.constructor)
}

/** Why rowfold cannot run on this pool, judged by a client that never connects. */
export function checkPool(pool: Pool): QueryFailed | undefined {
  const PoolClient = clientClassOf(pool)
  if (!PoolClient) return undefined
  if (verdicts.has(PoolClient)) return verdicts.get(PoolClient)
  try {
    return checkClient(new PoolClient({ stream: idleSocket() }))
  } catch {
    // A class of the caller's own may need other options. Each client that the pool lends is checked too.
    return undefined
  }
}

function examine(client: Client): QueryFailed | undefined {
  if ('native' in client)
    return ownFailure('UNSUPPORTED_DRIVER', 'rowfold/pg does not run on pg-native; use a Pool of pg itself')
  const lacking = REQUIRED.find((path) => !hasPath(client, path.split('.'))) ?? unheardEvent(client)
  return lacking === undefined ? undefined : unsupportedVersion('pg', lacking)
}

function hasPath(value: unknown, [first, ...rest]: readonly string[]): boolean {
  if (first === undefined) return true
  const holder = Object(value) as Record<string, unknown>
  return first in holder && hasPath(holder[first], rest)
}

/** A socket that leads nowhere. */
function idleSocket(): EventEmitter {
  return Object.assign(new EventEmitter(), { setNoDelay: () => undefined, connect: () => undefined })
}

/** A message from the server: its type, its length and a body of fewer than 252 bytes. */
function message(type: string, body: string): Buffer {
  return Buffer.from(`${type}\0\0\0${String.fromCharCode(4 + body.length)}${body}`, 'latin1')
}

/** No member shows an event's name or its fields. So this plays each to a connection that has no server. */
function unheardEvent(client: Client): string | undefined {
  const socket = idleSocket()
  const protocol = newProtocol(client, { stream: socket })
  if (!Object.is(protocol.stream, socket)) return "the option stream of a client's connection"
  let heard = ''
  const hear = (...values: unknown[]): void => void (heard = JSON.stringify(values))
  watch(protocol, { onStatus: hear, onSetting: hear, onParameterTypes: hear, onEnd: hear })
  watchResults(protocol, { onRow: hear, onComplete: hear })
  protocol.connect(0)

  const trials = [
    { name: 'readyForQuery', data: message('Z', 'T'), expected: ['T'] },
    { name: 'parameterStatus', data: message('S', 'a\0b\0'), expected: ['a', 'b'] },
    { name: 'parameterDescription', data: message('t', '\0\x01\0\0\0\x17'), expected: [[23]] },
    { name: 'dataRow', data: message('D', '\0\x01\0\0\0\x01a'), expected: [['a']] },
    { name: 'commandComplete', data: message('C', 'BEGIN\0'), expected: ['BEGIN'] },
    { name: 'end', data: undefined, expected: [] },
  ]
  for (const { name, data, expected } of trials) {
    socket.emit(data ? 'data' : 'close', data)
    if (heard !== JSON.stringify(expected)) return `the event ${name} with its usual fields`
  }
  return undefined
}
