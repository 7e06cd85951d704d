// One face for everything that reads a cell: scalars, io-ts decoders, and `array` and `json`.
import { Refusal, scalarOf, type ColumnType, type Scalar } from '../column/column-type.js'
import { scalarOfDecoder } from '../column/io-ts.js'
import type { Family } from '../column/sql-types.js'
import type { Column, ReadCell, Scope } from './binding.js'
import { Recipe } from './recipe.js'

/** A column type, as `field` uses it. */
export interface CellType extends Pick<Scalar<unknown>, 'name' | 'zero' | 'families'> {
  readonly recipe: Recipe
  readonly bind: (scope: Scope, column: Column) => ReadCell
  /** It fits the inner dimensions of a SQL array, whatever the elements are. */
  readonly readsDimensions?: boolean
  /** The families in which it takes the text `null` for NULL. */
  readonly readsJsonIn?: readonly Family[]
}

class Container {
  constructor(readonly type: CellType) {
    Object.freeze(this)
  }
}

/** Makes a column type that has a mapper inside. */
export function containerType<A>(type: CellType): ColumnType<A> {
  return new Container(Object.freeze(type)) as unknown as ColumnType<A>
}

/** What a column type or an io-ts decoder reads with. Rule out mappers first: they have `decode` too. */
export function cellTypeOf(reader: unknown): CellType | undefined {
  if (reader instanceof Container) return reader.type
  const scalar = scalarOf(reader) ?? scalarOfDecoder(reader)
  if (!scalar) return undefined
  const { name, zero, families, madeOf = [] } = scalar
  const recipe = new Recipe(['scalar', name, ...madeOf])
  return { name, zero, families, recipe, bind: (scope, column) => bindScalar(scalar, scope, column) }
}

/** An element of a SQL array is an array itself. */
export const MORE_DIMENSIONS = new Refusal('a further dimension', 'nest another array(...)')

function bindScalar(scalar: Scalar<unknown>, { layout }: Scope, { type, parse }: Column): ReadCell {
  if (!type) return (layout.source === 'json' && scalar.fromJson) || scalar.fromValue
  const read = scalar.fromServer({ type, parse }) as (cell: unknown) => unknown
  if (!layout.isElement) return read
  // An array's elements are all text, also where a column of their type would not be.
  const { wireForm } = type
  return (element: unknown) => {
    if (typeof element !== 'string') return MORE_DIMENSIONS
    return read(!wireForm ? element : wireForm === 'number' ? Number(element) : element === 't')
  }
}
