// The query for all that a write needs to know of a table.

/** The answer to `FACTS`. */
export interface Facts {
  readonly serverVersion: number
  readonly kind: string
  readonly rowSecurity: boolean
  readonly rules: boolean
  /** The `tgtype` of each trigger of the user's, on the table or on a partition. */
  readonly triggers: number[]
  /** A trigger or a default is `stable`, and so does not see the other rows of its statement. */
  readonly hasStableFunction: boolean
  readonly fileNode: string | null
  /** False where a transaction's snapshot shows the table as it was before a migration. */
  readonly isCurrent: boolean
  /** The name of the table's row type, as SQL. */
  readonly rowType: string
  readonly versions: string
  readonly lastNumber: number
  readonly columns: {
    name: string
    type: number
    modifier: number
    notNull: boolean
    hasDefault: boolean
    generated: boolean
    deterministic: boolean
    cast: string
  }[]
  readonly types: {
    id: number
    base: number
    modifier: number
    element: number
    category: string
    delimiter: string
    cast: string
    labels: string[]
  }[]
}

/** Any change to a column gives its row in the catalog another `xmin`, or another place within one transaction. */
export const versionsOf = (table: string): string =>
  `array(select xmin::text || ctid::text from pg_catalog.pg_attribute where attrelid = ${table} and attnum > 0 order by attnum)::text`

/** Takes the table's quoted name, twice, and gives `Facts` as JSON. */
export const FACTS = `
  with recursive columns as (
    select * from pg_catalog.pg_attribute where attrelid = $1::regclass and attnum > 0 and not attisdropped
  ), used(id) as (
    select atttypid from columns
    union select greatest(typbasetype, typelem) from pg_catalog.pg_type join used on id = oid
  ), triggers as (
    select * from pg_catalog.pg_trigger where not tgisinternal
    and (tgrelid = $1::regclass or tgrelid in (select relid from pg_catalog.pg_partition_tree($1::regclass)))
  ), functions(id) as (
    select tgfoid from triggers
    union select refobjid from pg_catalog.pg_depend join pg_catalog.pg_attrdef d on d.oid = objid
    where adrelid = $1::regclass and classid = d.tableoid and refclassid = 'pg_catalog.pg_proc'::regclass
  )
  select json_build_object(
    'serverVersion', current_setting('server_version_num')::int,
    'kind', relkind, 'rowSecurity', relrowsecurity, 'rules', relhasrules, 'lastNumber', relnatts,
    'triggers', array(select distinct tgtype from triggers order by 1),
    'hasStableFunction', exists(select from pg_catalog.pg_proc join functions on id = oid where provolatile = 's'),
    'fileNode', pg_catalog.pg_relation_filenode(c.oid)::text,
    'isCurrent', relfilenode in (0, pg_catalog.pg_relation_filenode(c.oid))
      and pg_catalog.has_column_privilege(c.oid, (relnatts + 1)::int2, 'select') is null,
    'rowType', case when pg_catalog.to_regtype($2::text) = reltype then $2::text else reltype::regtype::text end,
    'versions', ${versionsOf('c.oid')},
    'columns', array(
      select json_build_object(
        'name', attname, 'type', atttypid::int8, 'modifier', atttypmod, 'cast', format_type(atttypid, atttypmod),
        'notNull', attnotnull or typnotnull, 'hasDefault', atthasdef or typdefault is not null or attidentity <> '',
        'generated', attidentity = 'a' or attgenerated <> '',
        'deterministic', coalesce((select collisdeterministic from pg_catalog.pg_collation where oid = attcollation), true))
      from columns join pg_catalog.pg_type t on t.oid = atttypid order by attnum),
    'types', array(
      select json_build_object(
        'id', oid::int8, 'base', typbasetype::int8, 'modifier', typtypmod, 'element', typelem::int8, 'category', typcategory,
        'delimiter', typdelim, 'cast', format_type(oid, -1),
        'labels', array(select enumlabel from pg_catalog.pg_enum where enumtypid = t.oid order by enumsortorder))
      from pg_catalog.pg_type t join used on id = oid order by oid))::text
  from pg_catalog.pg_class c where oid = $1::regclass`
