// The probe runs nothing and leaves nothing behind, and says so where it cannot be made.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import { Analyser } from '../../../src/check/analysis/analyser.js'
import { Trigger } from '../../../src/driver/abort.js'
import { field, int, type Database } from '../../../src/index.js'
import { assertUsable, db, open, schema, sql } from '../../support/db.js'
import { assertHas, rightOf } from '../../support/either.js'
import { analysisIn, outline, whyOf, withAnalyser } from './support.js'

const run = async (tx: Database, text: string) => rightOf(await tx.update(text)())
const count = async (tx: Database, from: string) =>
  rightOf(await tx.queryForObject(`select count(*)::int from ${from}`, field(int))())

/** A rollback does not undo `nextval`, so the sequence shows whatever has run. */
const assertNothingRan = async () => assert.equal(await count(db, 'ran where is_called'), 0)

test.before(async () => {
  await sql.unsafe('create sequence ran; create table note (id bigint not null, body text)').simple()
})

test('no text runs, however it ends, and the transaction stays as it was', async () => {
  for (const on of [db, open({ max: 1 })])
    await withAnalyser(on, async ({ tx, analyse }) => {
      await run(tx, 'delete from note')
      await run(tx, 'insert into note values (1)')
      for (const ending of ['', ';', ' ; ; ', ' -- end', '; -- end', ' /* ; */', '\n;\n/* a */ -- b']) {
        const analysis = await analyse(`insert into note values (nextval('ran')) returning *${ending}`)
        assert.deepEqual(analysis.columns([]).map(outline), ['!', '?'])
      }
      assert.equal(await count(tx, 'note'), 1)
      assert.equal(await count(tx, "pg_proc where proname = 'rowfold_probe'"), 0)
      assert.equal(await count(tx, "pg_settings where name = 'jit' and source = 'session'"), 0)
    })
  assert.equal(await count(db, 'note'), 1)
  await assertNothingRan()
})

test('a statement that a function cannot hold is unavailable, and the next one is analysed', async () => {
  await withAnalyser(db, async ({ tx, attempt, analyse }) => {
    const texts = [
      'end',
      'commit',
      'rollback',
      'show jit',
      "explain analyze select nextval('ran')",
      'select 1 into made',
    ]
    for (const text of [...texts, "do $$ begin perform nextval('ran'); end $$"]) {
      assert.match(whyOf(await attempt(text)), /a SQL function cannot hold the statement/, text)
      await assertUsable(tx)
    }
    assert.match(whyOf(await attempt('-- nothing')), /not one statement/)
    assert.equal((await analyse('select 1')).columns([]).length, 1)
  })
  await assertNothingRan()
})

test('it says why the probe cannot be made', async () => {
  const sum = (terms: number) =>
    `select ${Array.from({ length: terms }, (_, at) => `$${at + 1}::int`).join(' + ')}`
  await withAnalyser(db, async ({ attempt, analyse }) => {
    assert.deepEqual((await analyse(sum(100))).columns([]).map(outline), ['!'])
    assert.match(whyOf(await attempt(sum(101))), /more than 100 parameters/)
  })
  await withAnalyser(db, async ({ tx, attempt }) => {
    await run(tx, 'set transaction read only')
    assert.match(whyOf(await attempt('select 1')), /read-only/)
  })
  await withAnalyser(db, async ({ tx, attempt }) => {
    const [database] = await sql`select current_database() as name`
    await run(tx, `revoke temp on database ${database!.name} from public`)
    await run(tx, 'set local role pg_monitor')
    assert.match(whyOf(await attempt('select 1')), /lacks the TEMP privilege/)
    await run(tx, 'reset role')
    await run(tx, `grant temp on database ${database!.name} to public`)
  })
})

test('no event trigger fires', async () => {
  await withAnalyser(db, async ({ tx, attempt, analyse }) => {
    const body = `begin perform nextval('${schema}.ran'); end`
    await run(
      tx,
      `create function watch() returns event_trigger language plpgsql security definer as $$ ${body} $$`,
    )
    await run(tx, 'create event trigger watcher on ddl_command_start execute function watch()')
    assert.equal((await analyse('select 1')).columns([]).length, 1)
    await run(tx, 'set local role pg_monitor')
    assert.match(whyOf(await attempt('select 1')), /would fire the event trigger watcher/)
    await run(tx, 'reset role')
    await run(tx, 'drop event trigger watcher')
  })
  await assertNothingRan()
})

test('calls at the same time do not disturb each other', async () => {
  await withAnalyser(db, async ({ analyser }) => {
    const texts = ['select 1', 'select null::int', 'select 1, 2']
    const all = await Promise.all(
      texts.map((text) => analyser.analyse({ text, parameterTypes: [], parameters: [] })),
    )
    assert.deepEqual(
      all.map((each) => analysisIn(each).columns([]).map(outline).join(' ')),
      ['!', '?', '! !'],
    )
  })
})

test('an abort ends the check, and leaves the transaction usable', async () => {
  await withAnalyser(db, async ({ tx, context }) => {
    const abort = new Trigger()
    const analysing = new Analyser({ ...context, abort }).analyse({
      text: 'select 1',
      parameterTypes: [],
      parameters: [],
    })
    setImmediate(() => abort.abort())
    assertHas(await analysing, { _tag: 'QueryFailed', code: '57014', message: /aborted signal/ })
    await assertUsable(tx)
  })
})

test('views are analysed without a probe, under their names of today, however deep they go', async () => {
  const chain = Array.from(
    { length: 30 },
    (_, at) => `create view v${at + 1} as select x.id + y.id as id, x.body from v${at} x, v${at} y`,
  )
  const loop =
    'create view one as select 1 as n; create view two as table one; create or replace view one as table two'
  await sql
    .unsafe(`create view v0 as table note; ${chain.join(';')}; alter view v30 rename id to key; ${loop}`)
    .simple()
  const [ids] =
    await sql`select 'v30'::regclass::int as deep, 'one'::regclass::int as looped, 'note'::regclass::int as note`
  await withAnalyser(db, async ({ tx, analyser }) => {
    await run(tx, 'set transaction read only')
    const views = await analyser.analyseViews([ids!.deep, ids!.looped, ids!.note])
    assert.ok(views instanceof Map)
    const outlines = (id: number) =>
      analysisIn(views.get(id))
        .columns([])
        .map((each) => each.name + outline(each))
    assert.deepEqual(outlines(ids!.deep), ['key!', 'body?'])
    assert.deepEqual(outlines(ids!.looped), ['n~'])
    assert.match(whyOf(views.get(ids!.note)!), /no view/)
  })
})

test.run()
