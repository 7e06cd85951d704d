// Asks what the analysis of a query has to know of the relations, functions and types that the query names.
import { script } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { ask } from '../session/send.js'
import type { Context } from '../session/session.js'
import { idArray, IS_ARRAY } from './type-facts.js'

/** Whatever has a lower id came with the server. */
export const FIRST_USER_ID = 16384

/** A table, a view or the like. */
export interface RelationDefinition {
  readonly id: number
  readonly name: string
  readonly kind: 'table' | 'view' | 'materialized view'
  /** It is a foreign table or has one among its descendants, so nothing enforces its constraints. */
  readonly isForeign: boolean
  readonly hasRules: boolean
  /** The server's tree of a view's query. */
  readonly tree: string | null
  /** The trees of the `check` constraints that hold for all its rows. */
  readonly checks: readonly string[]
  /** In the order of their numbers, with those that were dropped. */
  readonly columns: readonly ColumnDefinition[]
}

/** A column of a relation. */
export interface ColumnDefinition {
  readonly name: string
  readonly typeId: number
  readonly isDropped: boolean
  readonly isDeclaredNotNull: boolean
  /** Its `not null` is validated, and so is that of every table which inherits it. */
  readonly isNotNullEverywhere: boolean
  readonly hasNotNullDomain: boolean
}

/** A function, an aggregate or a window function. */
export interface FunctionDefinition {
  readonly id: number
  readonly name: string
  /** The names that `pg_type` has for them. */
  readonly argumentTypes: readonly string[]
  readonly resultType: string
  /** It is not called on NULL, and gives NULL then. */
  readonly isStrict: boolean
  readonly isVolatile: boolean
  /** The built-in operator that it implements. */
  readonly operator: string | null
  /** It implements a built-in cast. */
  readonly isCast: boolean
}

/** A type. All but `sql` and `arrayId` speak of the base type where it is a domain. */
export interface TypeDefinition {
  readonly id: number
  /** Its name as SQL. */
  readonly sql: string
  /** The type of an array of it. It is 0 for an array. */
  readonly arrayId: number
  readonly baseId: number
  /** It is 0 unless the type is an array. */
  readonly elementId: number
  /** The names of a composite type's fields, with `null` for one that was dropped. */
  readonly fields: readonly (string | null)[] | null
  /** A function of the database's own casts it to text or to JSON. */
  readonly hasOwnCast: boolean
}

type Loaded<A> = Promise<A[] | QueryFailed>

/** The rows of a query as objects. It must be in a transaction, which is left with `jit` off. */
export async function askForObjects<A>(context: Context, query: string): Loaded<A> {
  // The planner overrates recursive queries, and would spend a second on compiling them.
  const text = `set local jit = off; select pg_catalog.row_to_json(found)::text from (${query}) found`
  const rows = await ask(context, script(text))
  return '_tag' in rows ? rows : rows.map(([json]) => JSON.parse(String(json)) as A)
}

/** These relations, and the user's relations that the views among them read, however deep. */
export function relationDefinitions(context: Context, ids: readonly number[]): Loaded<RelationDefinition> {
  const query = `
    with recursive wanted(id) as (
      select unnest(${idArray(ids)})
      union
      select d.refobjid from wanted
      join pg_catalog.pg_rewrite r on r.ev_class = wanted.id and r.rulename = '_RETURN'
      join pg_catalog.pg_depend d on d.classid = r.tableoid and d.objid = r.oid
      where d.refclassid = 'pg_catalog.pg_class'::regclass
    ), family(root, member) as (
      select id, id from wanted
      union select root, inhrelid from family join pg_catalog.pg_inherits on inhparent = member
    ), families as (
      select root, array_agg(member) as members from family group by root
    )
    select c.oid::int8 as id, c.relname as name, c.relhasrules as "hasRules",
      case c.relkind when 'v' then 'view' when 'm' then 'materialized view' else 'table' end as kind,
      exists (select from pg_catalog.pg_foreign_table where ftrelid = any(members)) as "isForeign",
      (select ev_action::text from pg_catalog.pg_rewrite where ev_class = c.oid and rulename = '_RETURN') as tree,
      array(
        select conbin::text from pg_catalog.pg_constraint
        where conrelid = c.oid and contype = 'c' and convalidated and not connoinherit) as checks,
      array(
        select json_build_object(
          'name', a.attname, 'typeId', a.atttypid::int8, 'isDropped', a.attisdropped,
          'isDeclaredNotNull', a.attnotnull,
          'hasNotNullDomain', coalesce((select typnotnull from pg_catalog.pg_type where oid = a.atttypid), false),
          'isNotNullEverywhere', a.attnotnull and not exists (
            select from pg_catalog.pg_attribute same
            where same.attrelid = any(members) and same.attname = a.attname and (not same.attnotnull or exists (
              select from pg_catalog.pg_constraint
              where conrelid = same.attrelid and contype = 'n' and not convalidated and conkey[1] = same.attnum))))
        from pg_catalog.pg_attribute a where a.attrelid = c.oid and a.attnum > 0 order by a.attnum) as columns
    from families join pg_catalog.pg_class c on c.oid = root`
  return askForObjects(context, query)
}

/** The functions with these ids. */
export function functionDefinitions(context: Context, ids: readonly number[]): Loaded<FunctionDefinition> {
  const query = `
    select p.oid::int8 as id, proname as name, proisstrict as "isStrict", provolatile = 'v' as "isVolatile",
      array(
        select (select typname from pg_catalog.pg_type where oid = argument.id)
        from unnest(proargtypes) with ordinality argument(id, place) order by place) as "argumentTypes",
      (select typname from pg_catalog.pg_type where oid = prorettype) as "resultType",
      (select min(oprname::text) from pg_catalog.pg_operator o
        where oprcode = p.oid and o.oid < ${FIRST_USER_ID}) as operator,
      exists (select from pg_catalog.pg_cast c where castfunc = p.oid and c.oid < ${FIRST_USER_ID}) as "isCast"
    from pg_catalog.pg_proc p where p.oid = any(${idArray(ids)})`
  return askForObjects(context, query)
}

/** The types with these ids. */
export function typeDefinitions(context: Context, ids: readonly number[]): Loaded<TypeDefinition> {
  const query = `
    with recursive chain(id, step) as (
      select id, id from unnest(${idArray(ids)}) id
      union select id, typbasetype from chain join pg_catalog.pg_type on oid = step where typtype = 'd'
    )
    select id::int8, id::regtype::text as sql, base.oid::int8 as "baseId",
      (select own.typarray::int8 from pg_catalog.pg_type own where own.oid = id) as "arrayId",
      case when ${IS_ARRAY} then typelem::int8 else 0 end as "elementId",
      case when typtype = 'c' then array(
        select case when not attisdropped then attname end from pg_catalog.pg_attribute
        where attrelid = typrelid and attnum > 0 order by attnum) end as fields,
      exists (
        select from pg_catalog.pg_cast
        where castsource = base.oid and castfunc >= ${FIRST_USER_ID}
          and casttarget in ('pg_catalog.text'::regtype, 'pg_catalog.json'::regtype)) as "hasOwnCast"
    from chain join pg_catalog.pg_type base on base.oid = step where typtype <> 'd'`
  return askForObjects(context, query)
}
