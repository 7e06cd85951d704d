// The query for all that a write needs to know of a table.
import { hasNoColumnAfter, TYPES, typesFrom, type TypeFacts } from './type-facts.js'

/** The answer to `FACTS`. */
export interface Facts {
  readonly serverVersion: number
  /** As in `relkind`. */
  readonly kind: string
  /** False where a transaction's snapshot shows the table as it was before a migration. */
  readonly isCurrent: boolean
  /** The name of the table's row type, as SQL. */
  readonly rowType: string
  /** The number of the last column that it ever had. */
  readonly lastNumber: number
  /** The file of the table, or of its first partition. */
  readonly file: { readonly tableId: number; readonly node: string } | null
  readonly versions: string
  /** A view hands an update to its table, with no trigger or rule. */
  readonly isUpdatable: boolean
  /** The role that asked may update a column. */
  readonly mayUpdate: boolean
  /** Its row in `pg_class` rules out children and triggers, even those of foreign keys. */
  readonly standsAlone: boolean

  // These hold for all that a write reaches: the table, its partitions and children, or the tables of a view.
  /** The `relkind` of each. */
  readonly reachedKinds: readonly string[]
  /** The `tgtype` of each trigger of the user's. */
  readonly triggers: readonly number[]
  readonly hasRules: boolean
  readonly hasPolicies: boolean
  /** A partition has a unique index or an exclusion constraint that the table itself lacks. */
  readonly hasOwnPartitionIndexes: boolean
  /** A constraint or a default could judge a row by the other rows of its statement. */
  readonly seesOtherRows: boolean

  readonly columns: readonly ColumnFacts[]
  /** The columns' types, and all that those are made of. */
  readonly types: readonly TypeFacts[]
  /** The unique indexes, and those of exclusion constraints. */
  readonly indexes: readonly IndexFacts[]
}

/** A column of the table. */
export interface ColumnFacts {
  readonly name: string
  readonly number: number
  readonly type: number
  readonly modifier: number
  /** The type with its modifier, as SQL. */
  readonly cast: string
  readonly notNull: boolean
  readonly isIdentity: boolean
  /** The server makes its value, and takes none. */
  readonly isGenerated: boolean
  /** Its own default or its domain's, as SQL. */
  readonly default: string | null
  readonly isDeterministic: boolean
}

/** An index. Columns are given by their numbers. */
export interface IndexFacts {
  readonly name: string
  /** `on conflict` can go by it: it is unique, complete, and checked at once. */
  readonly isArbiter: boolean
  /** Its id, if it has a file and belongs to a constraint. Such an index is enforced for as long as it exists. */
  readonly enforcedId: number | null
  readonly nullsAreEqual: boolean
  readonly keys: readonly {
    /** It is 0 for an expression. */
    readonly column: number
    readonly sql: string
    readonly collation: string | null
    /** It has its type's usual equality, under a deterministic collation. */
    readonly isOrdinary: boolean
  }[]
  readonly expressionColumns: readonly number[]
  readonly predicate: string | null
  readonly predicateColumns: readonly number[]
}

/** Any change to a column gives its row in the catalog another `xmin`, or another place within one transaction. */
export const versionsOf = (table: string): string =>
  `array(select xmin::text || ctid::text from pg_catalog.pg_attribute where attrelid = ${table} and attnum > 0 order by attnum)::text`

/** SQL that is true while a table has no child and no trigger of any kind. */
export const standsAlone = (table: string): string =>
  `(select not (relhassubclass or relhastriggers) from pg_catalog.pg_class where oid = ${table})`

const columnsIn = (tree: string): string =>
  `array(select found[1]::int from regexp_matches(${tree}::text, ':varattno ([0-9]+)', 'g') found)`

const REACHED = `
  select $1::regclass::oid
  union select next from reached, lateral (
    select inhrelid from pg_catalog.pg_inherits where inhparent = id
    union all select refobjid from pg_catalog.pg_rewrite r join pg_catalog.pg_depend on classid = r.tableoid and objid = r.oid
    where ev_class = id and ev_type = '1' and refclassid = 'pg_catalog.pg_class'::regclass
  ) below(next)`

// A volatile default sees the rows before it, as it would one by one. A function in C is taken to read no table.
const SEES_OTHER_ROWS = `
  exists(
    select from constraints where (condeferrable and contype <> 'f') or confrelid = any(ids)
    or confrelid in (select relid from pg_catalog.pg_partition_ancestors(c.oid)))
  or exists(
    select from (
      select tableoid, oid, true from pg_catalog.pg_attrdef where adrelid = any(ids)
      union all select 'pg_catalog.pg_type'::regclass, oid, true from types where typtype = 'd'
      union all select 'pg_catalog.pg_constraint'::regclass, oid, false from constraints where contype = 'c'
    ) definitions(class, id, is_default)
    join pg_catalog.pg_depend on classid = class and objid = id
    left join pg_catalog.pg_operator o on refclassid = o.tableoid and refobjid = o.oid
    join pg_catalog.pg_proc p on p.oid = coalesce(oprcode, case when refclassid = 'pg_catalog.pg_proc'::regclass then refobjid end)
    where prolang not in (select oid from pg_catalog.pg_language where lanname in ('c', 'internal'))
    and not (is_default and provolatile <> 's'))`

