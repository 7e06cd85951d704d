// The `Driver` for a pool of node-postgres: each request borrows a client, and always gives it back.
import type { QueryFailed } from '../../error/errors.js'
import { aborted, queryFailed, ownFailure } from '../../error/failure.js'
import { untilAborted, type Abort } from '../abort.js'
import { inSavepoint } from '../boundary.js'
import {
  script,
  unsent,
  type Answer,
  type Body,
  type Driver,
  type Ending,
  type Receiver,
  type Statement,
} from '../driver.js'
import { ClientDriver, noTemplate, serialize } from './client-driver.js'
import { connectionOf, type Connection } from './connection.js'
import { Parsers } from './parsers.js'
import { isClient, isPool, type Client, type Pool } from './types.js'

/** The driver for a pool or a client, if the value is one. */
export function pgDriver(instance: unknown): Driver | undefined {
  if (isPool(instance)) return new PoolDriver(instance)
  return isClient(instance) ? new ClientDriver(connectionOf(instance), new Parsers()) : undefined
}

const LEFT_OPEN =
  'a statement left a transaction open on a pool, and it was rolled back; use transaction, or a client of the pool'

class PoolDriver implements Driver {
  readonly pool = new Parsers()
  readonly isPool = true
  readonly isTransaction = false
  readonly canInterleave = false
  readonly templateOf = noTemplate
  readonly serialize = serialize
  /** No transaction may stay open on it. On a pool of one, the caller may begin one by hand. */
  private readonly isShared: boolean

  constructor(private readonly clients: Pool) {
    this.isShared = clients.options.max !== 1
  }

  run(statement: Statement, abort: Abort | undefined, receiver?: Receiver): Promise<Answer> {
    return this.request(abort, (driver) => driver.run(statement, abort, receiver))
  }

  describe(statement: Statement, abort: Abort | undefined): Promise<Answer> {
    return this.request(abort, (driver) => driver.describe(statement, abort))
  }

  batch(statements: readonly Statement[], abort: Abort | undefined): Promise<Answer> {
    return this.request(abort, (driver) => driver.batch(statements, abort))
  }

  copy(text: string, data: Uint8Array, abort: Abort | undefined): Promise<Answer> {
    return this.request(abort, (driver) => driver.copy(text, data, abort))
  }

  async isInTransaction(abort: Abort | undefined): Promise<boolean | QueryFailed> {
    return (
      !this.isShared &&
      this.borrow(
        abort,
        (driver) => driver.isInTransaction(abort),
        (error) => error,
      )
    )
  }

  transaction(mode: string, abort: Abort | undefined, body: Body): Promise<Ending> {
    return this.borrow(
      abort,
      (driver) => driver.transaction(mode, abort, body),
      (error) => ({ error }),
    )
  }

  savepoint(body: Body): Promise<Ending> {
    return inSavepoint(this, body)
  }

  private request(abort: Abort | undefined, send: (driver: Driver) => Promise<Answer>): Promise<Answer> {
    const sendAndClose = async (driver: Driver): Promise<Answer> => {
      const answer = await send(driver)
      if (!this.isShared || !answer.inTransaction) return answer
      await driver.run(script('rollback'), undefined)
      return {
        ...answer,
        inTransaction: false,
        error: answer.error ?? ownFailure('UNSAFE_TRANSACTION', LEFT_OPEN),
      }
    }
    return this.borrow(abort, sendAndClose, unsent)
  }

  private async borrow<A>(
    abort: Abort | undefined,
    work: (driver: Driver) => Promise<A>,
    onFailure: (error: QueryFailed) => A,
  ): Promise<A> {
    const connection = await this.connect(abort)
    if ('_tag' in connection) return onFailure(connection)
    const result = await connection.use(() => work(new ClientDriver(connection, this.pool)))
    connection.client.release?.(connection.isBroken || (this.isShared && connection.inTransaction))
    return result
  }

  private async connect(abort: Abort | undefined): Promise<Connection | QueryFailed> {
    const connecting = this.clients.connect()
    let client: Client | undefined
    try {
      client = await untilAborted(connecting, abort)
    } catch (cause) {
      const { code, message = '' } = Object(cause) as { code?: unknown; message?: string }
      const own = this.clients.ending
        ? 'CONNECTION_ENDED'
        : /timeout/.test(message)
          ? 'CONNECT_TIMEOUT'
          : /terminated/.test(message)
            ? 'CONNECTION_CLOSED'
            : undefined
      return queryFailed(cause, code === undefined && own ? { code: own } : {})
    }
    if (isClient(client)) return connectionOf(client)
    // pg cannot withdraw a request for a client, so the client goes back as soon as it comes.
    connecting.then(
      (late) => late.release?.(false),
      () => undefined,
    )
    return client === undefined
      ? aborted()
      : ownFailure('UNSUPPORTED_DRIVER', 'rowfold/pg does not run on pg-native; use a Pool of pg itself')
  }
}
