import { scalarOf, type Scalar } from '../column/column-type.js'
import { string } from '../column/text.js'
import type { Field } from './node.js'

/** The field that a sum's tag is read and written with. */
export const TAG: Field = {
  _tag: 'field',
  type: { _tag: 'scalar', scalar: scalarOf(string) as Scalar<unknown> },
  nullAdvice: 'use nullable or withDefault',
}
