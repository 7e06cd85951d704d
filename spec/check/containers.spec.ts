import { test } from 'uvu'
import * as r from '../../src/index.js'
import {
  array,
  composite,
  field,
  int,
  json,
  multirange,
  nullable,
  range,
  string,
  struct,
  tuple,
} from '../../src/index.js'
import { sql } from '../support/db.js'
import { assertFindings, assertRead, findingsIn } from './findings.js'

test.before(async () => {
  await sql.unsafe(`
    create type size as enum ('s', 'm');
    create type sizes as range (subtype = size);
    create type label as (id int, size size);
    create table items (id int primary key, note text, during int4range not null, sizes sizes not null,
      gaps sizes_multirange not null, label label not null, labels label[] not null)`)
})

const n = field(int)
const Label = struct({ id: nullable(n), size: nullable(field(r.literal('s', 'm'))) })

test('mappers that fit have no finding, for a query and for a table', async () => {
  const Item = struct({
    id: n,
    during: field(range(int)),
    sizes: field(range(r.literal('s', 'm'))),
    gaps: field(multirange(string)),
    label: field(composite(Label)),
    labels: field(array(composite(Label))),
  })
  await assertRead('select * from items', Item)
  await assertRead('select to_json(i) from items i', field(json(Item)))
  await assertRead('select i from items i', field(composite(Item)))
  await assertRead('select array_agg(i) from items i group by id', field(array(composite(Item))))
  await assertRead(
    'select during, sizes, label from items',
    tuple(field(string), field(string), field(string)),
  )
  assertFindings(await findingsIn([r.table('items', Item)]))
})

test("a range's kind and bounds must fit", async () => {
  await assertRead('select sizes from items', field(range(r.literal('s'))), ['error lower', /can hold "m"/])
  await assertRead('select sizes from items', n, ['error', /use range\(/])
  await assertRead('select gaps from items', field(range(string)), ['error', /use multirange\(/])
  await assertRead('select label from items', field(range(int)), ['error', /use composite\(/])
  await assertRead('select json_build_array(during) from items', field(array(range(r.boolean))), [
    'error lower',
    /int4/,
  ])
  await assertRead('select labels from items', field(array(Label)), ['error', /use composite\(/])
})

test("a composite's attributes are judged as a row's columns are", async () => {
  const Noted = composite(struct({ id: n, note: field(string) }))
  await assertRead('select i from items i', field(Noted), ['error note', /attribute "note" .* can be NULL/])
  await assertRead('select array_agg(i) from items i group by id', field(array(Noted)), [
    'error note',
    /can be NULL/,
  ])
  await assertRead('select label from items', field(composite(struct({ id: n }))), [
    'warning id',
    /can be NULL/,
  ])
  await assertRead('select label from items', field(composite(struct({ code: n }))), [
    'error code',
    /no attribute/,
  ])
  await assertRead('select label from items', field(composite(tuple(nullable(n)))), [
    'error',
    /has 2 attributes/,
  ])
})

test('so are those of row(…), also in JSON', async () => {
  const both = composite(tuple(n, field(string)))
  await assertRead("select row(id, 'a'::text) from items", field(both))
  await assertRead('select row(id, note) from items', field(both), ['error 1', /can be NULL/])
  await assertRead('select row(id, id) from items', field(both), ['error 1', /is int4, expected string/])
  await assertRead('select to_json(row(id, note)) from items', field(json(both)), ['error 1', /can be NULL/])
  await assertRead('select json_build_array(label) from items', field(array(both)), ['error', /any order/])
})

test('parameters', async () => {
  const findings = (cast: string, v: r.ColumnType<unknown>) =>
    findingsIn([r.query.update(`select :v::${cast}`, { v })])
  assertFindings(await findings('sizes', range(string)))
  assertFindings(await findings('label', composite(tuple(n, field(string)))))
  assertFindings(await findings('int4range', range(r.localDate)), ['error v', /a bound of :v as int4/])
  assertFindings(await findings('int4range', multirange(int)), ['error v', /use range\(/])
  assertFindings(await findings('label', composite(tuple(n, n))), [
    'error v',
    /attribute "size" of :v as the enum/,
  ])
  assertFindings(await findings('label', composite(tuple(n))), ['error v', /2 attributes/])
  assertFindings(await findings('label', composite(Label)), ['error v', /cannot be written by name/])
})

test.run()
