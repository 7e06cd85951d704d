// Makes each kind of `QueryFailed`.
import { copyError, type QueryFailed } from './errors.js'
import { misspeltOption } from '../base/suggest.js'

interface Thrown {
  readonly message?: unknown
  readonly code?: unknown
  /** One for each address of a host that refused. */
  readonly errors?: readonly Thrown[]
}

/** Starts the message of a `CONNECT_TIMEOUT` that is no fault of the server. */
export const POOL_IS_BUSY = 'the pool had no free client'

/** What was thrown, as a `QueryFailed`. `known` holds what a driver can say better than the error itself. */
export function queryFailed(
  cause: unknown,
  known: Partial<Pick<QueryFailed, 'code' | 'constraint' | 'message'>> = {},
): QueryFailed {
  const error = Object(cause) as Thrown
  const reason = error.message || error.errors?.[0]?.message
  const message = typeof reason === 'string' ? reason : 'the driver failed; see the cause'
  const failure = {
    _tag: 'QueryFailed',
    message: known.message ?? message,
    code: known.code ?? (typeof error.code === 'string' ? error.code : 'UNKNOWN'),
    ...(known.constraint !== undefined && { constraint: known.constraint }),
    cause,
  } as const
  return copyError(failure)
}

/** The failure with a remark after its message. */
export function withRemark(failure: QueryFailed, remark: string): QueryFailed {
  return copyError(failure, { message: `${failure.message} (${remark})` })
}

/** A failure that rowfold itself reports, with a code of its own choosing. */
export function ownFailure(code: string, message: string): QueryFailed {
  return queryFailed(Object.assign(new Error(message), { code }))
}

/** A call whose arguments are wrong. */
export function badArgument(message: string): QueryFailed {
  return ownFailure('INVALID_ARGUMENT', message)
}

/** The refusal of an option that is not a whole number from `least`, if it is not. */
export function badCount(option: string, value: number, least: number): QueryFailed | undefined {
  const isCount = (Number.isInteger(value) || value === Infinity) && value >= least
  return isCount ? undefined : badArgument(`${option} must be a whole number from ${least}`)
}

/** The refusal of a misspelt option, if there is one. */
export function badOption(options: object | undefined, known: readonly string[]): QueryFailed | undefined {
  const message = misspeltOption(options, known)
  return message === undefined ? undefined : badArgument(message)
}

/** The refusal of a `COPY` to or from the client. */
export function copyUnsupported(): QueryFailed {
  return ownFailure('COPY_UNSUPPORTED', "COPY needs a stream; use the driver's own")
}

/** What an aborted signal gives, with the server's code for a cancelled query. */
export function aborted(): QueryFailed {
  return ownFailure('57014', 'canceling statement due to an aborted signal')
}

/** The refusal of an `undefined` among a query's values. `index` counts from 0. */
export function undefinedValue(index: number): QueryFailed {
  return ownFailure('UNDEFINED_VALUE', `the value of $${index + 1} is or holds undefined; pass null for NULL`)
}

/** A `commit` that the server answered with a rollback. */
export function rolledBack(): QueryFailed {
  return ownFailure(
    'TRANSACTION_ROLLED_BACK',
    'the server rolled the transaction back, since a statement in it had failed',
  )
}

/** The refusal of a statement that was meant for a transaction whose connection is gone. */
export function transactionLost(): QueryFailed {
  return ownFailure(
    'TRANSACTION_LOST',
    'the connection was closed while a transaction that was begun by hand was open, so that was rolled back; send rollback and start again, or use transaction, which keeps its connection',
  )
}

/** The refusal of a driver that lacks a private member which rowfold relies on. */
export function unsupportedVersion(driver: string, member: string): QueryFailed {
  return ownFailure(
    'UNSUPPORTED_DRIVER',
    `this version of ${driver} lacks ${member}, which rowfold relies on; install a version that rowfold's manual lists as tested, or a later rowfold`,
  )
}

/** How the names of the statements that rowfold itself prepares begin. */
export const STATEMENT_PREFIX = 'rowfold_'

/** Whether the server refused a prepared statement because its table has changed, or it is gone. It has then not run. */
export function isStale({ code, message, cause }: QueryFailed): boolean {
  if (code === '26000') return message.includes(STATEMENT_PREFIX)
  return code === '0A000' && (Object(cause) as { routine?: unknown }).routine === 'RevalidateCachedQuery'
}
