// Finds what would fail on some row, with no row at hand.
import { left, map, right, type Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { twoCopies } from '../base/copies.js'
import type { Database } from '../database/api.js'
import { contextOf } from '../database/contexts.js'
import type { DbError } from '../error/errors.js'
import { badArgument } from '../error/failure.js'
import { ELEMENT } from '../error/place.js'
import type { Context } from '../session/session.js'
import type { Finding, Problem } from './finding.js'
import { inspectionIn, undone, type Inspection, type Outcome } from './inspection.js'
import { checkEvent, checkQuery } from './statements.js'
import { entriesOf, subjectsOf, type Entry, type Subject, type Target } from './subjects.js'
import { checkTable } from './tables.js'

/** A subject, with what was found in it. */
export interface Verified {
  readonly subject: object
  readonly name: string
  readonly findings: Finding[]
}

type OnProgress = (done: number, total: number) => void

const NO_DATABASE = 'verify takes what database(...) gives first, from the same copy of rowfold'
const NO_SUBJECTS =
  'verify takes an iterable or an object of queries, tables and events, as in verify(db, await import("./queries.js"))'

/**
 * Checks queries, tables and the events of `onQuery` against the database's schema. It runs no query and changes
 * nothing. A `Left` means that the check itself could not be made.
 *
 * @example
 * import * as queries from './queries.js'
 * const findings = await verify(db, queries)()
 */
export function verify(db: Database, subjects: object): TaskEither<DbError, Finding[]> {
  if (Object(subjects) !== subjects || subjects instanceof Promise)
    return () => Promise.resolve(left(badArgument(NO_SUBJECTS)))
  // A generator gives its values only once, but a task may run again.
  const kept = typeof (subjects as Partial<Iterator<unknown>>).next === 'function' && entriesOf(subjects)
  const flatten = map((all: Verified[]) => all.flatMap(({ findings }) => findings))
  return async () => flatten(await findingsBySubject(db, kept || entriesOf(subjects)))
}

/** `verify`, with an entry for each distinct subject, also for one with no finding. */
export async function findingsBySubject(
  db: Database,
  subjects: Iterable<Entry>,
  onProgress?: OnProgress,
): Promise<Either<DbError, Verified[]>> {
  const context = contextOf(db)
  if (!context) return left(badArgument(NO_DATABASE))
  const distinct = subjectsOf(subjects)
  const verified = await undone(context, (inside) => checkAll(inside, distinct, onProgress))
  return '_tag' in verified ? left(verified) : right(verified)
}

async function checkAll(
  context: Context,
  subjects: readonly Subject[],
  onProgress: OnProgress | undefined,
): Promise<Verified[] | DbError> {
  const inspection = inspectionIn(context)
  const verified: Verified[] = []
  for (const { value, name, target } of subjects) {
    const problems = await check(inspection, target)
    if ('_tag' in problems) return problems
    verified.push({ subject: value, name, findings: findingsOf(name, problems) })
    onProgress?.(verified.length, subjects.length)
  }
  return verified
}

async function check(inspection: Inspection, target: Target): Promise<Outcome> {
  switch (target.kind) {
    case 'query':
      return checkQuery(inspection, target.spec)
    case 'table':
      return checkTable(inspection, target.spec)
    case 'event':
      return checkEvent(inspection, target.event, target.text)
    case 'foreign':
      return [{ severity: 'error', path: [], message: twoCopies(target.value) }]
  }
}

/** Each problem once. A path has no index for the items of a list, since there is no row. */
function findingsOf(subject: string, problems: readonly Problem[]): Finding[] {
  const findings = new Map<string, Finding>()
  for (const { severity, path: steps, column, message } of problems) {
    const path = steps.filter((step) => step !== ELEMENT)
    const finding = { severity, subject, path, ...(column !== undefined && { column }), message }
    findings.set(JSON.stringify([path, message]), finding)
  }
  return [...findings.values()]
}
