// What the errors of postgres.js mean.
import type { QueryFailed } from '../../error/errors.js'
import { queryFailed } from '../../error/failure.js'

interface DriverError {
  readonly code?: unknown
  readonly severity?: string
  readonly constraint_name?: string
  readonly cause?: { readonly code?: unknown }
}

/** A driver's error as a `QueryFailed`. */
export function failureOf(cause: unknown): QueryFailed {
  return queryFailed(cause, { constraint: (Object(cause) as DriverError).constraint_name })
}

/** Whether the connection ended with this error. The server's FATAL can follow a commit that went through. */
export function endsConnection(cause: unknown): boolean {
  const { code, severity, cause: inner } = Object(cause) as DriverError
  if (severity === 'FATAL' || severity === 'PANIC' || inner?.code === 'CANCEL_UNANSWERED') return true
  return code === 'CONNECTION_CLOSED' || code === 'CONNECTION_DESTROYED'
}
