// What ClassMapper finds out about a class, with no query.
import assert from 'node:assert/strict'
import { test } from 'uvu'
import {
  attempt,
  ClassMapper,
  Column,
  decodeAll,
  field,
  int,
  json,
  keyedBy,
  many,
  Name,
  Skip,
  struct,
} from '../../src/index.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

test('the constructor runs once for each row, and once more', () => {
  let runs = 0
  class Counted {
    constructor() {
      runs++
    }
    setId(id: number) {
      void id
    }
  }
  for (const strict of [true, false])
    rightOf(decodeAll(ClassMapper.of(Counted, { strict }))([{ id: 1 }, { id: 2 }]))
  assert.equal(runs, 5)
  assert.equal(ClassMapper.of(Counted), ClassMapper.of(Counted))
})

test('a decorator that can have no effect is an InvalidMapper', () => {
  class Static {
    @Name('x') static id = 0
  }
  class Private {
    @Name('x') #id = 0
    getId() {
      return this.#id
    }
  }
  class Getter {
    @Name('x') get id() {
      return 0
    }
  }
  class Method {
    @Name('x') load(id: number) {
      void id
    }
  }
  for (const [target, message] of [
    [Static, /not a member of an instance/],
    [Private, /private/],
    [Getter, /cannot be assigned/],
    [Method, /no setter or field/],
  ] as const) {
    assertHas(leftOf(ClassMapper.of<object>(target).decode({ x: 1 })), { _tag: 'InvalidMapper', message })
  }
})

test('@Skip holds behind a Proxy, and on the field of a setter with an acronym', () => {
  class Guarded {
    @Column(int) id = 0
    @Skip url = 'kept'
    constructor() {
      return new Proxy(this, {})
    }
    setURL(url: string) {
      this.url = url
    }
  }
  assert.deepEqual(
    { ...rightOf(ClassMapper.of(Guarded).decode({ id: 1, url: 'lost' })) },
    { id: 1, url: 'kept' },
  )
  assert.throws(() => Skip(), /no parentheses/)
})

test('a recursive mapper that runs out of stack gives a Left', () => {
  class Chain {
    next: unknown
  }
  Column(attempt(field(json(ClassMapper.of(Chain)))))(Chain.prototype, 'next')
  const cycle = { next: {} }
  cycle.next = cycle
  for (const mapper of [
    ClassMapper.of(Chain),
    keyedBy('id')(struct({ id: field(int), all: many(field('id', int)), chain: ClassMapper.of(Chain) })),
  ]) {
    assertHas(leftOf<unknown>(mapper.decode({ id: 1, next: cycle })), {
      _tag: 'ConversionFailed',
      cause: /RangeError/,
    })
  }
})

test.run()
