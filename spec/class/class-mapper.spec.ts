import assert from 'node:assert/strict'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import * as D from 'io-ts/lib/Decoder.js'
import { test } from 'uvu'
import {
  array,
  ClassMapper,
  Column,
  decimal,
  field,
  ifMissing,
  int,
  json,
  keyedBy,
  literal,
  many,
  MapWith,
  Name,
  nullable,
  prefixed,
  string,
  struct,
  withDefault,
  type Mapper,
} from '../../src/index.js'
import { db, fault, list, one } from '../support/db.js'
import { assertHas, rightOf } from '../support/either.js'
import { User } from './user.js'

const plain = async (query: string, mapper: Mapper<object>) => ({ ...(await one(query, mapper)) })

test('setters are methods of one parameter and accessors, inherited ones too', async () => {
  const calls: unknown[] = []
  class Base {
    setId(id: unknown) {
      calls.push(['id', id])
      return this
    }
    set title(title: unknown) {
      calls.push(['title', title])
    }
    setName(name: unknown) {
      calls.push(['base', name])
    }
    get total() {
      return 1
    }
  }
  class Item extends Base {
    override setName(name: unknown) {
      calls.push(['name', name])
    }
    setURL = (url: unknown) => calls.push(['url', url])
    setPair(a: unknown, b: unknown) {
      calls.push([a, b])
    }
    setLevel(level = 1) {
      calls.push(['level', level])
    }
    setup(x: unknown) {
      calls.push([x])
    }
  }
  const row = { id: 1, title: 2, name: 3, url: 4, pair: 5, level: 6, up: 7, total: 8, ['__proto__']: null }
  assert.ok(rightOf(ClassMapper.of(Item).decode(row)) instanceof Item)
  assert.deepEqual(calls.splice(0), [
    ['id', 1],
    ['title', 2],
    ['name', 3],
    ['url', 4],
  ])
  rightOf(
    await db.queryForList(
      'select 6 as level, 8 as total',
      ClassMapper.of(Item, { fields: { level: int } }),
    )(),
  )
  assert.deepEqual(calls, [['level', 6]])
})

class Typed {
  n = 5
  big = 5n
  on = true
  text = 'x'
  letter = '\0'
  at = new Date()
  any: unknown = null
}
const Typeds = ClassMapper.of(Typed, { publicFields: true })

test('an initial value shows the type', async () => {
  const query =
    "select 1.5 as n, 7 as big, false as on, 'a' as text, 'b' as letter, date '2024-01-01' as at, 9::int8 as any"
  assert.deepEqual(await plain(query, Typeds), {
    n: 1.5,
    big: 7n,
    on: false,
    text: 'a',
    letter: 'b',
    at: new Date('2024-01-01'),
    any: '9',
  })
  assertHas(await fault('select 9007199254740993::int8 as n', Typeds), { _tag: 'TypeMismatch' })
  assertHas(await fault("select 'ab' as letter", Typeds), { expected: 'char' })
})

test("NULL gives the type's zero, not the initial value", async () => {
  const query =
    'select null::int as n, null::int as big, null::bool as on, null as text, null as letter, null::date as at, null as any'
  assert.deepEqual(await plain(query, Typeds), {
    n: 0,
    big: 0n,
    on: false,
    text: '',
    letter: '\0',
    at: null,
    any: null,
  })
})

test('the initial value is seen through a getter or a field', async () => {
  class Hidden {
    #a = 0
    #b = false
    #c = 0n
    _d = 0
    e = 0
    getA() {
      return this.#a
    }
    setA(a: number) {
      this.#a = a
    }
    isB() {
      return this.#b
    }
    setB(b: boolean) {
      this.#b = b
    }
    get c() {
      return this.#c
    }
    set c(c: bigint) {
      this.#c = c
    }
    setD(d: number) {
      this._d = d
    }
    getE(): number {
      throw new Error('not loaded')
    }
    setE(e: number) {
      this.e = e
    }
  }
  const error = await fault("select '' as a, '' as b, '' as c, '' as d, '' as e", ClassMapper.of(Hidden))
  assert.ok('also' in error)
  assert.deepEqual(
    [error, ...error.also].map((each) => 'expected' in each && each.expected),
    ['double', 'boolean', 'long', 'double', 'double'],
  )
})

