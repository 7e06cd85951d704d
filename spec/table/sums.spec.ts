import assert from 'node:assert/strict'
import * as O from 'fp-ts/lib/Option.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { db, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const { field, int, string, struct, table } = r
const [n, text] = [field(int), field(string)]

test.before.each(async () => void (await sql`drop table if exists t cascade`))

test('a patch of a sum takes a whole variant, or what all variants share', async () => {
  await sql`create table t (id int, kind text, note text, digits text, cents int)`
  const common = { id: n, note: text }
  const T = table(
    't',
    r.sum('kind', { card: struct({ ...common, digits: text }), cash: struct({ ...common, cents: n }) }),
    { key: ['id'] },
  )
  rightOf(await db.insert(T, { id: 1, note: '', digits: '42' })())
  assert.deepEqual(
    rightOf(await db.patch(T, { id: 1 }, { note: 'a' })()),
    O.some({ id: 1, note: 'a', digits: '42' }),
  )
  assertHas(leftOf(await db.patch(T, { id: 1 }, { cents: 5 })()), { message: /pass the whole value/ })
  rightOf(await db.patch(T, { id: 1 }, { id: 1, note: 'b', cents: 5 })())
  assert.deepEqual(
    [...(await sql`select kind, digits, cents from t`)],
    [{ kind: 'cash', digits: null, cents: 5 }],
  )
})

const stored = async () => [...(await sql`select kind, note, digits from t order by id`.values())]
const createCard = () =>
  sql`create table t (id int default 1, kind text, note text, digits text); insert into t values (1, 'card', 'a', '42')`.simple()

for (const [style, tagOf] of Object.entries({
  'a constant': (kind: string) => r.skip(kind),
  'a literal': (kind: string) => field(r.literal(kind)),
})) {
  test(`with ${style} for its tag, a variant changes and matches only where it is named`, async () => {
    await createCard()
    const shared = (kind: string) => ({ kind: tagOf(kind), id: n, note: text })
    const Payment = r.sum('kind', {
      card: struct({ ...shared('card'), digits: text }),
      cash: struct(shared('cash')),
    })
    const T = table('t', Payment, { key: ['id'], generated: ['id'] })
    for (const changes of [{ note: 'b' }, {}]) rightOf(await db.patch(T, { id: 1 }, changes)())
    assert.deepEqual(rightOf(await db.patch(T, { id: 1, kind: 'cash' }, { note: 'c' })()), O.none)
    leftOf(await db.patch(T, { id: 1, kind: 'cash', digits: '42' }, { note: 'c' })())
    assertHas(leftOf(await db.patch(T, { id: 1 }, { note: 5 } as never)()), { path: ['note'] })
    assert.deepEqual(await stored(), [['card', 'b', '42']])
    rightOf(await db.patch(T, { id: 1, kind: 'card' }, { kind: 'cash', note: 'd' })())
    assert.deepEqual(await stored(), [['cash', 'd', null]])
  })
}

test('changes that are the whole of one variant and a part of another are refused', async () => {
  await createCard()
  const variants = {
    none: struct({ id: n }),
    cash: struct({ id: n, note: text }),
    card: struct({ id: n, note: text, digits: text }),
  }
  const T = table('t', r.sum('kind', variants), { key: ['id'], generated: ['id'] })
  assertHas(leftOf(await db.patch(T, { id: 1 }, { note: 'b' })()), { message: /fits several variants/ })
  assert.deepEqual(await stored(), [['card', 'a', '42']])
})

test('a sum inside extend takes the variant that loses nothing', async () => {
  await createCard()
  const Payment = r.sum('kind', { cash: struct({ id: n }), card: struct({ id: n, digits: text }) })
  const row = { id: 2, digits: '7', note: 'b' }
  assert.deepEqual(rightOf(await db.insert(table('t', r.extend({ note: text })(Payment)), row)()), row)
})

test.run()
