// The built-in functions whose behaviour on NULL is known. Being strict is not enough, since `upper(range)` is too.
import { FIRST_USER_ID, type FunctionDefinition } from '../../catalog/definitions.js'

/** Functions by behaviour. `a|b(x,y|z)` stands for `a(x,y)`, `a(x,z)`, `b(x,y)` and `b(x,z)`. */
const SIGNATURES = {
  /** It gives NULL only if an argument is NULL. */
  total: `
    lower|upper|initcap|casefold|reverse|ascii|quote_ident|quote_literal|similar_to_escape|btrim|ltrim|rtrim(text)
    length|char_length|character_length|octet_length|bit_length(text|bpchar|bytea) md5|sha256|sha512(text|bytea)
    btrim|ltrim|rtrim|position|strpos|starts_with|like_escape|regexp_split_to_array|regexp_like|regexp_count(text,text)
    left|right|repeat|lpad|rpad|substr|substring(text,int4) substr|substring(text|bytea,int4,int4)
    lpad|rpad(text,int4,text) replace|translate|regexp_replace(text,text,text) regexp_replace(text,text,text,text)
    split_part(text,text,int4) overlay(text,text,int4) overlay(text,text,int4,int4) chr(int4) to_hex(int4|int8)
    encode(bytea,text) decode(text,text) convert_to(text,name) convert_from(bytea,name) host(inet)
    abs|ceil|ceiling|floor|round|trunc|sign|sqrt|cbrt|exp|ln|log|log10|trim_scale(int2|int4|int8|float4|float8|numeric)
    sin|cos|tan|asin|acos|atan|degrees|radians(float8) atan2|power|pow(float8,float8) round|trunc(numeric,int4)
    power|pow|log|div|mod(numeric,numeric) mod(int2|int4|int8,int2|int4|int8)
    width_bucket(float8|numeric,float8|numeric,float8|numeric,int4) to_char(int4|int8|float4|float8|numeric,text)
    date_trunc|timezone(text,timestamp|timestamptz|interval) date_trunc(text,timestamptz,text)
    date_bin(interval,timestamp|timestamptz,timestamp|timestamptz) age(timestamp|timestamptz)
    age(timestamp|timestamptz,timestamp|timestamptz) isfinite(date|timestamp|timestamptz|interval)
    justify_days|justify_hours|justify_interval(interval) to_date|to_timestamp(text,text) to_timestamp(float8)
    make_date(int4,int4,int4) make_time(int4,int4,float8) make_timestamp|make_timestamptz(int4,int4,int4,int4,int4,float8)
    make_interval(int4,int4,int4,int4,int4,int4,float8) extract|date_part(text,time|timetz)
    cardinality(anyarray) array_to_string(anyarray,text) isempty|lower_inc|upper_inc|lower_inf|upper_inf(anyrange)
    json_typeof|json_array_length|json_strip_nulls(json) json_strip_nulls(json,bool) jsonb_strip_nulls(jsonb,bool)
    jsonb_typeof|jsonb_array_length|jsonb_strip_nulls|jsonb_pretty(jsonb) jsonb_set|jsonb_insert(jsonb,_text,jsonb,bool)
    to_tsvector|to_tsquery|plainto_tsquery|phraseto_tsquery|websearch_to_tsquery(text)
    to_tsvector|to_tsquery|plainto_tsquery|phraseto_tsquery|websearch_to_tsquery(regconfig,text)
    ts_rank|ts_rank_cd(tsvector,tsquery) ts_headline(text,tsquery) ts_headline(regconfig,text,tsquery)
    setweight(tsvector,char) nextval(regclass)`,
  /** The same, but it casts an operand to text, as `'no. ' || 1` does. */
  totalByText: 'textanycat(text,anynonarray) anytextcat(anynonarray,text)',
  /** It gives a value even for NULL. */
  never: `
    now|transaction_timestamp|statement_timestamp|clock_timestamp|random|pi|gen_random_uuid|uuidv4|uuidv7()
    version|current_database|pg_backend_pid() concat|num_nulls|num_nonnulls|pg_typeof(any) quote_nullable(text)
    int4range|int8range|numrange|daterange|tsrange|tstzrange(int4|int8|numeric|date|timestamp|timestamptz,int4|int8|numeric|date|timestamp|timestamptz)`,
  /** It gives NULL only if its first argument is NULL. */
  asFirst: 'format(text) format|concat_ws(text,any) string_to_array(text,text)',
  /** It gives NULL for ordinary values. */
  partial: `
    array_length|array_lower|array_upper(anyarray,int4) array_ndims|array_dims(anyarray)
    array_position(anycompatiblearray,anycompatible) lower|upper(anyrange|anymultirange)
    regexp_match|regexp_substr|substring(text,text) regexp_match(text,text,text)
    json_object_field|json_object_field_text(json,text) jsonb_object_field|jsonb_object_field_text(jsonb,text)
    json_array_element|json_array_element_text(json,int4) jsonb_array_element|jsonb_array_element_text(jsonb,int4)
    json_extract_path|json_extract_path_text(json,_text) jsonb_extract_path|jsonb_extract_path_text(jsonb,_text)
    jsonb_path_query_first(jsonb,jsonpath,jsonb,bool)`,
  /** It gives NULL for `infinity`. */
  finiteOnly: 'to_char(timestamp|timestamptz|interval,text) time|timetz(timestamp|timestamptz)',
  /** The same, but for `ENDLESS_FIELDS`. */
  extract: 'extract|date_part(text,date|timestamp|timestamptz|interval)',

  toJson: 'to_json|to_jsonb(anyelement) row_to_json(record) row_to_json(record,bool) array_to_json(anyarray)',
  jsonObject: 'json_build_object|jsonb_build_object(|any)',
  jsonArray: 'json_build_array|jsonb_build_array(|any)',
  arrayAdd: 'array_append(anycompatiblearray,anycompatible) array_prepend(anycompatible,anycompatiblearray)',
  arrayConcat: 'array_cat(anycompatiblearray,anycompatiblearray)',
  arrayRemove: 'array_remove(anycompatiblearray,anycompatible)',

  /** It gives a set in which no value is NULL. */
  series: `
    generate_series(int4|int8|numeric,int4|int8|numeric) generate_series(int4|int8|numeric,int4|int8|numeric,int4|int8|numeric)
    generate_series(timestamp|timestamptz,timestamp|timestamptz,interval) generate_subscripts(anyarray,int4)
    regexp_split_to_table|string_to_table|regexp_matches(text,text) regexp_matches(text,text,text)
    json_array_elements|json_object_keys(json) jsonb_array_elements|jsonb_object_keys(jsonb)
    jsonb_path_query(jsonb,jsonpath,jsonb,bool)`,
  unnest: 'unnest(anyarray)',
  jsonTexts: 'json_array_elements_text(json) jsonb_array_elements_text(jsonb)',
  jsonPairs: 'json_each(json) jsonb_each(jsonb)',
  jsonTextPairs: 'json_each_text(json) jsonb_each_text(jsonb)',

  /** An aggregate or a window function that always has a value. */
  count: 'count(|any) row_number|rank|dense_rank|percent_rank|cume_dist()',
  bucket: 'ntile(int4)',
  /** An aggregate that has a value as soon as one row has. */
  fold: `
    sum|avg|min|max|stddev_pop|var_pop|bit_and|bit_or(int2|int4|int8|float4|float8|numeric|money|interval)
    min|max(text|bpchar|date|time|timetz|timestamp|timestamptz|inet|oid|anyenum|anyarray)
    bool_and|bool_or|every(bool) string_agg(text|bytea,text|bytea) percentile_cont(float8,float8|interval)
    percentile_disc(float8,anyelement) mode(anyelement)`,
  /** It gives the value of one of the rows. */
  pick: 'first_value|last_value|any_value(anyelement)',
  neighbour: 'lag|lead(anyelement) lag|lead(anyelement,int4) lag|lead(anycompatible,int4,anycompatible)',
  needsRows:
    'stddev|stddev_samp|variance|var_samp(int2|int4|int8|float4|float8|numeric) nth_value(anyelement,int4)',
  collectArray: 'array_agg(anynonarray|anyarray)',
  collectJson: 'json_agg|jsonb_agg(anyelement)',
  collectJsonObject: 'json_object_agg|jsonb_object_agg(any,any)',
}

