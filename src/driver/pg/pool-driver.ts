// The `Driver` for a pool of node-postgres: each request borrows a client, and always gives it back.
import type { QueryFailed } from '../../error/errors.js'
import { ownFailure, transactionLost } from '../../error/failure.js'
import { savepointOn } from '../boundary.js'
import {
  script,
  unsent,
  type Answer,
  type Begun,
  type Deadline,
  type Driver,
  type Receiver,
  type ResultColumn,
  type Statement,
  type TypeFacts,
} from '../driver.js'
import { borrow } from './borrow.js'
import { checkClient, checkPool } from './check.js'
import { ClientDriver, insisting, noTemplate, releasing } from './client-driver.js'
import { connectionOf, type Connection } from './connection.js'
import { parserOf, Parsers } from './parsers.js'
import { isClient, isPool, type Pool } from './types.js'
import { serialize } from './values.js'

/** The driver for a pool or a client, or why rowfold cannot run on it. For any other value it gives nothing. */
export function pgDriver(instance: unknown): Driver | QueryFailed | undefined {
  if (isPool(instance)) return checkPool(instance) ?? new PoolDriver(instance)
  if (!isClient(instance)) return undefined
  return checkClient(instance) ?? new ClientDriver(connectionOf(instance), new Parsers())
}

const LEFT_OPEN =
  'a statement left a transaction open on a pool, and it was rolled back; use transaction, or a client of the pool'

class PoolDriver implements Driver {
  readonly kind: 'pool' | 'poolOfOne'
  readonly pool = new Parsers()
  readonly canInterleave = false
  readonly templateOf = noTemplate
  readonly serialize = serialize
  readonly parserOf = parserOf
  /** On a pool of one: the connection that the last request left inside a transaction. */
  private holder: Connection | undefined
  private isTransactionLost = false

  constructor(private readonly clients: Pool) {
    this.kind = clients.options.max === 1 ? 'poolOfOne' : 'pool'
  }

  resolve(columns: readonly ResultColumn[], types: readonly TypeFacts[]): readonly ResultColumn[] {
    return this.pool.resolve(columns, types)
  }

  run(statement: Statement, deadline: Deadline | undefined, receiver?: Receiver): Promise<Answer> {
    return this.request(deadline, (driver) => driver.run(statement, deadline, receiver))
  }

  describe(statement: Statement, deadline: Deadline | undefined): Promise<Answer> {
    return this.request(deadline, (driver) => driver.describe(statement, deadline))
  }

  batch(
    statements: readonly Statement[],
    deadline: Deadline | undefined,
    receiver?: Receiver,
  ): Promise<Answer> {
    return this.request(deadline, (driver) => driver.batch(statements, deadline, receiver))
  }

  copy(text: string, data: Uint8Array, deadline: Deadline | undefined): Promise<Answer> {
    return this.request(deadline, (driver) => driver.copy(text, data, deadline))
  }

  status(deadline: Deadline | undefined): Promise<Answer> {
    return this.request(deadline, (driver) => driver.status(deadline))
  }

  async begin(mode: string, deadline: Deadline | undefined): Promise<Begun> {
    const connection = await this.take(deadline)
    if ('_tag' in connection) return unsent(connection)
    const begun = await new ClientDriver(connection, this.pool).begin(mode, deadline)
    return releasing(begun, () => this.giveBack(connection))
  }

  savepoint(deadline: Deadline | undefined): Promise<Begun> {
    return savepointOn(this, deadline)
  }

  forgetLostTransaction(): void {
    if (this.isTransactionLost || this.holder?.broken.isAborted) this.holder = undefined
    this.isTransactionLost = false
  }

  private async request(
    deadline: Deadline | undefined,
    send: (driver: Driver) => Promise<Answer>,
  ): Promise<Answer> {
    const connection = await this.take(deadline)
    if ('_tag' in connection) return unsent(connection)
    try {
      const driver = new ClientDriver(connection, this.pool)
      const answer = await send(driver)
      if (this.kind === 'poolOfOne' || !answer.inTransaction) return answer
      await driver.run(script('rollback'), insisting(deadline))
      const error = answer.error ?? ownFailure('UNSAFE_TRANSACTION', LEFT_OPEN)
      return { ...answer, inTransaction: false, error }
    } finally {
      if (this.kind === 'poolOfOne') this.holder = connection.inTransaction ? connection : undefined
      this.giveBack(connection)
    }
  }

  /** Borrows a connection, unless it has replaced one whose transaction was open. */
  private async take(deadline: Deadline | undefined): Promise<Connection | QueryFailed> {
    const connection = await borrow(this.clients, deadline?.abort)
    if ('_tag' in connection || connection === this.holder || !this.holder?.inTransaction) return connection
    this.isTransactionLost = true
    this.giveBack(connection)
    return transactionLost()
  }

  private giveBack(connection: Connection): void {
    const isUnfit = connection.broken.isAborted || (this.kind === 'pool' && connection.inTransaction)
    connection.leave()
    connection.client.release?.(isUnfit)
  }
}
