// A table's name with its mapper and options, and the types of what may be written to it.
import { mark } from '../base/copies.js'
import { describeArgument } from '../base/kinds.js'
import type { output } from '../column/column-type.js'
import { misspeltOption } from '../base/suggest.js'
import { announce } from '../base/definitions.js'
import type { Mapper } from '../mapper/mapper.js'
import type { Name, Properties } from '../mapper/properties.js'
import { quoteName } from '../text/quote.js'
import { isStorable } from '../base/strings.js'

/** A table or a view with the mapper of its rows. `table` makes one. */
export interface Table<A, Key = never, Generated = never, Optional = never> {
  readonly [output]: {
    readonly table: A
    readonly key: Key
    readonly generated: Generated
    readonly optional: Optional
  }
  readonly name: string
  readonly mapper: Mapper<A>
}

type Without<P, K> = P extends unknown ? { [N in keyof P as Exclude<N, K>]: P[N] } : never
type Some<P, K> = P extends unknown ? { [N in keyof P as Extract<N, K>]?: P[N] | undefined } : never
type PropertyName<A> = A extends unknown ? Name<A> : never

/** A whole value, or its properties without the generated ones. */
export type New<A, G, O> = A | (Without<Properties<A>, G | O> & Some<Properties<A>, O>)
/** The key, and any other properties that must match. */
export type Where<A, K> = Pick<Properties<A>, K & Name<A>> & Partial<Properties<A>>
/** A whole value, or some of its properties. */
export type Changes<A, G> = A | Some<Properties<A>, Exclude<PropertyName<A>, G>>
/** The properties that identify the row which a new one conflicts with. */
export type On<A> = { readonly on?: readonly Name<A>[] }
/** The options of an upsert. `update` has the properties to set on a conflict. */
export type Upsert<A> = On<A> & { readonly update?: readonly Name<A>[] }
/** The options of a bulk insert. With `ifAbsent`, a row that conflicts is skipped. */
export type Insert<A> = On<A> & { readonly ifAbsent?: boolean }
/** The key of a row, with the properties to set. */
export type Patch<A, K, G> = A | (Pick<Properties<A>, K & Name<A>> & Changes<A, G>)
/** The values of a bulk write. */
export type Rows<A> = Iterable<A> | AsyncIterable<A>

/**
 * What `insert` takes for a table.
 *
 * @example
 * const register = (user: NewRow<typeof Users>) => db.insert(Users, user)
 */
export type NewRow<T> = T extends Table<infer A, unknown, infer G, infer O> ? New<A, G, O> : never

interface Options<K, G, O> {
  /** With none, the `search_path` decides. */
  readonly schema?: string
  /** The properties that `find`, `patch` and `delete` must be given, and the default of an upsert's `on`. */
  readonly key?: readonly K[]
  /** The properties that are read and never written. */
  readonly generated?: readonly G[]
  /** The properties that may be absent, and then get the column's default. */
  readonly optional?: readonly O[]
}

const LISTS = ['key', 'generated', 'optional'] as const

/** What `table` makes. */
export class TableSpec {
  /** The quoted name, with its schema. */
  readonly sqlName: string = ''
  readonly schema: string | undefined
  readonly key: readonly string[] = []
  readonly generated: readonly string[] = []
  readonly optional: readonly string[] = []
  /** What is wrong with the arguments. */
  readonly flaw: string | undefined

  constructor(
    readonly name: string,
    readonly mapper: unknown,
    options: Options<string, string, string>,
  ) {
    this.flaw = flawIn(name, options)
    this.schema = options.schema
    if (!this.flaw) {
      this.sqlName = [options.schema ?? [], name].flat().map(quoteName).join('.')
      for (const list of LISTS) this[list] = [...(options[list] ?? [])]
    }
    Object.freeze(mark(this, 'a table'))
  }
}

function flawIn(name: unknown, options: Options<string, string, string>): string | undefined {
  const isName = (text: unknown): boolean => typeof text === 'string' && text !== '' && isStorable(text)
  if (!isName(name)) return `table takes a name first and then a mapper, got ${describeArgument(name)}`
  if (options.schema !== undefined && !isName(options.schema))
    return "the schema of a table is a name, as in { schema: 'public' }"
  const bad = LISTS.find((list) => options[list] !== undefined && !Array.isArray(options[list]))
  return bad
    ? `${bad} is an array of properties, as in ${bad}: ['id']`
    : misspeltOption(options, ['schema', ...LISTS])
}

/**
 * Names a table that a mapper reads and writes. It does no work: the columns are looked up on first use.
 *
 * @example
 * const Users = table('users', User, { key: ['id'], generated: ['id'], optional: ['createdAt'] })
 * db.insert(Users, { email: 'ada@example.org' })
 */
export function table<A, K extends Name<A> = never, G extends Name<A> = never, O extends Name<A> = never>(
  name: string,
  mapper: Mapper<A>,
  options?: Options<K, G, O>,
): Table<A, NoInfer<K>, NoInfer<G>, NoInfer<O>> {
  return announce(new TableSpec(name, mapper, options ?? {})) as unknown as Table<A, K, G, O>
}
