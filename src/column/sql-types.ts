/** SQL types that read alike. `custom` types are defined in the database and known only by id. */
export type Family =
  | 'integer'
  | 'numeric'
  | 'float'
  | 'boolean'
  | 'text'
  | 'uuid'
  | 'date'
  | 'timestamp'
  | 'time'
  | 'interval'
  | 'vector'
  | 'bytes'
  | 'json'
  | 'array'
  | 'range'
  | 'multirange'
  | 'composite'
  | 'other'
  | 'custom'

/** What rowfold knows of a SQL type. */
export interface SqlType {
  readonly name: string
  readonly family: Family
  /** The id of a built-in type that is no array. */
  readonly id?: number
  /** An array's element type. */
  readonly element?: SqlType
  /** The bounds of a range or a multirange. */
  readonly bound?: TypedPart
  /** A composite's attributes, where the catalog has been asked. Those of `record` are never known. */
  readonly attributes?: readonly (TypedPart & { readonly name: string })[]
}

/** A part of a value. */
export interface TypedPart {
  readonly type: SqlType
  /** How `unknown` reads its text, where the catalog has been asked. */
  readonly parse?: ((text: string) => unknown) | undefined
}

// Each entry is `name:id:id of its array`, from pg_type, and for a range then the id of its bounds. These ids are the
// same in every version.
const BUILT_IN: Partial<Record<Family, string>> = {
  integer: 'int2:21:1005 int4:23:1007 int8:20:1016 oid:26:1028',
  numeric: 'numeric:1700:1231',
  float: 'float4:700:1021 float8:701:1022',
  boolean: 'bool:16:1000',
  text: 'text:25:1009 varchar:1043:1015 bpchar:1042:1014 char:18:1002 name:19:1003 cstring:2275:1263',
  uuid: 'uuid:2950:2951',
  date: 'date:1082:1182',
  timestamp: 'timestamp:1114:1115 timestamptz:1184:1185',
  time: 'time:1083:1183',
  interval: 'interval:1186:1187',
  bytes: 'bytea:17:1001',
  json: 'json:114:199 jsonb:3802:3807',
  range: `int4range:3904:3905:23 int8range:3926:3927:20 numrange:3906:3907:1700 daterange:3912:3913:1082
    tsrange:3908:3909:1114 tstzrange:3910:3911:1184`,
  multirange: `int4multirange:4451:6150:23 int8multirange:4536:6157:20 nummultirange:4532:6151:1700
    datemultirange:4535:6155:1082 tsmultirange:4533:6152:1114 tstzmultirange:4534:6153:1184`,
  composite: 'record:2249:2287',
  other: `timetz:1266:1270 money:790:791 bit:1560:1561 varbit:1562:1563
    inet:869:1041 cidr:650:651 macaddr:829:1040 macaddr8:774:775 xml:142:143 jsonpath:4072:4073
    point:600:1017 lseg:601:1018 path:602:1019 box:603:1020 polygon:604:1027 line:628:629 circle:718:719
    tsvector:3614:3643 tsquery:3615:3645 pg_lsn:3220:3221 xid:28:1011 xid8:5069:271
    tid:27:1010 regclass:2205:2210 regtype:2206:2211 regproc:24:1008`,
}

const byId = new Map<number, SqlType>()
for (const [family, entries] of Object.entries(BUILT_IN) as [Family, string][]) {
  for (const entry of entries.split(/\s+/)) {
    const [name = '', id, arrayId, boundId] = entry.split(':')
    const bound = byId.get(Number(boundId))
    const element = { name, family, id: Number(id), ...(bound && { bound: { type: bound } }) }
    byId.set(Number(id), element).set(Number(arrayId), { name: `${name}[]`, family: 'array', element })
  }
}

/** The type that the server means by an id. */
export function sqlTypeOf(id: number): SqlType {
  return byId.get(id) ?? { name: `type ${id}`, family: 'custom' }
}

/** pgvector's types have no fixed ids, so only the catalog shows them: by their names in SQL, and by `typcategory`. */
export function vectorTypeOf(sqlName: string, category: string): SqlType | undefined {
  const name = sqlName.slice(sqlName.lastIndexOf('.') + 1)
  return category === 'U' && (name === 'vector' || name === 'halfvec')
    ? { name, family: 'vector' }
    : undefined
}
