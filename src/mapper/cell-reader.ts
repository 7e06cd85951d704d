// Everything that users may give as the type of a cell.
import type { Type } from 'io-ts'
import type { Decoder } from 'io-ts/lib/Decoder.js'
import { mark } from '../base/copies.js'
import { scalarOf, type ColumnType } from '../column/column-type.js'
import { scalarOfDecoder } from '../column/io-ts.js'
import { scalarOfSchema, type StandardSchema } from '../column/standard-schema.js'
import type { CellType, Container } from '../tree/node.js'

/** What reads one cell: a column type, an io-ts decoder or codec, or a Standard Schema. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a codec's output type is invariant
export type CellReader<A> = ColumnType<A> | Decoder<unknown, A> | Type<A, any, unknown> | StandardSchema<A>

class ContainerType {
  constructor(readonly container: Container) {
    Object.freeze(this)
  }
}
mark(ContainerType.prototype, 'a column type')

/** Makes a column type that has a mapper inside. */
export function containerType<A>(container: Container): ColumnType<A> {
  return new ContainerType(container) as unknown as ColumnType<A>
}

/** The cell type of a `CellReader`, or `undefined`. Rule out mappers first: they have `decode` too. */
export function cellTypeOf(reader: unknown): CellType | undefined {
  if (reader instanceof ContainerType) return reader.container
  // A schema comes before a decoder, since Zod's have a `decode` too.
  const scalar = scalarOf(reader) ?? scalarOfSchema(reader) ?? scalarOfDecoder(reader)
  return scalar && { _tag: 'scalar', scalar }
}
