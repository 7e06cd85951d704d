// Only compiled, never run. Ways to wrap a `Database` that 0.1.0 allowed, and that every release must.
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import postgres, { type PendingQuery, type Row } from 'postgres'
import * as r from 'rowfold'

type Task<A> = TaskEither<r.DbError, A>
type Query = [query: string | PendingQuery<Row[]>] | [text: string, parameters: readonly unknown[]]

const db = r.database(postgres())
const n = r.field(r.int)
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an untyped caller
declare const loose: any

export const logged: r.Database = {
  ...db,
  queryForList: (...args) => (console.log(args[0], args.length), db.queryForList(...args)),
  queryForObjectOrElseGet: (...args) => db.queryForObjectOrElseGet(...args),
  queryForStream: (...args) => db.queryForStream(...args),
  check: (...args) => db.check(...args),
}

export const spread = <A>(...args: [...Query, r.Mapper<A>]): Task<A[]> => db.queryForList(...args)
export const assigned: r.Database['queryForList'] = spread
export const taken: typeof spread = db.queryForList
export const either = (query: [string] | [string, unknown[]]): Task<number> => db.queryForObject(...query, n)
export const generic = <M extends r.Mapper<number>, P extends unknown[]>(
  mapper: M,
  values: P,
): Task<number[]>[] => [db.queryForList('', mapper), db.queryForList('', values, mapper)]
export const forwarded = (...args: Parameters<r.Database['queryForOption']>) => db.queryForOption(...args)
export const explicit: Task<number | null> = db.queryForObjectOrElseGet<number, null>('', [1], n, () => null)
export const bound: Task<number[]> = db.queryForList.bind(db)('', n)
export const untyped = [
  db.queryForList('', loose),
  db.queryForList('', loose, n),
  db.queryForList(loose, loose, loose),
]
export const steps = [Math.abs].map((f) => r.map(f))

export function describe(error: r.DbError): string {
  switch (error._tag) {
    case 'TypeMismatch':
    case 'MissingColumn':
    case 'AmbiguousColumn':
    case 'UnexpectedColumn':
    case 'ConversionFailed':
    case 'SetterFailed':
    case 'InvalidMapper':
    case 'QueryFailed':
    case 'IncorrectResultSize':
    case 'ResultTooLarge':
      return error.message
  }
}

export let thrown = r.toError({ _tag: 'ResultTooLarge', message: '', maxRows: 1 })
thrown = new Error()
