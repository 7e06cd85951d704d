// Generates tables from traits that can make one statement for many rows differ from a statement for each.
import fc from 'fast-check'
import { array, field, int, nullable, string, struct, table } from '../../src/index.js'

/** A role that every server has, and that policies apply to. */
export const ROLE = 'pg_monitor'

const COLUMNS = {
  id: 'int not null',
  code: 'text',
  n: 'int default 1',
  parent: 'int',
  tags: 'text[]',
  note: 'text',
  // It records the order in which the rows came.
  arrival: "int default nextval('arrivals')",
}

/** What all tables share. */
export const SETUP = `
  create sequence arrivals;
  create table log (at int default nextval('arrivals'), entry text);
  create table elsewhere (id int);
  do $$ begin
    create collation folded (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
  exception when feature_not_supported then
    -- A server without ICU has no collation that ignores case.
    create collation folded from "C";
  end $$;
  create function total() returns int stable language plpgsql
    as 'begin return (select coalesce(sum(n), 0) + count(*) from t); end';
  create function total_now() returns int volatile language plpgsql as 'begin return total(); end';
  create function total_unchecked() returns int stable security definer language plpgsql as 'begin return total(); end';
  create function is_small(int) returns bool stable language sql as 'select total() + coalesce($1, 0) < 16';
  create domain small as int check (is_small(value));
  create domain required as int not null;
  create domain counted as int default total();
  create domain lower_case as text check (value = lower(value));
  create function logs() returns trigger language plpgsql
    as $$ begin insert into log (entry) values (concat_ws(' ', tg_op, new.id, total())); return new; end $$;
  create function stamps() returns trigger language plpgsql as 'begin new.parent = total(); return new; end';
  create function stamps_stable() returns trigger stable language plpgsql as 'begin new.parent = total(); return new; end';
  create function lowers() returns trigger language plpgsql as 'begin new.code = lower(new.code); return new; end';
  create function bumps() returns trigger language plpgsql
    as 'begin update t set n = n + 1 where id = new.id + 1 and pg_trigger_depth() = 1; return new; end';
  create function redirects() returns trigger language plpgsql as 'begin
    if new.n = 2 then insert into elsewhere values (new.id); return null; end if; return new; end';
  create function refuses() returns trigger language plpgsql as $$ begin
    if total() > 18 then raise 'too much'; end if; return new; end $$`

interface Trait {
  readonly columns?: Partial<typeof COLUMNS> & { readonly extra?: string }
  /** Runs once the table has its first rows. */
  readonly sql?: string
}

const trigger = (when: string, each: string, name: string): Trait => ({
  sql: `create trigger "${when} ${each} ${name}" ${when} on t for each ${each} execute function ${name}()`,
})
const policy = (...definitions: string[]): Trait => ({
  sql: definitions
    .map((clauses) => `alter table t enable row level security; create policy "${clauses}" on t ${clauses}`)
    .join(';'),
})
const constraint = (definition: string): Trait => ({ sql: `alter table t add ${definition}` })

const TRAITS = {
  'before trigger': trigger('before insert or update', 'row', 'stamps'),
  'stable trigger': trigger('before insert or update', 'row', 'stamps_stable'),
  'trigger on the key': trigger('before insert', 'row', 'lowers'),
  'trigger that redirects': trigger('before insert or update', 'row', 'redirects'),
  'trigger that changes other rows': trigger('after insert or update', 'row', 'bumps'),
  'trigger that refuses': trigger('after insert or update', 'row', 'refuses'),
  'trigger on redundant updates': trigger('before update', 'row', 'suppress_redundant_updates_trigger'),
  'after insert trigger': trigger('after insert', 'row', 'logs'),
  'after update trigger': trigger('after update', 'row', 'logs'),
  'statement trigger on insert': trigger('after insert', 'statement', 'logs'),
  'statement trigger on update': trigger('before update', 'statement', 'logs'),
  'deferred trigger': {
    sql: 'create constraint trigger late after insert or update on t initially deferred for each row execute function logs()',
  },
  'policy that counts': policy('using (true) with check (total_unchecked() < 16)'),
  'policy that keeps a row from updates': policy('using (true)', 'as restrictive for update using (id <> 2)'),
  'domain that counts': { columns: { n: 'small default 1' } },
  'domain with a default': { columns: { parent: 'counted' } },
  'domain over the key': { columns: { code: 'lower_case' } },
  'unmapped required domain': { columns: { extra: "required default nullif(nextval('arrivals'), 108)" } },
  'unmapped domain with no default': { sql: 'delete from t; alter table t add unfilled required' },
  'check that counts': constraint('check (is_small(n)) not valid'),
  'plain check': constraint('check (n < 3)'),
  'stable default': { columns: { n: 'int default total()' } },
  'volatile default': { columns: { n: 'int default total_now()' } },
  'no default': { columns: { n: 'int' } },
  'computed column': { columns: { extra: 'int generated always as (n * 2) stored' } },
  'self-reference': constraint('foreign key (parent) references t (id)'),
  'deferred self-reference': constraint('foreign key (parent) references t (id) initially deferred'),
  'collation that ignores case': { columns: { code: 'text collate folded' } },
  'short key': { columns: { code: 'varchar(1)' } },
  'second unique column': constraint('unique (parent)'),
  'deferrable unique column': constraint('unique (parent) deferrable'),
  'exclusion constraint': constraint('exclude (parent with =)'),
} satisfies Record<string, Trait>

const INDEXES = {
  none: '',
  plain: '(code)',
  partial: '(code) where n < 2',
  expression: '(lower(code))',
  collated: '(code collate folded)',
}