test('a declared type with no zero refuses NULL in a primitive, and a declared string is an object', async () => {
  class Order {
    @Column(literal('new', 'paid')) state = 'new'
    @Column(decimal) price = '0'
    @Column(D.string) note = ''
    @Column(string) tag?: string | null
    @Column(int) count: number | null = null
  }
  for (const column of ['null as state', 'null::numeric as price', 'null as note']) {
    assertHas(await fault(`select ${column}`, ClassMapper.of(Order)), {
      _tag: 'TypeMismatch',
      actual: 'NULL',
      message: /start as null/,
    })
  }
  assertHas(await one('select null as tag, null::int as count', ClassMapper.of(Order)), {
    tag: null,
    count: null,
  })
})

test('@MapWith gets the declared or the unknown value, never NULL, and must keep a primitive its kind', async () => {
  const kind = (value: unknown) => E.right(typeof value)
  class Converted {
    @MapWith(kind) a = 'x'
    @MapWith(kind) @Column(int) b = 'x'
    @MapWith(kind) @Column(int) c?: string | null
    @MapWith(kind) @Column(nullable(field(int))) d?: string | null
    @MapWith(kind) wrong = 0
  }
  const mapper = ClassMapper.of(Converted)
  const all = (value: string) => `select ${value} as a, ${value} as b, ${value} as c, ${value} as d`
  assert.deepEqual(await plain(all('1::int8'), mapper), {
    a: 'string',
    b: 'number',
    c: 'number',
    d: 'number',
    wrong: 0,
  })
  assert.deepEqual(await plain(all('null::int8'), mapper), { a: '', b: '', c: null, d: null, wrong: 0 })
  assertHas(await fault(`${all('1')}, 1 as wrong`, mapper), {
    _tag: 'TypeMismatch',
    expected: 'number',
    actual: 'string',
    path: ['wrong'],
  })
})

test("a mapper replaces the rules, and an entry of fields all of the property's decorators", async () => {
  const mapper = ClassMapper.of(User, {
    fields: { points: pipe(field(int), withDefault(-1)), name: string, id: undefined },
  })
  assertHas(await one("select null::int as points, 'a' as name, 'b' as username", mapper), {
    points: -1,
    name: 'a',
  })
  assertHas(await fault('select 1 as id', mapper), { _tag: 'MissingColumn', path: ['points'] })
})

test('strict finds a typo, and so does a result that fills nothing', async () => {
  class Place {
    setId(id: number) {
      void id
    }
    setCity(city: string) {
      void city
    }
  }
  const query = "select 1 as id, 'Oslo' as ctiy"
  assert.ok((await one(query, ClassMapper.of(Place))) instanceof Place)
  assertHas(await fault(query, ClassMapper.of(Place, { strict: true })), {
    _tag: 'MissingColumn',
    message: /did you mean "ctiy"/,
  })
  assertHas(await fault('select 1 as x', ClassMapper.of(Place)), {
    _tag: 'MissingColumn',
    message: /\(id, city\).*"x"/,
  })
  assert.equal(await one('select 1 as x', ifMissing(null)(ClassMapper.of(Place))), null)
})

test('a class with nothing to fill names the ways out', async () => {
  assertHas(await fault('select 1 as n', ClassMapper.of(Typed)), {
    _tag: 'InvalidMapper',
    message: /setters.*decorate.*fields.*publicFields/,
  })
})

