// What the compiler refuses, and JavaScript lets through.
import { pipe } from 'fp-ts/lib/function.js'
import { test } from 'uvu'
import * as rowfold from '../../src/index.js'
import { fault } from '../support/db.js'
import { assertHas, leftOf } from '../support/either.js'

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- these calls are wrong on purpose
const r: any = rowfold
const id = r.field(r.int)
class User {}

for (const [name, mapper, message] of [
  ['a column type for a mapper', r.struct({ id: r.int }), /a column type; wrap it in field/],
  ['a class for its mapper', User, /write ClassMapper.of\(User\)/],
  ['an object for a struct', { id }, /wrap it in struct/],
  ['no mapper', undefined, /expected a mapper, got undefined/],
  ['a number for a mapper', r.struct({ id: 1 }), /got a number/],
  ['a combinator that was not called', r.struct({ id: r.skip }), /a function; call it/],
  ['skip in a pipeline', pipe(id, r.skip), /write skip\(\)/],
  ["field's arguments swapped", r.field(r.int, 'id'), /write field\("id", type\)/],
  ['a field with no type', r.field('id'), /expected a column type/],
  ['a constructor for a column type', r.field(Number), /such as int or string/],
  ['a mapper for a column type', r.field(id), /got a mapper/],
  ['a struct of a mapper', r.struct(id), /object of mappers, got a mapper/],
  ['a sum with no column', r.sum({ a: id }), /a column's name/],
  ['a sum with no variants', r.sum('id'), /object of mappers/],
  ['a converter that is no function', r.mapWith({})(id), /mapWith takes a function/],
  ['a map of no function', r.map(1)(id), /map takes a function/],
  ['a negative position', r.at(-1)(id), /whole number from 0/],
  ['a name that is no text', r.rename(1)(id), /rename takes a name/],
  ['a prefix that is no text', r.prefixed()(id), /prefixed takes text/],
  ['a key with no property', r.keyedBy()(r.struct({ id })), /names of properties/],
  ['a flaw under ifMissing', r.ifMissing(0)(r.struct({ a: id, b: r.int })), /wrap it in field/],
  ['a flaw under attempt', r.attempt(r.int), /wrap it in field/],
  ['a misspelt option', r.ClassMapper.of(User, { strcit: true }), /did you mean strict/],
  [
    'an async setter',
    r.ClassMapper.of(
      class {
        async setId(id: number) {
          void id
        }
      },
    ),
    /setId is async/,
  ],
  ['a class with no constructor', r.ClassMapper.of(new User()), /takes a class, got an object/],
] as const) {
  test(`${name} is an InvalidMapper that says what to write`, async () => {
    const expected = { _tag: 'InvalidMapper', message, row: undefined }
    assertHas(await fault('select 1 as id', mapper as never), expected)
    assertHas(await fault('select 1 as id where false', mapper as never), expected)
    assertHas(leftOf(rowfold.decodeAll(mapper as never)([])), expected)
  })
}

test.run()
