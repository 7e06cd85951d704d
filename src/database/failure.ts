import { sealed, type QueryFailed } from '../error/errors.js'
import { slipIn } from '../mapper/names.js'

interface DriverError {
  readonly message?: unknown
  readonly code?: unknown
  readonly constraint_name?: string
  /** One for each address of a host that refused. */
  readonly errors?: readonly DriverError[]
}

/** What the driver threw, as a `QueryFailed`. `remark` goes after its message. */
export function queryFailed(cause: unknown, remark?: string): QueryFailed {
  const error = Object(cause) as DriverError
  const reason = error.message || error.errors?.[0]?.message
  const message = typeof reason === 'string' ? reason : 'the driver failed; see the cause'
  const failure = {
    _tag: 'QueryFailed',
    message: remark === undefined ? message : `${message} (${remark})`,
    code: typeof error.code === 'string' ? error.code : 'UNKNOWN',
    ...(error.constraint_name !== undefined && { constraint: error.constraint_name }),
    cause,
  } as const
  return sealed(failure)
}

/** A statement that rowfold itself will not send. */
export function refusal(code: string, message: string): QueryFailed {
  return queryFailed(Object.assign(new Error(message), { code }))
}

/** A call whose arguments are wrong. */
export function badArgument(message: string): QueryFailed {
  return refusal('INVALID_ARGUMENT', message)
}

/** The refusal of an option that is not a whole number from `least`, if it is not. */
export function badCount(option: string, value: number, least: number): QueryFailed | undefined {
  const isCount = (Number.isInteger(value) || value === Infinity) && value >= least
  return isCount ? undefined : badArgument(`${option} must be a whole number from ${least}`)
}

/** The refusal of a misspelt option, if there is one. */
export function badOption(options: object | undefined, known: readonly string[]): QueryFailed | undefined {
  const slip = slipIn(options, known)
  return slip === undefined ? undefined : badArgument(slip)
}

/** The refusal of a `COPY` to or from the client. */
export function copyUnsupported(): QueryFailed {
  return refusal('COPY_UNSUPPORTED', "COPY needs a stream; use the driver's own")
}

/** What an aborted signal gives, with the server's code for a cancelled query. */
export function aborted(): QueryFailed {
  return refusal('57014', 'canceling statement due to an aborted signal')
}