test("publicFields leaves a setter's field, functions and underscored names alone", async () => {
  class Mixed {
    id = 0
    userId = 0
    _secret = 0
    onChange = Math.abs
    setUserID(id: number) {
      this.userId = id * 10
    }
  }
  const query = 'select 1 as id, 2 as user_id, 3 as secret, 4 as on_change'
  assert.deepEqual(await plain(query, ClassMapper.of(Mixed, { publicFields: true })), {
    id: 1,
    userId: 20,
    _secret: 0,
    onChange: Math.abs,
  })
})

test("a decorator on a setter's field speaks for the setter", async () => {
  class Backed {
    @Name('x') _a = 0
    set a(a: number) {
      this._a = a * 10
    }
  }
  assert.deepEqual(await plain('select 1 as x', ClassMapper.of(Backed)), { _a: 10 })
})

test('a throwing setter or constructor is a SetterFailed', async () => {
  const cause = new Error('boom')
  let isBroken = false
  class Touchy {
    constructor() {
      if (isBroken) throw cause
    }
    setMissing(n: number) {
      void n
    }
    setId(id: number) {
      void id
    }
    setAge(age: number) {
      if (age < 0) throw cause
    }
  }
  const mapper = ClassMapper.of(Touchy)
  assertHas(await fault('select 1 as id, unnest(array[1, -1]) as age', mapper), {
    _tag: 'SetterFailed',
    cause,
    row: 1,
    path: ['age'],
    column: 'age',
  })
  isBroken = true
  assertHas(await fault('select 1 as id', mapper), {
    _tag: 'SetterFailed',
    cause,
    path: [],
    message: /constructor/,
  })
})

test("instances nest, fold and sit in JSON, and a list's setter runs once", async () => {
  const Users = pipe(ClassMapper.of(User), keyedBy('id'))
  class Team {
    @Column(int) id = 0
    lists: number[][] = []
    @Column(many(prefixed('u_')(Users)))
    setMembers(members: User[]) {
      this.lists.push(members.map((member) => member.getId()))
    }
  }
  const Teams = pipe(ClassMapper.of(Team), keyedBy('id'))
  const query = 'select * from (values (1, 7), (2, null), (1, 8)) t(id, u_id)'
  const teams = await list(query, Teams)
  assert.deepEqual(
    teams.map(({ lists }) => lists),
    [[[7, 8]], [[]]],
  )
  assert.deepEqual(
    await one(`select json_agg(t) as teams from (${query}) t`, struct({ teams: field(json(array(Teams))) })),
    { teams },
  )
  assertHas(await fault('select null::int as id', Users), { _tag: 'TypeMismatch', actual: 'NULL' })
  assertHas(await fault('select 1 as points', Users), { _tag: 'MissingColumn', column: 'id' })
})

test('a class may hold itself in JSON, but not in a row', async () => {
  class Tree {
    id = 0
    children: Tree[] = []
  }
  class Loop {
    next: unknown
  }
  // This is how an experimental decorator is applied, once its class exists.
  Column(array(ClassMapper.of(Tree)))(Tree.prototype, 'children')
  Column(int)(Tree.prototype, 'id')
  Column(ClassMapper.of(Loop))(Loop.prototype, 'next')
  const deep = `select (repeat('{"id":1,"children":[', 500) || repeat(']}', 500))::json`
  const root = rightOf(await db.queryForObject(deep, field(json(ClassMapper.of(Tree))))())
  let depth = 0
  for (let tree: Tree | undefined = root; tree; tree = tree.children[0]) depth++
  assert.equal(depth, 500)
  assertHas(await fault('select 1', ClassMapper.of(Loop)), {
    _tag: 'InvalidMapper',
    message: /contains itself/,
  })
})

test('a method with parameters, or an async one, is no getter', async () => {
  class Ticket {
    status: string | null = null
    setStatus(status: string | null) {
      this.status = status
    }
    isStatus(status: string) {
      return this.status === status
    }
    async getStatus() {
      throw new Error('not loaded')
    }
  }
  assert.deepEqual(
    (await list("select unnest(array['open', null]) as status", ClassMapper.of(Ticket))).map(
      ({ status }) => status,
    ),
    ['open', null],
  )
})

test.run()
