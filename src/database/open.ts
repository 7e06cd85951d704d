// Makes the `Database` of a caller's pool or connection.
import { unsent, type Answer, type Driver } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { badArgument, badCount, badOption } from '../error/failure.js'
import { Gateway } from '../session/gateway.js'
import { Session } from '../session/session.js'
import type { Database } from './api.js'
import { databaseOn, refusing } from './database.js'
import type { QueryEvent } from './observer.js'

/** The options of `database`. */
export interface DatabaseOptions {
  /** A list of more rows is a `ResultTooLarge`. It is 5,000,000 by default. */
  readonly maxRows?: number
  /** Is called once when each call has ended. What it throws is ignored. */
  readonly onQuery?: (event: QueryEvent) => void
}

type Options = DatabaseOptions & { readonly prepare?: unknown }

const MAX_ROWS = 5_000_000

/** One for each pool or connection, so that two `Database`s on it know of each other's transactions. */
const sessions = new WeakMap<object, Session>()

/** The database on a caller's pool or connection. Unless it `takesPrepare`, preparing is the driver's own setting. */
export function openDatabase(
  client: unknown,
  driver: Driver | QueryFailed,
  options: Options | undefined,
  takesPrepare = false,
): Database {
  const maxRows = options?.maxRows ?? MAX_ROWS
  const onQuery = typeof options?.onQuery === 'function' ? options.onQuery : undefined
  const session =
    '_tag' in driver ? new Session(new Gateway(absentDriver(driver))) : sessionOf(client, driver)
  const context = {
    session,
    abort: undefined,
    maxRows,
    onQuery,
    prepare: !takesPrepare || options?.prepare === true,
  }
  const ofOptions = flawIn(options, maxRows) ?? (takesPrepare ? badPrepare(options) : undefined)
  const flaw = '_tag' in driver ? driver : ofOptions
  return databaseOn(flaw ? refusing(context, flaw) : context)
}

function sessionOf(client: unknown, driver: Driver): Session {
  let session = sessions.get(client as object)
  if (!session) sessions.set(client as object, (session = new Session(new Gateway(driver))))
  return session
}

function flawIn(options: DatabaseOptions | undefined, maxRows: number): QueryFailed | undefined {
  if (options?.onQuery !== undefined && typeof options.onQuery !== 'function')
    return badArgument('onQuery must be a function, as in (event) => console.log(event.durationMs)')
  return badCount('maxRows', maxRows, 0) ?? badOption(options, ['maxRows', 'onQuery'])
}

function badPrepare(options: Options | undefined): QueryFailed | undefined {
  if (options?.prepare === undefined) return badOption(options, ['prepare'])
  return typeof options.prepare === 'boolean' ? undefined : badArgument('prepare must be true or false')
}

/** Stands where `database` got no driver that it can use. */
function absentDriver(failure: QueryFailed): Driver {
  const refuse = (): Promise<Answer> => Promise.resolve(unsent(failure))
  return {
    kind: 'pool',
    pool: {},
    canInterleave: false,
    templateOf: () => failure,
    serialize: String,
    parserOf: () => undefined,
    run: refuse,
    describe: refuse,
    batch: refuse,
    copy: refuse,
    status: refuse,
    begin: refuse,
    savepoint: refuse,
  }
}
