// The SQL that asks what types are made of. The facts of a table and those of a result's columns share it.

/** A type. An id of 0 stands for none. */
export interface TypeFacts {
  readonly id: number
  readonly base: number
  readonly modifier: number
  readonly notNull: boolean
  readonly element: number
  /** As in `typtype` and `typcategory`. */
  readonly kind: string
  readonly category: string
  readonly delimiter: string
  /** Its name as SQL. */
  readonly cast: string
  readonly labels: readonly string[]
  readonly range: RangeFacts | null
  readonly composite: CompositeFacts | null
}

/** A range or a multirange. */
export interface RangeFacts {
  /** The type of its bounds. */
  readonly subtype: number
  /** It orders them by another operator class than their type's usual one. */
  readonly hasOwnOrder: boolean
}

/** A composite type, which may be that of a table's rows. */
export interface CompositeFacts {
  /** Its entry in `pg_class`. */
  readonly relation: number
  /** The number of the last attribute that it ever had. */
  readonly lastNumber: number
  /** What `attributeNamesOf` gives for it. */
  readonly names: string
  /** False where a transaction's snapshot shows it as it was before a migration. */
  readonly isCurrent: boolean
  readonly attributes: readonly {
    readonly name: string
    readonly number: number
    readonly type: number
    readonly modifier: number
    /** The type with its modifier, as SQL. */
    readonly cast: string
  }[]
}

/** SQL that is true until a column is added, even if that is dropped again. It answers from the server's cache. */
export const hasNoColumnAfter = (table: string, number: string): string =>
  `pg_catalog.pg_describe_object(1259, ${table}, ${number} + 1) is null`

/** The names of a composite's attributes, dropped ones too. The server's cache has them as it now writes the type. */
export const attributeNamesOf = (relation: string, lastNumber: string): string =>
  `array(select (pg_catalog.pg_identify_object_as_address(1259, ${relation}, n)).object_names[3] from pg_catalog.generate_series(1, ${lastNumber}) n)::text`

const ATTRIBUTES = 'pg_catalog.pg_attribute where attrelid = t.typrelid and attnum > 0'

// `rngmultitypid` is new in PostgreSQL 14.
const RANGE = `pg_catalog.pg_range r where t.typtype in ('r', 'm')
  and case t.typtype when 'r' then rngtypid else (to_jsonb(r) ->> 'rngmultitypid')::oid end = t.oid`

/** SQL that is true for the row of an array in `pg_type`. Types such as `point` have a `typelem` too. */
export const IS_ARRAY = "typinput = 'pg_catalog.array_in'::regproc"

/** Some ids as an array in SQL. */
export const idArray = (ids: readonly number[]): string => `'{${ids.join()}}'::pg_catalog.oid[]`

/** The type of the bounds of `t`, which is a row of `pg_type`. It is NULL unless that is a range or a multirange. */
export const SUBTYPE = `(select rngsubtype from ${RANGE} limit 1)`

/** The queries `used` and `types` for a `with recursive`: the types that `roots` selects, and all that they are made of. */
export const typesFrom = (roots: string): string => `
  used(id) as (
    ${roots}
    union select unnest((
      select array[typbasetype, typelem, ${SUBTYPE}] || array(select atttypid from ${ATTRIBUTES})
      from pg_catalog.pg_type t where oid = id)) from used
  ), types as (
    select * from pg_catalog.pg_type where oid = any(array(select id from used))
  )`

const COMPOSITE = `
  select json_build_object(
    'relation', oid::int8, 'lastNumber', relnatts, 'names', names,
    'isCurrent', names = ${attributeNamesOf('k.oid', 'relnatts')} and case
      when current_setting('server_version_num')::int >= 140000 then ${hasNoColumnAfter('k.oid', 'relnatts')} else true end,
    'attributes', array(
      select json_build_object(
        'name', attname, 'number', attnum, 'type', atttypid::int8, 'modifier', atttypmod, 'cast', format_type(atttypid, atttypmod))
      from ${ATTRIBUTES} and not attisdropped order by attnum))
  from pg_catalog.pg_class k, cast(array(select attname from ${ATTRIBUTES} order by attnum) as text) names
  where k.oid = t.typrelid`

/** Gives the `TypeFacts` of each row of `types`, as JSON. */
export const TYPES = `
  select json_build_object(
    'id', oid::int8, 'base', typbasetype::int8, 'modifier', typtypmod, 'notNull', typnotnull, 'element', typelem::int8,
    'kind', typtype, 'category', typcategory, 'delimiter', typdelim, 'cast', format_type(oid, -1),
    'labels', array(select enumlabel from pg_catalog.pg_enum where enumtypid = t.oid order by enumsortorder),
    'range', (
      select json_build_object(
        'subtype', rngsubtype::int8, 'hasOwnOrder', not (select opcdefault from pg_catalog.pg_opclass where oid = rngsubopc))
      from ${RANGE} limit 1),
    'composite', (${COMPOSITE}))
  from types t order by oid`
