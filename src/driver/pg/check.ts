// Makes sure that a pg has all that `internals.ts` uses, so that one without it is refused and gives no wrong result.
import { Buffer } from 'node:buffer'
import { EventEmitter } from 'node:events'
import type { QueryFailed } from '../../error/errors.js'
import { ownFailure, unsupportedVersion } from '../../error/failure.js'
import { clientClassOf, newProtocol, REQUIRED, watchResults, Wire, type Protocol } from './internals.js'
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
  try {
    const lacking = REQUIRED.find((path) => !hasPath(client, path.split('.'))) ?? failedTrial(client)
    return lacking === undefined ? undefined : unsupportedVersion('pg', lacking)
  } catch {
    return unsupportedVersion('pg', 'the usual interface of its connection')
  }
}

function hasPath(value: unknown, [first, ...rest]: readonly string[]): boolean {
  if (first === undefined) return true
  const holder = Object(value) as Record<string, unknown>
  return first in holder && hasPath(holder[first], rest)
}

/** A socket that leads nowhere. It emits what is written to it. */
function idleSocket(): EventEmitter {
  const socket = new EventEmitter()
  const write = (data: Uint8Array): boolean => socket.emit('written', Buffer.from(data).toString('latin1'))
  return Object.assign(socket, {
    writable: true,
    write,
    setNoDelay: () => undefined,
    connect: () => undefined,
  })
}

/** A message of the protocol: its type, its length and a body of fewer than 252 bytes. */
function message(type: string, body: string): string {
  return `${type}\0\0\0${String.fromCharCode(4 + body.length)}${body}`
}

/** No member shows the name of an event or of a message's field. So these are tried on a connection with no server. */
function failedTrial(client: Client): string | undefined {
  const socket = idleSocket()
  const protocol = newProtocol(client, { stream: socket })
  if (!Object.is(protocol.stream, socket)) return "the option stream of a client's connection"
  const wire = new Wire(client, protocol)
  return miswrittenMessage(wire, socket) ?? unheardEvent(wire, protocol, socket)
}

function miswrittenMessage(wire: Wire, socket: EventEmitter): string | undefined {
  let written = ''
  socket.on('written', (data: string) => (written += data))
  wire.parse('sql', 's')
  wire.describeStatement('s')
  wire.runStatement('s', ['v'])
  wire.bind('p', ['v'])
  wire.execute('p', 7)
  wire.closePortal('p')
  wire.closeStatement('s')
  // Versions differ in how they ask for text, so the end of `bind` is not compared.
  const parts = [
    { name: 'parse', bytes: message('P', 's\0sql\0\0\0') },
    { name: 'bind', bytes: '\0s\0\0\x01\0\0\0\x01\0\0\0\x01v' },
    { name: 'bind', bytes: 'p\0\0\0\x01\0\0\0\x01\0\0\0\x01v' },
    { name: 'describe', bytes: message('D', 'Pp\0') },
    { name: 'describe', bytes: message('D', 'Ss\0') },
    { name: 'execute', bytes: message('E', 'p\0\0\0\0\x07') },
    { name: 'close', bytes: message('C', 'Pp\0') },
    { name: 'close', bytes: message('C', 'Ss\0') },
  ]
  const missing = parts.find(({ bytes }) => !written.includes(bytes))
  return missing && `the usual options of connection.${missing.name}`
}

function unheardEvent(wire: Wire, protocol: Protocol, socket: EventEmitter): string | undefined {
  let heard = ''
  const hear = (...values: unknown[]): void => void (heard = JSON.stringify(values))
  wire.watch({ onStatus: hear, onSetting: hear, onParameterTypes: hear, onBound: hear, onEnd: hear })
  watchResults(protocol, { onRow: hear, onComplete: hear })
  protocol.connect(0)

  const trials = [
    { name: 'readyForQuery', data: message('Z', 'T'), expected: ['T'] },
    { name: 'parameterStatus', data: message('S', 'a\0b\0'), expected: ['a', 'b'] },
    { name: 'parameterDescription', data: message('t', '\0\x01\0\0\0\x17'), expected: [[23]] },
    { name: 'bindComplete', data: message('2', ''), expected: [] },
    { name: 'dataRow', data: message('D', '\0\x01\0\0\0\x01a'), expected: [['a']] },
    { name: 'commandComplete', data: message('C', 'BEGIN\0'), expected: ['BEGIN'] },
    { name: 'end', data: undefined, expected: [] },
  ]
  for (const { name, data, expected } of trials) {
    if (data) socket.emit('data', Buffer.from(data, 'latin1'))
    else socket.emit('close')
    if (heard !== JSON.stringify(expected)) return `the event ${name} with its usual fields`
  }
  return undefined
}
