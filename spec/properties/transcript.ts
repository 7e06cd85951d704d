// Prints what seeded mappers make of seeded rows, a line each.
import { inspect } from 'node:util'
import fc from 'fast-check'
import { decodeAll } from '../../src/index.js'
import { mappers, rows } from './mappers.js'

for (const [mapper, objects] of fc.sample(fc.tuple(mappers, rows), { seed: 7, numRuns: 1000 })) {
  console.log(inspect(decodeAll(mapper)(objects), { depth: null, compact: true, breakLength: Infinity }))
}
