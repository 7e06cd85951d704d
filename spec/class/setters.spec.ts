import assert from 'node:assert/strict'
import { test } from 'uvu'
import { ClassMapper } from '../../src/index.js'
import { assertHas, leftOf, rightOf } from '../support/either.js'

test('a setter that returns a copy in place of setting is a SetterFailed', () => {
  class Tag {
    constructor(readonly name = '') {}
    setName(name: string) {
      return new Tag(name)
    }
  }
  class Spread {
    name = ''
    setName(name: string) {
      return { ...this, name }
    }
  }
  for (const target of [Tag, class extends Tag {}, Spread])
    assertHas(leftOf(ClassMapper.of<object>(target).decode({ name: 'a' })), {
      _tag: 'SetterFailed',
      path: ['name'],
      message: /returned a copy.*construct/,
    })
})

test('a setter that sets may return anything', () => {
  class Chatty {
    values: unknown[] = []
    name = ''
    setName(name: string) {
      this.name = name
      return new Chatty()
    }
    setTag(tag: string) {
      this.values.push(tag)
      return this.values
    }
  }
  assertHas(rightOf(ClassMapper.of(Chatty).decode({ name: 'a', tag: 'b' })), { name: 'a', values: ['b'] })
})

test('a frozen class is named as the cause', () => {
  class Frozen {
    id = 0
    constructor() {
      Object.freeze(this)
    }
  }
  const error = leftOf(ClassMapper.of(Frozen, { publicFields: true }).decode({ id: 1 }))
  assertHas(error, { _tag: 'InvalidMapper', message: /freezes the instance/ })
  assert.doesNotMatch(error.message, /publicFields/)
})

test.run()
