// The only caller of a `Driver`. Each request that passes here gets its deadline.
import type { Abort } from '../driver/abort.js'
import {
  unsent,
  type Answer,
  type Begun,
  type Deadline,
  type Driver,
  type Receiver,
  type Statement,
} from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { aborted } from '../error/failure.js'
import { withDeadline } from './deadline.js'
import { ManualTransaction } from './manual-transaction.js'
import { factsOf } from './sql-facts.js'

/** What may be asked of a driver without sending anything. */
export type DriverTraits = Pick<
  Driver,
  'kind' | 'pool' | 'canInterleave' | 'templateOf' | 'serialize' | 'parserOf' | 'resolve'
>

/** A transaction or a savepoint that is open. */
export interface Level {
  /** For the requests inside it. */
  readonly gateway: Gateway
  readonly isSavepoint: boolean
  /** Commits or rolls back. */
  end(commits: boolean, abort: Abort | undefined): Promise<Answer>
}

type Send<A> = (deadline: Deadline | undefined) => Promise<A>

/** The way to one driver. A request never rejects: a failure is a part of its answer. */
export class Gateway {
  private readonly manual: ManualTransaction | undefined

  constructor(private readonly driver: Driver) {
    if (driver.kind === 'poolOfOne') this.manual = new ManualTransaction(driver)
  }

  get traits(): DriverTraits {
    return this.driver
  }

  run(statement: Statement, abort: Abort | undefined, receiver?: Receiver): Promise<Answer> {
    return this.request(abort, (deadline) => this.driver.run(statement, deadline, receiver), statement)
  }

  /** Runs a statement that cleans up, and so is sent even after an abort. */
  cleanUp(statement: Statement, abort: Abort | undefined): Promise<Answer> {
    return this.insist(abort, (deadline) => this.driver.run(statement, deadline), statement)
  }

  describe(statement: Statement, abort: Abort | undefined): Promise<Answer> {
    return this.request(abort, (deadline) => this.driver.describe(statement, deadline))
  }

  batch(statements: readonly Statement[], abort: Abort | undefined, receiver?: Receiver): Promise<Answer> {
    return this.request(abort, (deadline) => this.driver.batch(statements, deadline, receiver))
  }

  copy(text: string, data: Uint8Array, abort: Abort | undefined): Promise<Answer> {
    return this.request(abort, (deadline) => this.driver.copy(text, data, deadline))
  }

  /** Whether a transaction is open, be it one that the caller began by hand. */
  async isInTransaction(abort: Abort | undefined): Promise<boolean | QueryFailed> {
    const { kind } = this.driver
    if (kind === 'pool' || kind === 'transaction') return kind === 'transaction'
    const { error, inTransaction } = await this.request(abort, (deadline) => this.driver.status(deadline))
    return error ?? inTransaction
  }

  async begin(mode: string, abort: Abort | undefined): Promise<Level | QueryFailed> {
    if (abort?.isAborted) return aborted()
    return this.levelOf(await this.timed(abort, true, (deadline) => this.driver.begin(mode, deadline)), false)
  }

  /** It is not cancelled, since that would fail the enclosing transaction. */
  async savepoint(abort: Abort | undefined): Promise<Level | QueryFailed> {
    return this.levelOf(await this.insist(abort, (deadline) => this.driver.savepoint(deadline)), true)
  }

  private levelOf({ transaction, error }: Begun, isSavepoint: boolean): Level | QueryFailed {
    if (!transaction) return error as QueryFailed
    const gateway = transaction.driver === this.driver ? this : new Gateway(transaction.driver)
    return {
      gateway,
      isSavepoint,
      end: (commits, abort) => gateway.insist(abort, (deadline) => transaction.end(commits, deadline)),
    }
  }

  /** A request that an abort cancels. */
  private request(abort: Abort | undefined, send: Send<Answer>, statement?: Statement): Promise<Answer> {
    if (abort?.isAborted) return Promise.resolve(unsent(aborted()))
    return this.followed(statement, () => this.timed(abort, true, send))
  }

  /** A request that goes on after an abort, for as long as the server answers in time. */
  private insist(abort: Abort | undefined, send: Send<Begun>, statement?: Statement): Promise<Begun> {
    return this.followed(statement, () => this.timed(abort, false, send))
  }

  private followed(statement: Statement | undefined, send: () => Promise<Begun>): Promise<Begun> {
    return this.manual ? this.manual.follow(statement && factsOf(statement.text).boundary, send) : send()
  }

  private timed(abort: Abort | undefined, isCancellable: boolean, send: Send<Begun>): Promise<Begun> {
    if (!abort) return send(undefined)
    return withDeadline(abort, { isCancellable, inTransaction: this.driver.kind === 'transaction' }, send)
  }
}
