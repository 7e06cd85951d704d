// Finds the tables and views that were asked for, and which of their columns can be NULL.
import { adviceOn } from '../../base/names.js'
import { closestTo } from '../../base/suggest.js'
import { relationDefinitions, type RelationDefinition } from '../../catalog/definitions.js'
import { schemaListings, type SchemaListing } from '../../catalog/schema.js'
import type { Inspection } from '../../check/inspection.js'
import { NEVER, type Member } from '../../check/shape.js'
import { CommandError } from '../command.js'
import { answered, Facts, MAY_BE_NULL } from './facts.js'
import { byName } from './names.js'

/** A table or a view. */
export interface Relation {
  readonly id: number
  readonly name: string
  readonly isView: boolean
  readonly members: readonly Member[]
}

/** All that the module of a schema is made from. */
export interface Schema {
  /** In the order of their names. */
  readonly relations: readonly Relation[]
  /** The types to define even if no column has them. */
  readonly typeIds: readonly number[]
  readonly facts: Facts
}

/** Reads the named tables and views of a schema, or all of it if none is named. */
export async function readSchema(
  { context, analyser }: Inspection,
  schema: string,
  names: readonly string[],
): Promise<Schema> {
  const { relationIds, typeIds } = select(answered(await schemaListings(context)), schema, names)
  const wanted = new Set(relationIds)
  const definitions = answered(await relationDefinitions(context, relationIds)).filter(({ id }) =>
    wanted.has(id),
  )
  const viewIds = definitions.filter(({ kind }) => kind !== 'table').map(({ id }) => id)
  const analyses = answered(await analyser.analyseViews(viewIds))

  const relations = definitions.sort(byName).map((definition): Relation => {
    const { id, name, kind } = definition
    const analysis = 'why' in analyses ? undefined : analyses.get(id)
    const members = analysis && 'columns' in analysis ? analysis.columns([]) : declaredMembers(definition)
    return { id, name, isView: kind !== 'table', members }
  })
  const shapes = relations.flatMap(({ members }) => members)
  return { relations, typeIds, facts: await Facts.of(context, shapes, { typeIds, relationIds }) }
}

/** The columns of a table, or of a view that is beyond the analysis. Nothing enforces a foreign table's `not null`. */
function declaredMembers({ id, columns, isForeign }: RelationDefinition): Member[] {
  return columns
    .filter(({ isDropped }) => !isDropped)
    .map(({ name, typeId, isNotNullEverywhere }) => ({
      name,
      typeId,
      nullness: isNotNullEverywhere && !isForeign ? NEVER : MAY_BE_NULL,
      origin: { tableId: id, name },
    }))
}

function select(
  listings: readonly SchemaListing[],
  schema: string,
  names: readonly string[],
): { relationIds: number[]; typeIds: readonly number[] } {
  const listing = listings.find(({ name }) => name === schema)
  if (!listing) {
    const schemas = listings.map(({ name }) => name)
    throw new CommandError(
      `there is no schema ${JSON.stringify(schema)}; ${adviceOn(schema, schemas, 'schema')}`,
    )
  }
  if (names.length > 0)
    return { relationIds: names.map((name) => idOf(name, listing, listings)), typeIds: [] }

  const relationIds = listing.relations.filter(({ isPartition }) => !isPartition).map(({ id }) => id)
  if (relationIds.length === 0 && listing.typeIds.length === 0)
    throw new CommandError(
      `the schema ${JSON.stringify(schema)} has no table, view or type; migrate first, or name another with --schema`,
    )
  return { relationIds, typeIds: listing.typeIds }
}

function idOf(name: string, listing: SchemaListing, listings: readonly SchemaListing[]): number {
  const found = listing.relations.find((relation) => relation.name === name)
  if (found) return found.id
  const lack = `there is no table or view ${JSON.stringify(name)} in the schema ${JSON.stringify(listing.name)}`
  throw new CommandError(`${lack}; ${adviceOnTable(name, listing, listings)}`)
}

function adviceOnTable(name: string, listing: SchemaListing, listings: readonly SchemaListing[]): string {
  const names = listing.relations.map((relation) => relation.name).sort()
  for (const { name: schema, relations } of listings) {
    const meant = relations.find((relation) => [relation.name, `${schema}.${relation.name}`].includes(name))
    const isLikelier = meant && (meant.name !== name || closestTo(name, names) === undefined)
    if (isLikelier) return `did you mean --schema ${schema} ${meant.name}?`
  }
  return adviceOn(name, names, 'table')
}
