// OpenTelemetry's own instrumentation of pg must see rowfold's requests as it sees pg's queries.
import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { SpanStatusCode } from '@opentelemetry/api'
import { PgInstrumentation } from '@opentelemetry/instrumentation-pg'
import { BasicTracerProvider, type ReadableSpan } from '@opentelemetry/sdk-trace-base'
import type pg from 'pg'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { database } from '../../src/pg.js'
import { schema, url } from '../support/db.js'
import { pgOptions } from '../support/drivers.js'
import { assertHas, collect, leftOf, rightOf } from '../support/either.js'
import { workOut } from '../support/workout.js'

const n = r.field(r.int)
const open = new Set<unknown>()
let ended: ReadableSpan[] = []
const recorder = {
  onStart: (span: unknown) => void open.add(span),
  onEnd: (span: ReadableSpan) => void (open.delete(span), ended.push(span)),
  forceFlush: async () => undefined,
  shutdown: async () => undefined,
}
const instrumentation = new PgInstrumentation()
instrumentation.setTracerProvider(new BasicTracerProvider({ spanProcessors: [recorder] }))
// It patches pg when that is required.
const { Pool } = createRequire(import.meta.url)('pg') as typeof pg

/** For each ended span whose query starts like this: its error's message, or `ok`. */
const endsOf = (start: string) =>
  ended
    .filter(({ attributes }) => String(attributes['db.query.text']).startsWith(start))
    .map(({ status }) => (status.code === SpanStatusCode.ERROR ? status.message : 'ok'))

const SETUPS = [
  { title: '', comments: false, config: {} },
  { title: ', with SQL comments', comments: true, config: {} },
  {
    title: ', with comments, a pipeline and a timeout',
    comments: true,
    config: { pipeline: true, query_timeout: 30_000 },
  },
]

for (const { title, comments, config } of SETUPS) {
  const traced = (name: string, run: (db: r.Database) => Promise<void>) =>
    test(name + title, async () => {
      instrumentation.setConfig({ addSqlCommenterCommentToQueries: comments })
      const pool = new Pool({ ...pgOptions(url, { search_path: schema }), ...config })
      ended = []
      await run(database(pool)).finally(() => pool.end())
      assert.equal(open.size, 0)
    })

  traced('each kind of request has a span that ends', async (db) => {
    await workOut(db)
    assert.deepEqual(endsOf('select 1 / 0'), ['division by zero'])
    assert.deepEqual(endsOf('select pg_sleep'), ['canceling statement due to user request'])
    assert.deepEqual(endsOf('insert into items values'), ['ok'])
    assert.deepEqual(new Set(endsOf('copy')), new Set(['ok']))
    const sent = await db.promises.queryForObject('select current_query()', r.field(r.string))
    assert.equal(sent.includes('traceparent='), comments)
  })

  traced('a COPY, a batch and a description show their errors', async (db) => {
    await db.promises.update('drop table if exists t; create table t (n int constraint small check (n < 9))')
    const many = Array.from({ length: 5000 }, (_, n) => ({ n }))
    assertHas(leftOf(await db.insertAll(r.table('t', r.struct({ n })), many)()), { code: '23514' })
    assert.match(String(endsOf('copy')), /violates check constraint "small"/)
    assertHas(leftOf(await db.batchUpdate('select 6 / $1::int', [[1], [0]])()), { code: '22012' })
    assert.deepEqual(endsOf('select 6'), ['division by zero'])
    assertHas(leftOf(await db.check('select nothing', n)()), { code: '42703' })
    assert.deepEqual(endsOf('select nothing'), ['column "nothing" does not exist'])
  })

  traced("a stream's span lasts as long as the stream, and has the error of a late batch", async (db) => {
    const read = async (on: r.Database) => {
      ended = []
      const query = 'select 6 / (5 - g) from generate_series(1, 9) g'
      for await (const item of on.queryForStream(query, n, { batchSize: 2 }))
        assert.deepEqual(endsOf(query), item._tag === 'Right' ? [] : ['division by zero'])
      assert.deepEqual(endsOf(query), ['division by zero'])
      return on.update('select 1')()
    }
    rightOf(await read(db))
    assertHas(leftOf(await db.transaction((tx) => () => read(tx))()), { code: '25P02' })

    const series = 'select generate_series(1, 5)'
    assert.equal((await collect(db.queryForStream(series, n, { batchSize: 2 }))).length, 5)
    for await (const item of db.queryForStream(series, n, { batchSize: 2 })) if (rightOf(item)) break
    assert.deepEqual(endsOf(series), ['ok', 'ok'])
  })
}

test.run()
