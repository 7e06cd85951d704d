// What `rowfold generate` asks of types.
import type { QueryFailed } from '../error/errors.js'
import type { Context } from '../session/session.js'
import { quoteText } from '../text/quote.js'
import { askForObjects } from './definitions.js'
import { idArray, IS_ARRAY, SUBTYPE, typesFrom } from './type-facts.js'

/** A type, with what it is made of. */
export interface SchemaType {
  readonly id: number
  readonly name: string
  readonly schema: string
  readonly kind: 'plain' | 'domain' | 'array' | 'range' | 'multirange' | 'enum' | 'composite'
  /** A domain's base, an array's element, or the bound of a range or a multirange. It is 0 for the others. */
  readonly innerId: number
  /** The relation that has a composite's attributes. It is 0 for the others. */
  readonly relationId: number
  readonly isRowOfTable: boolean
  readonly labels: readonly string[]
  readonly comment: string | null
  /** Of a domain, as for a column. */
  readonly dimensions: number
  readonly isDeclaredNotNull: boolean
  /** A function casts it to JSON, so it need not be a string there. */
  readonly hasJsonCast: boolean
}

const INNER_ID = `case when ${IS_ARRAY} then typelem else coalesce(${SUBTYPE}, typbasetype) end`

/** These types, and all that they are made of. */
export function schemaTypes(context: Context, ids: readonly number[]): Promise<SchemaType[] | QueryFailed> {
  const query = `
    with recursive ${typesFrom(`select unnest(${idArray(ids)})`)}
    select t.oid::int8 as id, typname as name, (${INNER_ID})::int8 as "innerId", typrelid::int8 as "relationId",
      (select nspname from pg_catalog.pg_namespace where oid = typnamespace) as schema,
      case typtype when 'd' then 'domain' when 'r' then 'range' when 'm' then 'multirange' when 'e' then 'enum'
        when 'c' then 'composite' else case when ${IS_ARRAY} then 'array' else 'plain' end end as kind,
      exists(select from pg_catalog.pg_class where oid = typrelid and relkind <> 'c') as "isRowOfTable",
      array(select enumlabel from pg_catalog.pg_enum where enumtypid = t.oid order by enumsortorder) as labels,
      pg_catalog.obj_description(t.oid, 'pg_type') as comment, typndims as dimensions, typnotnull as "isDeclaredNotNull",
      exists(
        select from pg_catalog.pg_cast where castsource = t.oid and casttarget = 'pg_catalog.json'::regtype
      ) as "hasJsonCast"
    from types t`
  return askForObjects(context, query)
}

/** The id of a type of this schema, or of one that is written as in SQL. The server refuses a malformed name. */
export async function typeIdOf(
  context: Context,
  name: string,
  schema: string,
): Promise<number | undefined | QueryFailed> {
  const query = `
    select coalesce(pg_catalog.to_regtype(${quoteText(name)})::oid, (
      select t.oid from pg_catalog.pg_type t join pg_catalog.pg_namespace n on n.oid = typnamespace
      where typname = ${quoteText(name)} and nspname = ${quoteText(schema)}))::int8 as id`
  const rows = await askForObjects<{ id: number | null }>(context, query)
  return '_tag' in rows ? rows : (rows[0]?.id ?? undefined)
}

/** The names of the types, short and as SQL spells them. Arrays and the rows of tables are left out. */
export async function typeNames(context: Context): Promise<string[] | QueryFailed> {
  const query = `
    select distinct unnest(array[typname::text, format_type(oid, null)]) as name from pg_catalog.pg_type
    where not ${IS_ARRAY} and not exists(select from pg_catalog.pg_class where oid = typrelid and relkind <> 'c')
    order by 1`
  const rows = await askForObjects<{ name: string }>(context, query)
  return '_tag' in rows ? rows : rows.map(({ name }) => name)
}