const COLUMNS = `
  select json_build_object(
    'name', attname, 'number', attnum, 'type', atttypid::int8, 'modifier', atttypmod, 'cast', format_type(atttypid, atttypmod),
    'notNull', attnotnull, 'isIdentity', attidentity <> '', 'isGenerated', attidentity = 'a' or attgenerated <> '',
    'default', coalesce(
      (select pg_get_expr(adbin, adrelid) from pg_catalog.pg_attrdef where adrelid = attrelid and adnum = attnum),
      (select pg_get_expr(typdefaultbin, 0) from types where oid = atttypid)),
    'isDeterministic', coalesce((select collisdeterministic from pg_catalog.pg_collation where oid = attcollation), true))
  from columns order by attnum`

// `indnullsnotdistinct` is new in PostgreSQL 15.
const INDEXES = `
  select json_build_object(
    'name', (select relname from pg_catalog.pg_class where oid = indexrelid),
    'isArbiter', indisunique and indisvalid and indimmediate,
    'enforcedId', (
      select indexrelid::int8 from constraints
      where conindid = indexrelid and contype in ('p', 'u') and pg_catalog.pg_relation_filenode(indexrelid) is not null),
    'nullsAreEqual', coalesce((to_jsonb(i) ->> 'indnullsnotdistinct')::bool, false),
    'keys', array(
      select json_build_object(
        'column', indkey[n], 'sql', pg_get_indexdef(indexrelid, n + 1, false),
        'collation', nullif(indcollation[n], 0)::regcollation::text,
        'isOrdinary', (select opcdefault from pg_catalog.pg_opclass where oid = indclass[n])
          and coalesce((select collisdeterministic from pg_catalog.pg_collation where oid = indcollation[n]), true))
      from unnest(indclass::oid[]) with ordinality keys(class, position), cast(position - 1 as int) n order by n),
    'expressionColumns', ${columnsIn('indexprs')},
    'predicate', pg_get_expr(indpred, indrelid), 'predicateColumns', ${columnsIn('indpred')})
  from pg_catalog.pg_index i where indrelid = c.oid and (indisunique or indisexclusion) order by indexrelid`

/** Takes the table's quoted name, twice, and gives `Facts` as JSON. */
export const FACTS = `
  with recursive columns as (
    select * from pg_catalog.pg_attribute where attrelid = $1::regclass and attnum > 0 and not attisdropped
  ), ${typesFrom('select atttypid from columns')}, reached(id) as (${REACHED}
  ), relations as (
    select * from pg_catalog.pg_class where oid = any(array(select id from reached))
  ), constraints as (
    select * from pg_catalog.pg_constraint where conrelid = any(array(select id from reached))
    union all select * from pg_catalog.pg_constraint where contypid = any(array(select oid from types))
  )
  select json_build_object(
    'serverVersion', current_setting('server_version_num')::int, 'kind', c.relkind, 'lastNumber', c.relnatts,
    'isCurrent', case when current_setting('server_version_num')::int >= 140000 then
      file.relfilenode is not distinct from pg_catalog.pg_relation_filenode(file.oid) and ${hasNoColumnAfter('c.oid', 'c.relnatts')} end,
    'rowType', case when pg_catalog.to_regtype($2::text) = c.reltype then $2::text else c.reltype::regtype::text end,
    'file', case when file.oid is not null then json_build_object('tableId', file.oid::int8, 'node', file.relfilenode::text) end,
    'versions', ${versionsOf('c.oid')},
    'isUpdatable', pg_catalog.pg_relation_is_updatable(c.oid, false) & 4 = 4,
    'mayUpdate', pg_catalog.has_any_column_privilege(c.oid, 'update'),
    'standsAlone', ${standsAlone('c.oid')},
    'reachedKinds', array(select relkind from relations order by 1),
    'triggers', array(select distinct tgtype from pg_catalog.pg_trigger where tgrelid = any(ids) and not tgisinternal order by 1),
    'hasRules', exists(select from pg_catalog.pg_rewrite where ev_class = any(ids) and ev_type <> '1'),
    'hasPolicies', exists(select from relations where relrowsecurity),
    'hasOwnPartitionIndexes', exists(
      select from pg_catalog.pg_index where indrelid = any(ids) and indrelid <> c.oid and (indisunique or indisexclusion)
      and not exists(select from pg_catalog.pg_inherits where inhrelid = indexrelid)),
    'seesOtherRows', ${SEES_OTHER_ROWS},
    'columns', array(${COLUMNS}),
    'types', array(${TYPES}),
    'indexes', array(${INDEXES}))::text
  from pg_catalog.pg_class c
  cross join (select array(select id from reached)) reach(ids)
  left join lateral (
    select oid, relfilenode from relations
    where relfilenode <> 0 and (oid = c.oid or c.relkind = 'p') order by oid limit 1
  ) file on true
  where c.oid = $1::regclass`
