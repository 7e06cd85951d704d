// Each behaviour that Mystral documents for its ClassMapper.
import assert from 'node:assert/strict'
import * as O from 'fp-ts/lib/Option.js'
import { test } from 'uvu'
import {
  boolean,
  byte,
  char,
  ClassMapper,
  double,
  float,
  int,
  long,
  safeInt,
  short,
  Skip,
} from '../../src/index.js'
import { db, fault, list, one, sql } from '../support/db.js'
import { assertHas, collect, rightOf } from '../support/either.js'
import { User } from './user.js'

const ID = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'
const user = (fields: object) => Object.assign(new User(), fields)
const ann = user({ id: 1, name: 'ann', uuid: ID, points: 10 })
const Users = ClassMapper.of(User)

test.before(async () => {
  await sql`create table users (id int, username text, uuid varchar(36), points int, complex text, o text)`
  await sql`insert into users values (1, 'ann', upper(${ID}), 10, 'c', 'o'), (2, null, null, null, 'c', 'o')`
})

test('each row is a new instance, with @Name, @MapWith and @Skip applied', async () => {
  assert.deepEqual(await list('SELECT * FROM users order by id', Users), [ann, user({ id: 2 })])
})

test('it serves every queryFor method', async () => {
  const query = 'select * from users where id = 1'
  assert.deepEqual(rightOf(await db.queryForObject(query, Users)()), ann)
  assert.deepEqual(rightOf(await db.queryForOption(query, Users)()), O.some(ann))
  assert.deepEqual(rightOf(await db.queryForListOrElseGet(query, Users, () => [])()), [ann])
  assert.deepEqual(rightOf(await db.queryForObjectOrElseGet(query, Users, () => null)()), ann)
  assert.deepEqual((await collect(db.queryForStream(query, Users))).map(rightOf), [ann])
})

test('a field with no setter is ignored', async () => {
  assert.equal((await one("select 1 as id, 'x' as o", Users)).getComplex(), null)
})

test('@Name replaces the name of the property', async () => {
  assert.equal((await one("select 1 as id, 'x' as name", Users)).getName(), null)
})

test('NULL sets an object to null', async () => {
  class Post {
    at: Date | null = new Date()
    setAt(at: Date | null) {
      this.at = at
    }
  }
  assert.equal((await one('select null::timestamptz as at', ClassMapper.of(Post))).at, null)
})

test("NULL sets each of Java's primitives to its default, unless that is turned off", async () => {
  class Box {
    value: unknown
  }
  for (const [type, cast, zero] of [
    [byte, 'int2', 0],
    [short, 'int2', 0],
    [int, 'int4', 0],
    [safeInt, 'int8', 0],
    [long, 'int8', 0n],
    [float, 'float4', 0],
    [double, 'float8', 0],
    [char, 'text', '\0'],
    [boolean, 'bool', false],
  ] as const) {
    const query = `select null::${cast} as value`
    const fields = { value: type }
    assert.equal((await one(query, ClassMapper.of(Box, { fields }))).value, zero)
    const error = await fault(query, ClassMapper.of(Box, { fields, defaultNullValueForPrimitives: false }))
    assertHas(error, { _tag: 'TypeMismatch', actual: 'NULL', path: ['value'] })
  }
})

test('a skipped property keeps its default', async () => {
  const mapper = ClassMapper.of(User, { fields: { points: Skip, name: Skip } })
  assert.deepEqual(await one('select * from users where id = 1', mapper), user({ id: 1, uuid: ID }))
})

test('a converter that refuses is a ConversionFailed', async () => {
  assertHas(await fault("select 'nonsense' as uuid", Users), {
    _tag: 'ConversionFailed',
    path: ['uuid'],
    column: 'uuid',
  })
})

test('the constructor has to work with no arguments', async () => {
  class Needy {
    constructor(options: { id: number }) {
      void options.id
    }
  }
  assertHas(await fault('select 1 as id', ClassMapper.of(Needy as never)), {
    _tag: 'InvalidMapper',
    message: /constructor of Needy/,
  })
})

test.run()
