// Generated mappers and rows, for the properties that hold of any mapper.
import fc from 'fast-check'
import * as E from 'fp-ts/lib/Either.js'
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
    tie('mappers').map(r.nullable),
    tie('mappers').map(r.attempt),
    tie('mappers').map(r.mapWith(refuseTwo)),
  ),
}))
