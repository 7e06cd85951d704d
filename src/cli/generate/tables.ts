// The module for a schema: its types, and then a mapper, its type and a `table` for each table and view.
import type { SchemaColumn, SchemaRelation } from '../../catalog/schema.js'
import type { Member } from '../../check/shape.js'
import { CommandError } from '../command.js'
import { braces, call, code, list, type Item } from './code.js'
import { Definitions, type Style } from './definitions.js'
import type { Facts } from './facts.js'
import { exportNames, Namespace, pascalCase } from './names.js'
import type { Block } from './print.js'
import { propertiesOf, rowBlocks, type RowNames } from './products.js'
import type { Relation, Schema } from './read-schema.js'
import { columnOf } from './readers.js'
import { docComment, stringLiteral } from './text.js'

interface TableNames extends RowNames {
  readonly table: string
}

/** What an insert does about a column. */
type Role = 'generated' | 'optional' | 'required'

/** The statements of the module. */
export function schemaBlocks({ relations, typeIds, facts }: Schema, style: Style): Block[] {
  const exports = exportNames()
  const names = namesOf(relations, exports, style)
  const definitions = new Definitions(facts, exports, style)
  definitions.include(typeIds)
  const tables = relations.flatMap((relation, index) =>
    tableBlocks(relation, names[index] as TableNames, definitions, style),
  )
  return [...definitions.blocks, ...tables]
}

function namesOf(relations: readonly Relation[], exports: Namespace, { asClasses }: Style): TableNames[] {
  const stems = new Namespace([]).claimAll(
    relations.map(({ name }) => ({ source: name, name: pascalCase(name, 'Unnamed') })),
  )
  const rows = stems.map((stem) => {
    const type = exports.claim(`${stem}Row`)
    return { type, mapper: asClasses ? exports.claim(`${stem}Mapper`) : type }
  })
  const tables = exports.claimAll(stems.map((name) => ({ source: name, name, otherwise: `${name}Table` })))
  return rows.map((row, index) => ({ ...row, table: tables[index] as string }))
}

function tableBlocks(relation: Relation, names: TableNames, definitions: Definitions, style: Style): Block[] {
  const { facts } = definitions
  const stored = facts.relations.get(relation.id)
  if (stored?.columns.length !== relation.members.length)
    throw new CommandError(
      `${JSON.stringify(relation.name)} was changed while it was read; run the command again`,
    )

  const columns = relation.members.map((member, index) => {
    const column = stored.columns[index] as SchemaColumn
    const isInKey = stored.key.includes(member.name)
    const role = relation.isView ? roleInView(stored, column, member, facts) : roleOf(column, facts)
    const hasDefault = column.hasDefault || facts.originOf(member)?.hasDefault === true
    return { ...columnOf(member, definitions, { isInKey }), comment: column.comment, hasDefault, role }
  })
  const properties = propertiesOf(columns, style.asClasses)
  const withRole = (role: Role): string[] =>
    properties.filter((_, index) => columns[index]?.role === role).map(({ name }) => name)
  const key = stored.key.flatMap((name) => properties.find(({ column }) => column.name === name)?.name ?? [])

  const options = [
    ...schemaOption(stored, style),
    ...listOption('key', key),
    ...listOption('generated', withRole('generated')),
    ...listOption('optional', withRole('optional')),
  ]
  const table = call(
    'table',
    stringLiteral(relation.name),
    names.mapper,
    ...(options.length > 0 ? [braces(options)] : []),
  )
  return [
    ...rowBlocks(names, properties, style.asClasses, stored.comment),
    [{ code: code`export const ${names.table} = ${table}`, comments: docComment(stored.comment) }],
  ]
}

/** A table of `public` is left to the `search_path`, if that finds it. */
function schemaOption({ isVisible }: SchemaRelation, { schema }: Style): Item[] {
  return schema === 'public' && isVisible ? [] : [{ code: `schema: ${stringLiteral(schema)}` }]
}

function listOption(option: string, properties: readonly string[]): Item[] {
  return properties.length > 0 ? [{ code: code`${option}: ${list(properties.map(stringLiteral))}` }] : []
}

function roleOf(column: SchemaColumn, facts: Facts): Role {
  if (column.isGenerated) return 'generated'
  const isNotNull = [column, ...facts.lineageOf(column.typeId)].some((each) => each.isDeclaredNotNull)
  return isNotNull && !column.hasDefault ? 'required' : 'optional'
}

/** A view that can be written through hands each column on to its table, unless it computes it or has a default for it. */
function roleInView(view: SchemaRelation, column: SchemaColumn, member: Member, facts: Facts): Role {
  if (!view.isWritableView) return 'required'
  const origin = facts.originOf(member)
  if (column.isGenerated || origin?.isGenerated) return 'generated'
  if (column.hasDefault) return 'optional'
  const isOptional = origin && [origin, column].every((each) => roleOf(each, facts) === 'optional')
  return isOptional ? 'optional' : 'required'
}