/** How a function treats NULL, and what it builds. */
export type Behaviour = keyof typeof SIGNATURES

/** The fields that `extract` gives as infinite, not as NULL, for an infinite value of any type. */
export const ENDLESS_FIELDS: readonly string[] = ['epoch', 'year', 'decade', 'century', 'millennium']

const words = (text: string): string[] => text.trim().split(/\s+/)

/** Among these types, the operators below and the casts are total. That is not so for geometry, or for JSON paths. */
const PLAIN_TYPES = words(`
  bool int2 int4 int8 float4 float8 numeric money oid xid text varchar bpchar name char bytea uuid bit varbit inet cidr
  date time timetz timestamp timestamptz interval jsonb _text tsvector tsquery record regclass
  anyarray anyenum anyrange anymultirange anyelement`)

const TOTAL_OPERATORS = words(
  '= <> < <= > >= + - * / % ^ & | << >> || ~~ ~~* !~~ !~~* ~ ~* !~ !~* ^@ @> <@ && ? ?| ?& @@ #-',
)

/** All the signatures that one pattern stands for. */
function expand(pattern: string): string[] {
  const [names = '', ...types] = pattern.slice(0, -1).split(/[(,]/)
  const lists = types.reduce<string[][]>(
    (starts, choices) => starts.flatMap((start) => choices.split('|').map((type) => [...start, type])),
    [[]],
  )
  return names.split('|').flatMap((name) => lists.map((list) => `${name}(${list.join()})`))
}

const BY_SIGNATURE = new Map(
  Object.entries(SIGNATURES).flatMap(([behaviour, patterns]) =>
    words(patterns)
      .flatMap(expand)
      .map((signature) => [signature, behaviour as Behaviour]),
  ),
)

function isTotalByKind({ operator, isCast, argumentTypes, resultType }: FunctionDefinition): boolean {
  if (![...argumentTypes, resultType].every((type) => PLAIN_TYPES.includes(type))) return false
  // From PostgreSQL 18 on, JSON's `null` is cast to NULL.
  if (isCast) return argumentTypes[0] !== 'jsonb'
  return operator !== null && TOTAL_OPERATORS.includes(operator)
}

/** The behaviour of a function that is trusted. One of the database's own never is, whatever its name. */
export function behaviourOf(definition: FunctionDefinition | undefined): Behaviour | undefined {
  if (!definition || definition.id >= FIRST_USER_ID) return undefined
  const listed = BY_SIGNATURE.get(`${definition.name}(${definition.argumentTypes.join()})`)
  return listed ?? (isTotalByKind(definition) ? 'total' : undefined)
}