const LAYOUTS = ['table', 'partitioned', 'inherited', 'view', 'rule', 'no key'] as const

/** A table, in words that a failure can print. */
export interface Design {
  readonly layout: (typeof LAYOUTS)[number]
  readonly index: keyof typeof INDEXES
  readonly traits: readonly (keyof typeof TRAITS)[]
}

const mostly = <A>(usual: fc.Arbitrary<A>, rare: fc.Arbitrary<A>, weight: number) =>
  fc.oneof({ arbitrary: usual, weight }, { arbitrary: rare, weight: 1 })
const namesOf = <A extends object>(record: A) => Object.keys(record) as (keyof A)[]

/** Few traits at a time, since one that rules out a fast path would hide the others. */
export const designs: fc.Arbitrary<Design> = fc
  .record({
    layout: mostly(fc.constant<Design['layout']>('table'), fc.constantFrom(...LAYOUTS), 1),
    index: fc.constantFrom(...namesOf(INDEXES)),
    traits: fc.subarray(namesOf(TRAITS), { maxLength: 2 }),
  })
  .filter(
    ({ layout, traits }) => !(layout === 'no key' && traits.some((name) => /self-reference/.test(name))),
  )
  .filter(
    ({ layout, traits }) =>
      !(layout === 'partitioned' && traits.some((name) => /unique|exclusion/.test(name))),
  )

/** Each trait on a table that is otherwise plain. */
export const loneTraits: Design[] = namesOf(TRAITS).map((name) => ({
  layout: 'table',
  index: 'plain',
  traits: [name],
}))

/** SQL that makes the table `t` anew, with three rows. */
export function sqlOf({ layout, index, traits }: Design): string {
  const chosen = traits.map((name): Trait => TRAITS[name])
  const columns = Object.entries(
    Object.assign({}, COLUMNS, ...chosen.map((trait) => trait.columns)) as object,
  )
  const definitions = columns.map((column) => column.join(' '))
  if (layout !== 'no key') definitions.push('primary key (id)')
  const isPartitioned = layout === 'partitioned'
  const statements = [
    'drop table if exists t cascade',
    `create table t (${definitions.join(', ')}) ${isPartitioned ? 'partition by range (id)' : ''}`,
    isPartitioned && 'create table low partition of t for values from (0) to (6)',
    isPartitioned && 'create table high partition of t default',
    index !== 'none' && `create unique index on ${isPartitioned ? 'low' : 't'} ${INDEXES[index]}`,
    'alter sequence arrivals restart 100',
    "insert into t (id, code, n, parent) values (1, 'a', 0, null), (2, 'b', 1, 1), (3, 'c', 2, 2)",
    layout === 'inherited' && 'create table child () inherits (t)',
    layout === 'inherited' && 'insert into child (id, n, parent) values (3, 0, null), (4, 0, null)',
    layout === 'view' && 'create view v as select * from t',
    layout === 'rule' && 'create rule noted as on insert to t do also insert into elsewhere values (total())',
    ...chosen.map((trait) => trait.sql),
    'delete from log',
    'delete from elsewhere',
    `grant all on t, log, elsewhere, arrivals ${layout === 'view' ? ', v' : ''} to ${ROLE}`,
  ]
  return statements.filter(Boolean).join(';\n')
}

const Row = struct({
  id: field(int),
  code: nullable(field(string)),
  n: nullable(field(int)),
  parent: nullable(field(int)),
  tags: nullable(field(array(string))),
  note: nullable(field(string)),
})

/** What the methods write to. */
export const tableOf = ({ layout }: Design) =>
  table(layout === 'view' ? 'v' : 't', Row, {
    key: ['id'],
    optional: ['code', 'n', 'parent', 'tags', 'note'],
  })

/** Stands for a note that ends a chunk, so that a failure stays short enough to read. */
export const LONG = 'long'

const text = fc.constantFrom<string>('', 'null', ' x', 'x ', '\\N', 'a"b\\', '{x,y}', 'tab\tline\n')
const properties = {
  id: fc.integer({ min: 1, max: 12 }),
  code: mostly<string | null>(
    fc.constantFrom(...'abcdefghijklmnop'),
    fc.constantFrom(null, 'A', 'D', 'd '),
    4,
  ),
  n: fc.option(fc.nat(3), { freq: 10 }),
  parent: fc.option(fc.integer({ min: 1, max: 7 }), { freq: 2 }),
  tags: fc.option(fc.array(text, { maxLength: 2 })),
  note: mostly(fc.option(text), fc.constant(LONG), 150),
}
const value = fc.record(properties, { requiredKeys: ['id'], noNullPrototype: true })

/** A value to write. */
export type Value = typeof value extends fc.Arbitrary<infer A> ? A : never

const SIZE = { minLength: 2, maxLength: 7 }

// Only neighbours with the same properties share a statement.
const alike = fc
  .subarray(namesOf(properties).slice(1))
  .map((names) => Object.fromEntries(['id' as const, ...names].map((name) => [name, properties[name]])))
  .chain((some) => fc.array(fc.record(some, { noNullPrototype: true }) as fc.Arbitrary<Value>, SIZE))

/** Values whose keys often repeat, among themselves and with the stored rows. */
export const clashingValues: fc.Arbitrary<Value[]> = fc.oneof(alike, fc.array(value, SIZE))

/** Values with new keys, which a plain insert can store. */
export const newValues: fc.Arbitrary<Value[]> = clashingValues.map((values) =>
  values.map((each, at) => ({ ...each, id: 4 + at, ...(each.code && { code: 'defghij'[at]! }) })),
)
