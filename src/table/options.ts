// Checks the options that say what becomes of a new row which conflicts with a stored one.
import { kindOf } from '../base/kinds.js'
import type { QueryFailed } from '../error/errors.js'
import { badArgument, badOption } from '../error/failure.js'
import { plansOf } from '../mapper/mapper.js'
import { strangerIn } from './flaws.js'
import type { TableSpec } from './table.js'

/** What to do on a conflict. Names are those of properties. */
export type OnConflict =
  | { readonly action: 'fail' }
  | { readonly action: 'skip'; readonly on: readonly string[] | undefined }
  | {
      readonly action: 'update'
      readonly on: readonly string[]
      readonly update: readonly string[] | undefined
    }

/** A conflict is the server's error. */
export const FAIL: OnConflict = { action: 'fail' }

interface Options {
  readonly on?: readonly string[]
  readonly update?: readonly string[]
  readonly ifAbsent?: boolean
}

/** The options of `insertIfAbsent`. */
export function ofInsertIfAbsent(spec: TableSpec, given: unknown): OnConflict | QueryFailed {
  const options = Object(given) as Options
  return unknownIn(given, ['on']) ?? skipping(spec, options.on)
}

/** The options of `insertAll` and `insertAllReturning`. */
export function ofInsertAll(spec: TableSpec, given: unknown): OnConflict | QueryFailed {
  const options = Object(given) as Options
  const { on, ifAbsent = false } = options
  const flaw = unknownIn(given, ['ifAbsent', 'on'])
  if (flaw) return flaw
  if (typeof ifAbsent !== 'boolean') return badArgument('ifAbsent must be true or false')
  if (ifAbsent) return skipping(spec, on)
  return on === undefined
    ? FAIL
    : badArgument(
        'on needs ifAbsent: true, which skips the rows that conflict; to update them, use upsertAll',
      )
}

/** The options of `upsertAll` and `upsertAllReturning`. */
export function ofUpsertAll(spec: TableSpec, given: unknown): OnConflict | QueryFailed {
  return unknownIn(given, ['on', 'update']) ?? ofUpsert(spec, given)
}

/** The options of `upsert`, which passes over a property that is not like any of them. */
export function ofUpsert(spec: TableSpec, given: unknown): OnConflict | QueryFailed {
  const options = Object(given) as Options
  const { on = spec.key, update } = options
  if (options.ifAbsent) return badArgument('upsert has no option ifAbsent; use insertIfAbsent, or update: []')
  const flaw =
    badOption(options, ['on', 'update']) ??
    flawInOn(spec, on) ??
    (update === undefined ? undefined : flawInNames(spec, 'update', update))
  return flaw ?? { action: 'update', on, update }
}

function skipping(spec: TableSpec, on: readonly string[] | undefined): OnConflict | QueryFailed {
  return (on === undefined ? undefined : flawInOn(spec, on)) ?? { action: 'skip', on }
}

/** The refusal of anything but an object of known options, if it is that. */
export function unknownIn(given: unknown, known: readonly string[]): QueryFailed | undefined {
  if (given === undefined || given === null) return undefined
  const offer = `this method has: ${known.join(', ') || 'none'}`
  if (kindOf(given) !== 'object') return badArgument(`the options are an object; ${offer}`)
  const name = Object.keys(given).find((key) => !known.includes(key))
  if (name === undefined) return undefined
  return badOption(given, known) ?? badArgument(`there is no option ${name}; ${offer}`)
}

function flawInOn(spec: TableSpec, on: readonly string[]): QueryFailed | undefined {
  return Array.isArray(on) && on.length > 0
    ? flawInNames(spec, 'on', on)
    : badArgument(
        "a conflict needs the properties that identify a row: give the table a key, or pass { on: ['email'] }",
      )
}

function flawInNames(spec: TableSpec, option: string, names: readonly string[]): QueryFailed | undefined {
  if (!Array.isArray(names))
    return badArgument(`${option} is an array of properties, as in ${option}: ['name']`)
  const stranger = strangerIn(names as readonly string[], option, plansOf(spec.mapper))
  return stranger === undefined ? undefined : badArgument(stranger)
}
