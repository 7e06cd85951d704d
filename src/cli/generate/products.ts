// Puts columns together as a struct or as a class.
import type { Nullness } from '../../check/shape.js'
import { positionsOf } from '../../base/names.js'
import { argumentsOf, braces, call, code, imported, importedType, type Group, type Item } from './code.js'
import { propertyNames } from './names.js'
import type { Block } from './print.js'
import type { Reader } from './scalars.js'
import { docComment, stringLiteral } from './text.js'

/** A column, an attribute or a member of a JSON object, with its column type. */
export interface Column {
  readonly name: string
  readonly nullness: Nullness
  readonly reader: Reader
  readonly comment?: string | null
  readonly hasDefault?: boolean
}

/** A property, with the mapper of its column. */
export interface Property {
  readonly name: string
  readonly column: Column
  readonly mapper: Reader
}

/** The exports for one kind of row. A struct and its type share a name, but a class and its mapper cannot. */
export interface RowNames {
  readonly type: string
  readonly mapper: string
}

const JSON_ADVICE =
  '// unknown rounds large numbers. To type this JSON and keep them, use json(struct({ … })).'

/** The mapper of one column, which is named only if `name` is given. */
export function fieldOf(reader: Reader, nullness: Nullness, name?: string): Reader {
  const { type, isUntypedJson } = reader
  const field = call('field', ...(name === undefined ? [] : [stringLiteral(name)]), reader.code)
  if (nullness.is === 'never') return { code: field, type, isUntypedJson }
  const isUnion = type !== 'unknown'
  return {
    code: call('nullable', field),
    type: isUnion ? code`${type} | null` : type,
    isUnion,
    isUntypedJson,
  }
}

/** What stands inside `array` or `record`. It needs `field` only to take NULL. */
export function elementOf(reader: Reader, nullness: Nullness): Reader {
  return nullness.is === 'never'
    ? { ...reader, code: reader.document ?? reader.code }
    : fieldOf(reader, nullness)
}

/** A property for each column. Its column is named where matching would not find it, and counted where no name would. */
export function propertiesOf(columns: readonly Column[], isOfClass: boolean): Property[] {
  const names = propertyNames(
    columns.map(({ name }) => name),
    isOfClass,
  )
  return columns.map((column, position) => {
    const name = names[position] as string
    const { reader, nullness } = column
    const finds = (by: string, isExplicit: boolean): boolean =>
      positionsOf(columns, by, isExplicit).join() === String(position)
    if (finds(name, false)) return { name, column, mapper: fieldOf(reader, nullness) }
    if (finds(column.name, true)) return { name, column, mapper: fieldOf(reader, nullness, column.name) }
    const field = fieldOf(reader, nullness)
    const placed = code`${call('at', String(position))}${argumentsOf(field.code)}`
    return { name, column, mapper: { ...field, code: placed } }
  })
}

function entryOf({ name, mapper }: Property, comments: readonly string[]): Item {
  return {
    code: code`${name}: ${mapper.code}`,
    comments: mapper.isUntypedJson ? [JSON_ADVICE, ...comments] : comments,
  }
}

/** A struct of the properties. */
export function structOf(properties: readonly Property[], layout?: Group['layout']): Reader {
  const entries = properties.map((property) => entryOf(property, docComment(property.column.comment)))
  const types = properties.map(({ name, mapper }) => ({ code: code`${name}: ${mapper.type}` }))
  return { code: call('struct', braces(entries, layout)), type: braces(types) }
}

/** The definition of a mapper and its type. `ClassMapper` needs a property to fill, so a row of none is a struct. */
export function rowBlocks(
  names: RowNames,
  properties: readonly Property[],
  asClass: boolean,
  comment?: string | null,
): Block[] {
  const comments = docComment(comment)
  if (!asClass || properties.length === 0) {
    const mapper = code`export const ${names.mapper} = ${structOf(properties, 'lines').code}`
    const type = code`export type ${names.type} = ${importedType('TypeOf')}<typeof ${names.mapper}>`
    return [[{ code: mapper, comments }, { code: type }]]
  }
  // A whole mapper in `fields` needs no decorator, and keeps ClassMapper from turning NULL into zero.
  const entries = properties.map((property) => entryOf(property, []))
  const options = braces([{ code: code`fields: ${braces(entries, 'lines')}` }])
  const mapper = code`${imported('ClassMapper')}.of${argumentsOf(names.type, options)}`
  return [
    [{ code: code`export class ${names.type} ${braces(properties.map(classField), 'class')}`, comments }],
    [{ code: code`export const ${names.mapper} = ${mapper}` }],
  ]
}

/** A field starts as `null` only where an insert without it would store NULL too. */
function classField({ name, column, mapper: { type } }: Property): Item {
  const startsAsNull = column.nullness.is !== 'never' && !column.hasDefault
  const field = startsAsNull ? code`${name}: ${type} = null` : code`${name}!: ${type}`
  return { code: field, comments: docComment(column.comment) }
}
