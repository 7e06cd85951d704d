// The arguments of a query, for the compiler.
import type { output } from '../column/column-type.js'
import type { PostgresTemplate } from '../driver/postgres/types.js'
import type { Mapper } from '../mapper/mapper.js'

type Sql = string | PostgresTemplate
type Values = readonly unknown[]

/** Plain text, a postgres.js template, or text with `$1`, `$2` and its values. */
export type Query = [query: Sql] | [text: string, parameters: readonly unknown[]]

/** Infers `X` from a class, a column type, a schema, a table or text, and never from a mapper. */
interface NoMapper<X> {
  readonly prototype?: X
  readonly [output]?: { readonly cell?: X; readonly row?: unknown }
  readonly '~standard'?: X
  readonly mapper?: X
  readonly charAt?: X
}

/**
 * A query, its mapper, and the `Rest` of the arguments.
 *
 * The compiler reports a mismatch with a union of tuples at great length, and overloads would break wrappers that
 * are written as `(...args) => …`. So `Second` and `Third` are inferred only from the usual wrong arguments, in a
 * branch that is never taken. Such a call is then checked against one form, and its error names the argument.
 */
export type QueryArgs<A, Second, Third, Rest extends unknown[] = []> = unknown extends Second
  ? unknown extends Third
    ? [...Query, mapper: Mapper<A>, ...Rest]
    : [text: string, parameters: Values, mapper: Mapper<A>, ...Rest]
  : unknown extends Second
    ? | [query: Sql, mapper: Mapper<A> & NoMapper<Second>, ...Rest]
      | [
          text: string,
          parameters: Values,
          mapper: Mapper<A> & NoMapper<Third> & { readonly join?: Third },
          ...Rest,
        ]
    : [query: Sql, mapper: Mapper<A>, ...Rest]
