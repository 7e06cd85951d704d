// A program that has loaded rowfold twice.
import assert from 'node:assert/strict'
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { right } from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import * as r from '../../src/index.js'
import { db, onPostgres, sql } from '../support/db.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

const folder = mkdtempSync(join(tmpdir(), 'rowfold-copy-'))
cpSync('src', join(folder, 'src'), { recursive: true })
cpSync('package.json', join(folder, 'package.json'))
symlinkSync(resolve('node_modules'), join(folder, 'node_modules'), 'junction')
const other: typeof r = await import(pathToFileURL(join(folder, 'src/index.ts')).href).finally(() =>
  rmSync(folder, { recursive: true }),
)

const TWO_COPIES = { _tag: 'InvalidMapper', message: /another copy of rowfold; two copies are loaded/ }
const Theirs = other.struct({ id: other.field(other.int) })

test("another copy's decorators work, in both styles", () => {
  class Standard {
    @other.Name('login') name = ''
    @other.MapWith((age) => right(Number(age) + 1)) age = 0
    @other.Skip setRole(_role: string) {
      assert.fail(`${_role} was set`)
    }
  }
  class Experimental {
    name = ''
  }
  other.Name('login')(Experimental.prototype, 'name')
  const row = { name: 'wrong', login: 'ada', age: 1, role: 'admin' }
  assert.deepEqual({ ...rightOf(r.ClassMapper.of(Standard).decode(row)) }, { name: 'ada', age: 2 })
  assert.deepEqual({ ...rightOf(r.ClassMapper.of(Experimental).decode(row)) }, { name: 'ada' })
  const skipping = r.ClassMapper.of(Standard, { fields: { age: other.Skip } })
  assert.deepEqual({ ...rightOf(skipping.decode(row)) }, { name: 'ada', age: 0 })
})

test("another copy's mapper or column type is refused as that, wherever it stands", async () => {
  class Decorated {
    @other.Column(other.int) id = 0
  }
  class Constructed {
    constructor(readonly props: { id: number }) {}
  }
  const mappers: r.Mapper<unknown>[] = [
    Theirs,
    r.struct({ inner: Theirs }),
    r.struct(Theirs as never),
    r.nullable(Theirs),
    r.lazy(() => Theirs),
    r.field(other.int),
    r.field(other.array(other.int)),
    r.field(r.json(Theirs)),
    r.field(r.array(other.int)),
    r.ClassMapper.of(Decorated),
    r.construct(Constructed, Theirs),
  ]
  for (const mapper of mappers) assertHas(leftOf(await db.queryForList('select 1 id', mapper)()), TWO_COPIES)
  assertHas(leftOf(r.skip(Theirs as never).decode({})), { _tag: 'InvalidMapper', message: /takes no mapper/ })
})

test("another copy's table or param is refused as that", async () => {
  for (const table of [other.table('things', Theirs), r.table('things', Theirs)]) {
    assertHas(leftOf(await db.insert(table, { id: 1 })()), TWO_COPIES)
    assertHas(leftOf(await db.insertAll(table, [{ id: 1 }])()), TWO_COPIES)
    assertHas(leftOf(await db.check(table)()), TWO_COPIES)
  }
  for (const param of [
    other.param(other.int, 1),
    other.params(Theirs, { id: 1 }).id,
    r.param(other.int, 1),
  ]) {
    assertHas(leftOf(await db.update('select $1::int', [param])()), TWO_COPIES)
    assertHas(leftOf(await db.batchUpdate('select $1::int', [[param]])()), TWO_COPIES)
  }
})

onPostgres("another copy's param is refused in a template", async () => {
  assertHas(leftOf(await db.update(sql`select ${other.param(other.boolean, true)}::bool`)()), TWO_COPIES)
})

test("another copy's stringToUUID keeps its way back", async () => {
  const id = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11' as r.UUID
  const param = r.param(r.mapWith(other.stringToUUID)(r.field(r.string)), id)
  assert.equal(rightOf(await db.queryForObject('select $1::uuid', [param], r.field(r.uuid))()), id)
})

test("another copy's error is a RowfoldError, but of no subclass", () => {
  class Special extends r.RowfoldError {}
  const fault = leftOf(Theirs.decode({}))
  const error = other.toError(fault)
  assert.notEqual(other.RowfoldError, r.RowfoldError)
  assert.ok(error instanceof r.RowfoldError)
  assert.ok(new Special(fault) instanceof Special && new Special(fault) instanceof r.RowfoldError)
  for (const value of [error, r.toError(fault)]) assert.ok(!(value instanceof Special))
  for (const value of [new Error('other'), fault, null, 'text'])
    assert.ok(!((value as object) instanceof r.RowfoldError))
})

test.run()
