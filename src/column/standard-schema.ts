// Lets a validator of Zod, Valibot, ArkType or any other Standard Schema library stand for a column type.
import { ignoreRejection, isThenable } from '../base/kinds.js'
import { MOST_FAULTS } from '../error/errors.js'
import { Flaw, Issues, type Issue } from '../error/refusal.js'
import type { Scalar } from './column-type.js'
import { validating } from './validator.js'

/** A validator that follows Standard Schema, version 1, and gives an `A`. */
export interface StandardSchema<A> {
  readonly '~standard': {
    readonly version: 1
    readonly vendor: string
    readonly validate: (value: unknown) => unknown
    readonly types?: { readonly output: A } | undefined
  }
}

interface SchemaIssue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[]
}

interface SchemaResult {
  readonly value?: unknown
  /** It is there if the value was refused, and may be empty even then. */
  readonly issues?: readonly SchemaIssue[]
}

/** Why an async schema is refused. */
export const ASYNC_SCHEMA = 'a schema must be synchronous; move its async checks to after the query'

/** Whether a schema says of itself that it is async, as Valibot's do. The others show it only when they run. */
export function isAsyncSchema(candidate: unknown): boolean {
  return scalarOfSchema(candidate) !== undefined && (candidate as { async?: unknown }).async === true
}

/** The column type of a Standard Schema, or `undefined` for anything else. */
export function scalarOfSchema(candidate: unknown): Scalar<unknown> | undefined {
  const standard = (candidate as Partial<StandardSchema<unknown>> | null | undefined)?.['~standard']
  if (typeof standard?.validate !== 'function') return undefined
  const expected = `a value that the ${standard.vendor} schema accepts`
  return validating(expected, `the ${standard.vendor} schema`, (value) => {
    const result = standard.validate(value) as PromiseLike<unknown> | SchemaResult
    if (!isThenable(result))
      return result.issues ? new Issues(issuesOf(result.issues, value, expected)) : result.value
    ignoreRejection(result)
    // Zod also answers with a promise where a check of the caller's throws.
    return new Flaw(`${ASYNC_SCHEMA}, and let no check in it throw`)
  })
}

function issuesOf(given: readonly SchemaIssue[], whole: unknown, expected: string): Issue[] {
  const issues = Array.from(given).slice(0, MOST_FAULTS)
  if (issues.length === 0) return [{ path: [], expected, value: whole }]
  return issues.map(({ message, path: steps }, index) => {
    const keys = Array.from(steps ?? [], (step) => (typeof step === 'object' ? step.key : step))
    const path = keys.map((key) => (typeof key === 'number' ? key : String(key)))
    const value = path.reduce<unknown>((part, key) => (Object(part) as Record<string, unknown>)[key], whole)
    // The number keeps two issues at one path apart.
    const advice = `see the cause${issues.length > 1 ? ` of issue ${index + 1}` : ''}, or draw with values: true`
    return { path, expected, value, advice, cause: message }
  })
}
