// Generated mappers and rows, for the properties that hold of any mapper.
import fc from 'fast-check'
import * as E from 'fp-ts/lib/Either.js'
import * as z from 'zod'
import * as r from '../../src/index.js'

const name = fc.constantFrom('a', 'b', 'c', '__proto__')
const cell = fc.oneof({ arbitrary: fc.nat(3), weight: 12 }, fc.constantFrom(null, 'x'))

export const rows = fc.array(
  fc.tuple(cell, cell, cell).map(([a, b, c]) => ({ a, b, c, ['__proto__']: a })),
  { minLength: 1, maxLength: 4 },
)

class Holder {
  @r.Column(r.int) a = 0
  b: unknown
  setB(b: unknown) {
    if (b === 3) throw new Error('three')
    this.b = b
  }
}

class Point {
  constructor(
    readonly a: unknown,
    readonly rest?: unknown,
  ) {
    if (a === 3) throw new Error('three')
  }
}

const small = z.number().max(2)
const refuseTwo = (value: unknown) => (value === 2 ? E.left('two') : E.right([value]))

export const { mappers } = fc.letrec<{ mappers: r.Mapper<unknown> }>((tie) => ({
  mappers: fc.oneof(
    { maxDepth: 3 },
    name.map((column) => r.field(column, r.int)),
    fc.constant(r.skip('skipped')),
    fc.dictionary(name, tie('mappers'), { maxKeys: 3 }).map(r.struct),
    fc.array(tie('mappers'), { maxLength: 3 }).map((items) => r.tuple(...items)),
    tie('mappers').map((b) => r.ClassMapper.of(Holder, { fields: { b } })),
    tie('mappers').map((b) => r.keyedBy('a')(r.struct({ a: r.field(r.int), b, c: r.many(r.field(r.int)) }))),
    name.map((column) => r.field(column, small)),
    fc.tuple(tie('mappers'), tie('mappers')).map(([a, b]) => r.construct(Point, ['a', a], r.struct({ b }))),
    fc
      .tuple(tie('mappers'), fc.dictionary(name, tie('mappers'), { maxKeys: 2 }))
      .map(([b, added]) => r.extend(added)(r.keyedBy('a')(r.struct({ a: r.field(r.int), b })))),
    tie('mappers').map((inner) => r.lazy(() => inner)),
    tie('mappers').map(r.fromTable('t')),
    tie('mappers').map(r.option),
    tie('mappers').map(r.nullable),
    tie('mappers').map(r.attempt),
    tie('mappers').map(r.mapWith(refuseTwo)),
  ),
}))
