import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import { drawFindings, verify } from '../../src/check.js'
import { findingsBySubject } from '../../src/check/verify.js'
import {
  array,
  assumeNotNull,
  field,
  int,
  json,
  literal,
  localDate,
  long,
  map,
  nullable,
  query,
  string,
  struct,
  table,
  timestamp,
  type Database,
  type QueryEvent,
} from '../../src/index.js'
import { assertUsable, db, open, openPool, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'
import { assertFindings, findingsIn } from './findings.js'

test.before(async () => {
  await sql.unsafe(`
    create type tier as enum ('free', 'pro');
    create domain score as int;
    create table users (id int generated always as identity primary key, email text not null, tier tier not null,
      joined timestamptz not null default now(), last_seen timestamptz, score score, weight float8);
    create view contacts as select u.id, o.email from users u left join users o on o.id = u.id + 1;
    create sequence calls`)
})

const User = struct({
  id: field(int),
  email: field(string),
  tier: field(literal('free', 'pro')),
  joined: field(timestamp),
})
const Users = table('users', User, { key: ['id'], generated: ['id'], optional: ['joined'] })
const seenSince = query.forList(
  'select id from users where last_seen > :since',
  { since: timestamp },
  field(int),
)
const wrong = query.forList('select last_seen from users', {}, field(timestamp))

/** The findings after a migration, which is then rolled back. */
async function after(migration: string, subjects: object) {
  const ended = await db.transaction((tx) => async () => {
    rightOf(await tx.update(migration)())
    return E.left(await findingsIn(subjects, tx))
  })()
  return leftOf(ended) as Awaited<ReturnType<typeof findingsIn>>
}

async function eventsOf(run: (db: Database) => Promise<unknown>) {
  const events: QueryEvent[] = []
  await run(open({ max: 1, onQuery: (event) => events.push(event) }))
  return events
}

test('each of four migrations gives an error that names the fix, with no row', async () => {
  const subjects = { Users, seenSince }
  assertFindings(await findingsIn(subjects))
  const renamed = await after('alter table users rename last_seen to visited', subjects)
  assertFindings(renamed, ['error', /"last_seen" does not exist; change it to fit the schema.*"visited"/])
  assertHas(renamed[0], { subject: 'seenSince' })
  const dropped = await after('alter table users alter email drop not null', subjects)
  assertFindings(dropped, ['error email', /use nullable/])
  assertHas(dropped[0], { subject: 'Users', column: 'email' })
  assertFindings(await after(`alter type tier add value 'team'`, subjects), [
    'error tier',
    /"team".*add it to literal/,
  ])
  assertFindings(await after('alter table users alter joined drop default', subjects), [
    'error joined',
    /remove it from optional, or give the column a default/,
  ])
})

test("a table's writes, its flaws and a view's rows are checked", async () => {
  assertFindings(await after('alter table users add age int not null', [Users]), [
    'error',
    /nothing writes column "age"/,
  ])
  assertFindings(await findingsIn([table('nowhere', User)]), ['error', /42P01/])
  assertFindings(await findingsIn([table('users', User, { key: ['di' as 'id'] })]), [
    'error',
    /key names "di"/,
  ])
  const Contacts = table('contacts', struct({ id: field(int), email: field(string) }))
  assertFindings(await findingsIn([Contacts]), ['error email', /left join/])
})

test('a trigger may fill an optional column only if it runs before the insert', async () => {
  const withTrigger = (when: string) => `
    alter table users alter joined drop default;
    create function fill() returns trigger language plpgsql as $$ begin return new; end $$;
    create trigger fill ${when} insert on users for each row execute function fill()`
  assertFindings(await after(withTrigger('before'), [Users]), ['warning joined', /unless a trigger/])
  assertFindings(await after(withTrigger('after'), [Users]), ['error joined', /without it fails;/])
  const Generated = table('users', User, { generated: ['id', 'joined'] })
  assertFindings(await after(withTrigger('before'), [Generated]))
  assertFindings(await after(withTrigger('after'), [Generated]), ['error', /nothing writes column "joined"/])
  const grown = `${withTrigger('before')}; alter table users add channel text not null`
  assertFindings(await after(grown, [Generated]), [
    'warning',
    /nothing writes column "channel".*unless a trigger/,
  ])
})

test('parameters must fit the types that the server infers', async () => {
  const where = (condition: string, x: unknown) =>
    findingsIn([query.update(`delete from users where ${condition}`, { x: x as typeof int })])
  assertFindings(await where('id = :x', string), ['error x', /takes :x as int4.*use long or int/])
  assertFindings(await where('tier = :x', int), ['error x', /the enum/])
  assertFindings(await where('id = any(:x)', int), ['error x', /use array/])
  assertFindings(await where('id = any(:x)', array(string)), ['error x', /an element of :x/])
  assertFindings(await where('email = :x', array(string)), ['error x', /declared as array/])
  assertFindings(await where('tier = :x', literal('gold')), ['warning x', /no label "gold"/])
  assertFindings(await where(':x is null', int), ['error', /:x::integer/])
  assertFindings(await where('id = :x', pipe(field(int), map(String))), ['error x', /back/])
  assertFindings(await where('id = :y', int), ['error y', /the parameters lack/], ['error x', /does not use/])
  assertFindings(await findingsIn([query.update('update users set score = :x', { x: timestamp })]), [
    'error x',
    /the domain/,
  ])
  const right = [
    ['id = :x', long],
    ['weight > :x', int],
    ['joined > :x', localDate],
    ['tier = :x', literal('pro')],
    ['tier = any(:x)', array(string)],
    [`:x::jsonb ? 'a'`, json(User)],
    ['id = :x', nullable(field(int))],
  ] as const
  for (const [condition, type] of right) assertFindings(await where(condition, type))
})

test('a column that passes on a parameter is NULL if that is', async () => {
  assertFindings(await findingsIn([query.forObject('select :x::int', { x: int }, field(int))]))
  const passed = query.forObject('select :x::int', { x: nullable(field(int)) }, field(int))
  assertFindings(await findingsIn([passed]), ['error', /:x is nullable/])
})

test('subjects are named, other values are passed over, and equal ones count once', async () => {
  const namesIn = async (subjects: object) => (await findingsIn(subjects)).map(({ subject }) => subject)
  const equal = query.forList(wrong.text, {}, field(timestamp))
  assert.deepEqual(await namesIn({ User, a: 1, b: null, f: () => 1, wrong, equal }), ['wrong'])
  assert.deepEqual(await namesIn(new Map([['key', wrong]])), ['key'])
  assert.deepEqual(await namesIn(new Set([wrong, table('nowhere', User)])), [wrong.text, 'nowhere'])
  assert.deepEqual(await namesIn(wrong), [wrong.text])
  assert.deepEqual(
    await namesIn({ right: query.forList(wrong.text, {}, nullable(field(timestamp))), wrong }),
    ['wrong'],
  )
  const task = verify(db, [wrong].values())
  assert.deepEqual([rightOf(await task()).length, rightOf(await task()).length], [1, 1])
})

test('a subject of another copy is a finding', async () => {
  const foreign = { name: 'users', [Symbol.for('rowfold.mark')]: { kind: 'a table', copy: Symbol() } }
  assertFindings(await findingsIn([foreign]), ['error', /a table from another copy/])
})

test('findingsBySubject lists each subject, and reports its progress', async () => {
  const steps: number[][] = []
  const entries = [
    [undefined, Users],
    ['wrong', wrong],
    ['Users', Users],
    ['other', 1],
  ] as const
  const verified = rightOf(await findingsBySubject(db, entries, (...step) => steps.push(step)))
  assert.deepEqual(
    verified.map(({ subject, name, findings }) => [subject, name, findings.length]),
    [
      [Users, 'Users', 0],
      [wrong, 'wrong', 1],
    ],
  )
  assert.deepEqual(steps, [
    [1, 2],
    [2, 2],
  ])
})

test('the events of inline SQL are checked, each text and mapper once', async () => {
  const events = await eventsOf(async ({ promises }) => {
    for (const id of [1, 2])
      await promises.queryForList(
        'select last_seen from users where id = $1',
        [id],
        struct({ lastSeen: field(timestamp) }),
      )
    await promises.transaction((tx) => tx.find(Users, { id: 1 }))
    await promises.run(wrong())
    await promises.batchUpdate('delete from users where id = $1', [[1]])
    await promises.queryForObject('select $1::int', [1], field(int))
  })
  assertFindings(
    await findingsIn([...events, wrong]),
    ['error lastSeen', /can be NULL/],
    ['warning', /whether \$1 can be NULL/],
    ['error', /can be NULL/],
  )
  assert.ok(
    (await after('alter table users alter email drop not null', events)).some(
      ({ subject }) => subject === 'users',
    ),
  )
})

test('scripts, transaction control and DDL give no false error', async () => {
  const events = await eventsOf(async ({ promises }) => {
    for (const text of [
      'begin',
      'savepoint a',
      `delete from users where email = ';'; update users set weight = 1; -- done`,
      'commit',
      'create table made (n int); insert into made values (1);; create index on made (n)',
      'create table copied as select * from made',
      'create function one(n int) returns int language sql begin atomic select case when n > 0 then n end; select n; end',
      'create rule never as on delete to made do instead (select old.n; select old.n)',
      'vacuum made',
    ])
      await promises.update(text)
  })
  assertFindings(await findingsIn(events))
  assertFindings(await after('alter table users drop weight', events), ['error', /"weight"/])
  const passing = await eventsOf(({ promises }) =>
    promises.update('create table brief (n int); insert into brief values (1); drop table brief'),
  )
  assertFindings(await findingsIn(passing), ['warning', /changes the schema/])
})

test('it runs nothing, and makes no event', async () => {
  const subjects = [
    query.forObject(`select nextval('calls')`, {}, assumeNotNull(field(long))),
    query.update(`select nextval('calls'); commit; select nextval('calls')`, {}),
    query.forList(
      `insert into users (email, tier) values (nextval('calls'), 'pro') returning id`,
      {},
      field(int),
    ),
    query.forList(`select 1; end; select nextval('calls')`, {}, field(int)),
    query.update('drop table users cascade', {}),
    Users,
  ]
  const events = await eventsOf(async (observed) =>
    assertFindings(await findingsIn(subjects, observed), ['error', /42601/]),
  )
  assert.deepEqual(events, [])
  assert.deepEqual(
    [...(await sql`select is_called, (select count(*)::int from users) from calls`.values())],
    [[false, 0]],
  )
})

test("the caller's transaction stays usable after SQL that the server refuses", async () => {
  const subjects = [query.update('selec', {}), table('nowhere', User), wrong]
  const check = async (tx: Database) => {
    assert.equal((await findingsIn(subjects, tx)).length, 3)
    await assertUsable(tx)
    return E.right(undefined)
  }
  rightOf(await db.transaction((tx) => () => check(tx))())
  const byHand = openPool({ max: 1 }).db
  rightOf(await byHand.update('begin')())
  await check(byHand)
  rightOf(await byHand.update('commit')())
})

test('where no query can be analysed, it says so and goes by the catalog', async () => {
  const joined = query.forList('select o.email from users u left join users o on false', {}, field(string))
  const findings = rightOf(
    await db.transaction((tx) => verify(tx, [Users, wrong, joined]), { readOnly: true })(),
  )
  assertFindings(findings, ['error', /users.last_seen is nullable/], ['warning', /could not be analysed/])
})

test('a Left says that the check could not be made', async () => {
  assertHas(leftOf(await verify(db.withSignal(AbortSignal.abort()), [wrong])()), { code: '57014' })
  const controller = new AbortController()
  const entries = Object.entries({ wrong, seenSince, Users })
  assertHas(
    leftOf(await findingsBySubject(db.withSignal(controller.signal), entries, () => controller.abort())),
    { code: '57014' },
  )
  assertHas(leftOf(await verify({} as Database, [])()), { code: 'INVALID_ARGUMENT' })
  for (const subjects of [undefined, 'text', Promise.resolve([wrong])])
    assertHas(leftOf(await verify(db, subjects as object)()), { code: 'INVALID_ARGUMENT' })
  await assertUsable(db)
})

test('a lock that is not granted is no finding', async () => {
  const impatient = open({ connection: { lock_timeout: '20' } })
  await sql.begin(async (tx) => {
    await tx`lock table users`
    assertHas(leftOf(await verify(impatient, [wrong])()), { code: '55P03' })
  })
})

test('drawFindings groups by subject, and counts', () => {
  const drawn = drawFindings([
    { severity: 'error', subject: 'a', path: ['x', 'y'], message: 'one' },
    { severity: 'warning', subject: 'b', path: [], message: 'two' },
    { severity: 'warning', subject: 'a', path: [], message: 'three' },
  ])
  assert.equal(drawn, 'a\n  error    x.y: one\n  warning  three\n\nb\n  warning  two\n\n1 error, 2 warnings')
  assert.equal(drawFindings([]), 'no findings')
})

test.run()
