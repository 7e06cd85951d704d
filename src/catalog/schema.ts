// What `rowfold generate` asks of a schema's tables and views. Each question is one request, however large the schema.
import type { QueryFailed } from '../error/errors.js'
import type { Context } from '../session/session.js'
import { askForObjects } from './definitions.js'

/** A schema, with the names of what is in it. */
export interface SchemaListing {
  readonly name: string
  readonly relations: readonly { readonly id: number; readonly name: string; readonly isPartition: boolean }[]
  /** Its enums, and the composites that are not the row of a table. */
  readonly typeIds: readonly number[]
}

/** A table, a view, or the attributes of a composite. */
export interface SchemaRelation {
  readonly id: number
  readonly name: string
  readonly comment: string | null
  /** The `search_path` finds it. */
  readonly isVisible: boolean
  /** It is a view that the server itself can write through. */
  readonly isWritableView: boolean
  /** The columns of its primary key. */
  readonly key: readonly string[]
  readonly columns: readonly SchemaColumn[]
}

/** A column or an attribute. */
export interface SchemaColumn {
  readonly name: string
  readonly typeId: number
  readonly comment: string | null
  /** As declared, which the server does not enforce. It is 0 where nothing was declared. */
  readonly dimensions: number
  readonly isDeclaredNotNull: boolean
  /** It has a default of its own or of its domain, or is an identity. */
  readonly hasDefault: boolean
  /** It takes no value: the server makes it, or a writable view computes it. */
  readonly isGenerated: boolean
  /** Its default speaks of `infinity`, or it is the expiry of a role's password. */
  readonly mayBeInfinite: boolean
}

/** All schemas but the temporary ones. */
export function schemaListings(context: Context): Promise<SchemaListing[] | QueryFailed> {
  const query = `
    select nspname as name, coalesce(relations, '[]') as relations, coalesce(types, '{}') as "typeIds"
    from pg_catalog.pg_namespace n
    left join (
      select relnamespace, json_agg(json_build_object('id', oid::int8, 'name', relname, 'isPartition', relispartition))
      from pg_catalog.pg_class where relkind in ('r', 'p', 'v', 'm', 'f') group by 1
    ) r(id, relations) on r.id = n.oid
    left join (
      select typnamespace, array_agg(t.oid::int8)
      from pg_catalog.pg_type t left join pg_catalog.pg_class c on c.oid = typrelid
      where typtype = 'e' or relkind = 'c' group by 1
    ) t(id, types) on t.id = n.oid
    where nspname !~ '^pg_(toast|temp_)' order by nspname`
  return askForObjects(context, query)
}

const commentOn = (number: string): string => `(
  select description from pg_catalog.pg_description
  where objoid = c.oid and classoid = c.tableoid and objsubid = ${number})`

const COLUMNS = `
  select json_build_object(
    'name', attname, 'typeId', atttypid::int8, 'comment', ${commentOn('attnum')},
    'dimensions', attndims, 'isDeclaredNotNull', attnotnull,
    'hasDefault', attidentity <> '' or default_sql is not null,
    'isGenerated', attidentity = 'a' or attgenerated <> ''
      or case when is_writable_view then not pg_catalog.pg_column_is_updatable(c.oid, attnum, false) else false end,
    'mayBeInfinite', coalesce(default_sql ~ 'infinity', false)
      or (c.oid = 'pg_catalog.pg_authid'::regclass and attname = 'rolvaliduntil'))
  from pg_catalog.pg_attribute, coalesce(
    (select pg_get_expr(adbin, adrelid) from pg_catalog.pg_attrdef where adrelid = attrelid and adnum = attnum),
    (select pg_get_expr(typdefaultbin, 0) from pg_catalog.pg_type where oid = atttypid)) default_sql
  where attrelid = c.oid and attnum > 0 and not attisdropped order by attnum`

/** The bit of `pg_relation_is_updatable` for inserts. */
const INSERT = 8

/** The relations with these ids. */
export function schemaRelations(
  context: Context,
  ids: readonly number[],
): Promise<SchemaRelation[] | QueryFailed> {
  const query = `
    select c.oid::int8 as id, relname as name, ${commentOn('0')} as comment,
      pg_catalog.pg_table_is_visible(c.oid) as "isVisible", is_writable_view as "isWritableView",
      array(
        select (select attname from pg_catalog.pg_attribute where attrelid = c.oid and attnum = number)
        from pg_catalog.pg_constraint, unnest(conkey) with ordinality keys(number, place)
        where conrelid = c.oid and contype = 'p' order by place) as key,
      array(${COLUMNS}) as columns
    from pg_catalog.pg_class c, cast(
      case when relkind = 'v' then pg_catalog.pg_relation_is_updatable(c.oid, false) & ${INSERT} <> 0 else false end
      as bool) is_writable_view
    where c.oid = any('{${ids.join()}}')`
  return askForObjects(context, query)
}
