// What the types of the database's own are made of: enums, domains, composites and their arrays.
import { sqlTypeOf, vectorTypeOf, type Family } from '../column/sql-types.js'
import { script } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { ask } from '../session/send.js'
import type { Context } from '../session/session.js'
import { idArray, IS_ARRAY, SUBTYPE, typesFrom } from './type-facts.js'

/** A type below any domain. Its family is `custom` only where nothing is known of its values, as for an extension's. */
export interface KnownType {
  /** What a message calls it. */
  readonly name: string
  readonly family: Family
  /** The id of the type below any domain. */
  readonly id: number
  readonly labels?: readonly string[]
  readonly elementId?: number
  /** The type of the bounds of a range or a multirange. */
  readonly boundId?: number
  readonly attributes?: readonly { readonly name: string; readonly typeId: number }[]
}

interface Entry {
  readonly id: number
  readonly name: string
  /** As in `typtype` and `typcategory`. */
  readonly kind: string
  readonly category: string
  readonly base: number
  readonly element: number
  readonly bound: number | null
  readonly labels: readonly string[]
  readonly attributes: NonNullable<KnownType['attributes']>
}

const ATTRIBUTES = 'pg_catalog.pg_attribute where attrelid = typrelid and attnum > 0 and not attisdropped'

const entriesOf = (ids: readonly number[]): string => `
  with recursive ${typesFrom(`select unnest(${idArray(ids)})`)}
  select json_build_object(
    'id', oid::int8, 'name', format_type(oid, null), 'kind', typtype, 'category', typcategory, 'base', typbasetype::int8,
    'element', case when ${IS_ARRAY} then typelem::int8 else 0 end,
    'bound', ${SUBTYPE}::int8,
    'labels', array(select enumlabel from pg_catalog.pg_enum where enumtypid = t.oid order by enumsortorder),
    'attributes', array(select json_build_object('name', attname, 'typeId', atttypid::int8) from ${ATTRIBUTES} order by attnum))::text
  from types t`

/** By `typcategory`. A quoted constant has the category X until it is given a type. */
const FAMILIES: Partial<Record<string, Family>> = { S: 'text', X: 'text' }

/** The types that have been looked up. It lives for one check, and so never sees a migration. */
export class KnownTypes {
  private readonly entries = new Map<number, Entry>()

  /** Looks up these types, and all that they are made of. */
  async load(context: Context, ids: readonly number[]): Promise<QueryFailed | undefined> {
    const lacking = [...new Set(ids)].filter((id) => !this.entries.has(id))
    if (lacking.length === 0) return undefined
    const rows = await ask(context, script(entriesOf(lacking)))
    if ('_tag' in rows) return rows
    for (const [text] of rows) {
      const entry = JSON.parse(text as string) as Entry
      this.entries.set(entry.id, entry)
    }
    return undefined
  }

  /** A type that `load` has looked up. */
  get(id: number | undefined): KnownType | undefined {
    const entry = this.entries.get(id ?? 0)
    if (!entry) return undefined
    const base = this.get(entry.base)
    return base ? { ...base, name: `the domain ${entry.name} over ${base.name}` } : typeOf(entry)
  }
}

function typeOf({ id, name, kind, category, element, bound, labels, attributes }: Entry): KnownType {
  if (kind === 'e') return { id, name: `the enum ${name}`, family: 'text', labels }
  if (kind === 'c') return { id, name: `the composite ${name}`, family: 'composite', attributes }
  if (element !== 0) return { id, name, family: 'array', elementId: element }
  if (bound !== null) return { id, name, family: kind === 'm' ? 'multirange' : 'range', boundId: bound }
  const known = vectorTypeOf(name, category) ?? sqlTypeOf(id)
  return known.family === 'custom'
    ? { id, name, family: FAMILIES[category] ?? 'custom' }
    : { id, name: known.name, family: known.family }
}
