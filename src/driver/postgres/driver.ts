// The `Driver` for postgres.js.
import type { QueryFailed } from '../../error/errors.js'
import { aborted, transactionLost, unsupportedVersion } from '../../error/failure.js'
import { untilAborted } from '../abort.js'
import { beginOn, savepointOn } from '../boundary.js'
import {
  script,
  unsent,
  type Answer,
  type Begun,
  type Deadline,
  type Driver,
  type DriverKind,
  type Receiver,
  type Statement,
  type Template,
} from '../driver.js'
import { copyStatement, garbling } from '../encoding.js'
import { Turns } from '../turns.js'
import { batchOn } from './batch.js'
import { copyOn } from './copy.js'
import { missingInInstance } from './internals.js'
import { Link } from './link.js'
import { poolOf, type Pool } from './pool.js'
import { runOn, runOutOfTurn } from './run.js'
import { templateOf } from './template.js'
import { beginOnPool, savepointInScope } from './transaction.js'
import { Trial } from './trial.js'
import type { Sql } from './types.js'

/** The driver for an instance, or why it cannot be used. It gives nothing for what is no recent postgres.js. */
export function postgresDriver(instance: unknown): Driver | QueryFailed | undefined {
  const sql = instance as Sql
  const isRecent = typeof sql?.unsafe === 'function' && typeof sql.unsafe('').transform === 'function'
  if (!isRecent) return undefined
  const missing = missingInInstance(sql)
  return missing ? unsupportedVersion('postgres.js', missing) : driverOf(new Link(sql, poolOf(sql)))
}

const driverOf = (link: Link): Driver => new PostgresDriver(link)

/** The two times differ only after a `begin`. */
const ROW_IF_IN_TRANSACTION = script('select where transaction_timestamp() <> statement_timestamp()')

class PostgresDriver implements Driver {
  readonly kind: DriverKind
  readonly pool: Pool
  readonly canInterleave: boolean
  readonly parserOf: Driver['parserOf']
  /** A pool orders its requests itself. */
  private readonly turns: Turns | undefined
  private trial: Trial | undefined

  constructor(private readonly link: Link) {
    this.kind = link.kind
    this.pool = link.pool
    this.canInterleave = link.kind === 'transaction'
    this.parserOf = link.pool.parserOf
    this.turns = link.isPool ? undefined : new Turns()
  }

  templateOf(query: unknown): Template | QueryFailed {
    return templateOf(this.link.sql, query)
  }

  serialize(value: unknown, typeId: number): string {
    return String(this.pool.options.serializers[typeId]?.(value))
  }

  forgetLostTransaction(): void {
    if (this.link.hasLostTransaction) this.link.connection = undefined
  }

  run(statement: Statement, deadline: Deadline | undefined, receiver?: Receiver): Promise<Answer> {
    const { link, turns } = this
    return this.request([statement], deadline, () =>
      turns && receiver?.batches && this.canInterleave
        ? runOutOfTurn(link, turns, statement, deadline, receiver, receiver.batches)
        : runOn(link, statement, deadline, receiver),
    )
  }

  describe(statement: Statement, deadline: Deadline | undefined): Promise<Answer> {
    return this.request([], deadline, async () => {
      const query = this.link.queryOf({ ...statement, isReused: false }).describe()
      if (!this.link.isPool) return this.link.answerOf(query, deadline)
      // A pool pipelines others behind it, which a cancel could hit. It changes nothing, so it is left to finish.
      return (await untilAborted(this.link.answerOf(query, undefined), deadline?.abort)) ?? unsent(aborted())
    })
  }

  batch(
    statements: readonly Statement[],
    deadline: Deadline | undefined,
    receiver?: Receiver,
  ): Promise<Answer> {
    return this.request(statements, deadline, () => batchOn(this.link, statements, deadline, receiver))
  }

  copy(text: string, data: Uint8Array, deadline: Deadline | undefined): Promise<Answer> {
    return this.request(
      [copyStatement(text, data)],
      deadline,
      () => copyOn(this.link, text, data, deadline),
      true,
    )
  }

  async status(deadline: Deadline | undefined): Promise<Answer> {
    const answer = await this.run(ROW_IF_IN_TRANSACTION, deadline)
    return answer.error ? answer : { ...answer, inTransaction: answer.results[0]?.count === 1 }
  }

  begin(mode: string, deadline: Deadline | undefined): Promise<Begun> {
    return this.link.isPool ? beginOnPool(this.link, driverOf, mode, deadline) : beginOn(this, mode, deadline)
  }

  savepoint(deadline: Deadline | undefined): Promise<Begun> {
    return this.kind === 'transaction'
      ? savepointInScope(this.link, this, driverOf, deadline)
      : savepointOn(this, deadline)
  }

  /** Sends a request in its turn, unless something speaks against it. */
  private request(
    statements: readonly Statement[],
    deadline: Deadline | undefined,
    send: () => Promise<Answer>,
    isAlone = deadline?.abort?.isExpected === true,
  ): Promise<Answer> {
    const { link, pool, turns } = this
    const sendIfSafe = (): Promise<Answer> => {
      const obstacle = link.hasLostTransaction ? transactionLost() : garbling(pool.encoding, ...statements)
      return obstacle ? Promise.resolve(unsent(obstacle)) : send()
    }
    const sendAfterTrial = (): Promise<Answer> =>
      pool.isTried && !this.trial?.isUnderWay
        ? sendIfSafe()
        : (this.trial ??= new Trial(link)).precede(sendIfSafe, deadline?.abort)
    return turns ? turns.take(isAlone, deadline?.abort, sendAfterTrial) : sendAfterTrial()
  }
}
