// Looks up all that the catalog says of the types and the stored columns behind some values.
import { schemaRelations, type SchemaColumn, type SchemaRelation } from '../../catalog/schema.js'
import { schemaTypes, type SchemaType } from '../../catalog/schema-types.js'
import { withAllParts, type Nullness, type Shape } from '../../check/shape.js'
import { draw } from '../../error/draw.js'
import type { DbError } from '../../error/errors.js'
import type { Context } from '../../session/session.js'
import { CommandError } from '../command.js'

/** For a value that nothing keeps from being NULL. */
export const MAY_BE_NULL: Nullness = { is: 'unknown', why: 'nothing rules NULL out' }

/** An answer of the catalog. A failure ends the command. */
export function answered<A>(answer: A | DbError): Exclude<A, DbError> {
  if ('_tag' in Object(answer))
    throw new CommandError(`could not read the schema: ${draw(answer as DbError)}`)
  return answer as Exclude<A, DbError>
}

/** Types and relations by their ids. */
export class Facts {
  private constructor(
    readonly types: ReadonlyMap<number, SchemaType>,
    readonly relations: ReadonlyMap<number, SchemaRelation>,
  ) {}

  /** Looks up these types and relations, and whatever the shapes refer to, in two requests. */
  static async of(
    context: Context,
    shapes: readonly Shape[],
    { typeIds = [], relationIds = [] }: { typeIds?: readonly number[]; relationIds?: readonly number[] },
  ): Promise<Facts> {
    const all = shapes.flatMap(withAllParts)
    const wantedTypes = new Set([...typeIds, ...all.flatMap(({ typeId }) => typeId ?? [])])
    const types = answered(await schemaTypes(context, [...wantedTypes]))
    const wantedRelations = new Set([
      ...relationIds,
      ...all.flatMap(({ origin }) => origin?.tableId ?? []),
      ...types.map(({ relationId }) => relationId),
    ])
    const relations = answered(await schemaRelations(context, [...wantedRelations]))
    return new Facts(byId(types), byId(relations))
  }

  /** A type, and for a domain the types below it. */
  lineageOf(id: number | undefined): SchemaType[] {
    const type = this.types.get(id ?? 0)
    if (!type) return []
    return type.kind === 'domain' ? [type, ...this.lineageOf(type.innerId)] : [type]
  }

  /** The stored column whose values a shape passes on. */
  originOf({ origin }: Shape): SchemaColumn | undefined {
    return origin && this.relations.get(origin.tableId)?.columns.find(({ name }) => name === origin.name)
  }
}

/** Things by their ids. */
export function byId<A extends { readonly id: number }>(all: readonly A[]): Map<number, A> {
  return new Map(all.map((each) => [each.id, each]))
}
