// The tables, the pools, and the library as users get it.
import { cpSync, mkdtempSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { Either } from 'fp-ts/lib/Either.js'
import pg from 'pg'
import postgres from 'postgres'
import * as rowfold from 'rowfold'

export const url = process.env.DATABASE_URL!
export const sql = postgres(url, { max: 1, onnotice: false })
/** This pool's rows have their final names and types, so that a validator has nothing to convert. */
export const converting = postgres(url, {
  max: 1,
  types: { bigint: postgres.BigInt },
  transform: { column: { from: postgres.toCamel } },
})
export const pool = new pg.Pool({ connectionString: url, max: 1 })
export const db = rowfold.database(sql)

export const BASELINE = 'hand-written, unchecked'
export type Library = typeof rowfold

export const rowsOf = (query: string, on = sql) => on.unsafe(query, [], { prepare: true, simple: false })
export const listing =
  (query: string, mapper: rowfold.Mapper<unknown>, on = db) =>
  async () =>
    orThrow(await on.queryForList(query, mapper)())

export function orThrow<A>(result: Either<rowfold.DbError, A>): A {
  if (result._tag === 'Left') throw rowfold.toError(result.left)
  return result.right
}

/** A second copy of the library, which found code generation forbidden at its first mapper, and so uses closures. */
export const onClosures: Library = await (async () => {
  const copy = mkdtempSync(join('node_modules', '.rowfold-'))
  const { Function } = globalThis
  try {
    for (const part of ['dist', 'package.json']) cpSync(part, join(copy, part), { recursive: true })
    const library: Library = await import(pathToFileURL(join(copy, 'dist/index.js')).href)
    globalThis.Function = new Proxy(Function, {
      construct: () => {
        throw new EvalError('forbidden')
      },
    })
    orThrow(library.struct({ id: library.field(library.int) }).decode({ id: 1 }))
    return library
  } finally {
    globalThis.Function = Function
    rmSync(copy, { recursive: true })
  }
})()

/** The build that `AGAINST` names, such as another commit's `dist/index.js`. */
export const against: Library | undefined = process.env.AGAINST
  ? await import(pathToFileURL(resolve(process.env.AGAINST)).href)
  : undefined

/** A contender for this build, and one for the other build where there is one. */
export function builds(name: string, contenderOf: (library: Library, on: rowfold.Database) => () => unknown) {
  return {
    [name]: contenderOf(rowfold, db),
    ...(against && { [`${name} (AGAINST)`]: contenderOf(against, against.database(sql)) }),
  }
}

const unread = Array.from({ length: 35 }, (_, at) => {
  const values = [
    "jsonb_build_object('n', n, 'tags', array['a', 'b'], 'note', 'text ' || n)",
    'n * 3',
    "'text ' || n",
    "timestamptz '2024-01-01' + n * interval '1 s'",
    'n / 7.0::float8',
  ]
  return `${values[at % values.length]} as unread${at}`
})

await sql.unsafe(`
  create table users as select
    n as id, 'user number ' || n as full_name, md5(n::text)::uuid as token, nullif(n % 1000, 0) as points,
    n::int8 * 1000003 as balance, n % 2 = 0 as is_active, n / 7.0::float8 as score,
    timestamptz '2024-01-01 00:00:00.123+00' + n * interval '61.001 s' as created_at
  from generate_series(1, 100000) n;
  alter table users add primary key (id);

  create table wide as select id, full_name, balance, is_active, created_at, ${unread.join(', ')}
  from (select *, id as n from users where id <= 20000) u;

  create table joined as select
    n / 10 as id, 'album number ' || n / 10 as title, n as track_id, 'track number ' || n as track_name, n % 400 as track_seconds
  from generate_series(0, 99999) n;
  analyze`)

/** Runs many other mappers, so that no shared call site has seen only the one that is timed. */
export async function warmUp(library: Library): Promise<void> {
  const {
    array,
    boolean,
    ClassMapper,
    database,
    decimal,
    decodeAll,
    double,
    field,
    int,
    json,
    keyedBy,
    long,
    many,
    map,
    nullable,
    string,
    struct,
    timestamp,
    uuid,
    withDefault,
  } = library
  const columns: [string, rowfold.Mapper<unknown>][] = [
    ['id', field(int)],
    ['full_name', map((name: string) => name.length)(field(string))],
    ['token', nullable(field(uuid))],
    ['points', withDefault(0)(field(int))],
    ['balance', field(long)],
    ['is_active', field(boolean)],
    ['score', field(double)],
    ['created_at', nullable(field(timestamp))],
    ['id / 3.0', field(decimal)],
    ['array[id]', field(array(int))],
    ["json_build_object('n', id)", field(json(struct({ n: field(int) })))],
  ]
  for (let shape = 0; shape < 60; shape++) {
    const chosen = columns.filter((_, at) => (shape + at) % 3 !== 0 && (shape * 7 + at) % 5 !== 0)
    const fields = Object.fromEntries(chosen.map(([, mapper], at) => [`c${shape}x${at}`, mapper]))
    const query = `select id / 3 as parent, id as child, ${chosen.map(([column], at) => `${column} as c${shape}x${at}`)} from users limit 1000`
    const folding = keyedBy('parent')(struct({ ...fields, parent: field(int), child: many(field(int)) }))
    const mapper = [struct(fields), ClassMapper.of(class {}, { fields }), folding][shape % 3]!
    orThrow(await database(sql).queryForList(query, mapper)())
    orThrow(decodeAll(mapper)(await sql.unsafe(query)))
  }
}
