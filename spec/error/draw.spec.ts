import assert from 'node:assert/strict'
import { inspect } from 'node:util'
import * as E from 'fp-ts/lib/Either.js'
import { test } from 'uvu'
import { array, draw, field, int, literal, mapWith, string, struct, toError } from '../../src/index.js'
import { db, fault } from '../support/db.js'
import { leftOf } from '../support/either.js'

test('the faults of the columns are drawn together, with what to do', async () => {
  const error = await fault(
    "select '' as e_mail_address, '' as points",
    struct({ email: field(string), points: field(int) }),
  )
  assert.equal(
    draw(error),
    `2 faults in the result's columns
  email   MissingColumn  no column matches "email"; did you mean "e_mail_address"?
  points  TypeMismatch   column "points" is text, expected int; cast it or use string`,
  )
})

test("a row's fault gives the row and the path", async () => {
  const error = await fault(
    "select array['a', 'b'] as the_tags",
    struct({ post: struct({ 'the tags': field(array(literal('a'))) }) }),
  )
  assert.equal(
    draw(error),
    `1 fault in row 0
  post["the tags"][1]  TypeMismatch  a value in column "the_tags" holds other text, expected "a"; add it to literal(...), or use string`,
  )
})

test('cells stay out of logs unless they are asked for, and are then shortened', async () => {
  const mapper = struct({
    a: field(literal('x')),
    b: mapWith((text) => E.left(new Error(`bad ${text}`)))(field(string)),
  })
  const error = await fault("select repeat('secret', 1000) as a, 'secret' as b", mapper)
  for (const logged of [
    draw(error),
    JSON.stringify(error),
    inspect(error, { depth: 9 }),
    inspect(toError(error), { depth: 9 }),
  ]) {
    assert.doesNotMatch(logged, /secret/)
  }
  assert.match(
    draw(error, { values: true }),
    /\(value: 'secret\w{100,120}…\)\n.*\(cause: 'Error: bad secret'\)$/,
  )
})

test("a failed query is drawn with the server's position and hint, and its detail on request", async () => {
  assert.match(
    draw(await fault('select lenght(1)', field(int))),
    /^QueryFailed \(42883\): .*\n {2}at character 8/,
  )
  const error = leftOf(
    await db.update("create table t (a text unique); insert into t values ('secret'), ('secret')")(),
  )
  assert.doesNotMatch(draw(error) + inspect(error), /secret/)
  assert.match(draw(error, { values: true }), /detail: .*secret/)
})

test('toError keeps the text and the error', async () => {
  const error = leftOf(await db.queryForObject('select 1 where false', field(int))())
  assert.equal(
    toError(error).message,
    'IncorrectResultSize: expected 1 value, got 0; use queryForOption where there may be none',
  )
  assert.equal(toError(error).cause, error)
})

test("a transaction's own error is drawn as it is", () => {
  assert.equal(draw('out of stock' as never), "'out of stock'")
})

test.run()
