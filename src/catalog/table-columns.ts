// What a write needs to know of each column of a table.
import { CANONICAL_FORMS } from '../column/canonical-forms.js'
import type { TargetColumn } from '../column/column-type.js'
import { sqlTypeOf, vectorTypeOf } from '../column/sql-types.js'
import type { ResultColumn } from '../driver/driver.js'
import { elementParser } from '../read/containers/array.js'
import type { DriverTraits } from '../session/gateway.js'
import { quoteName } from '../text/quote.js'
import type { ColumnFacts } from './table-facts.js'
import type { TypeFacts } from './type-facts.js'
import type { Types } from './types.js'

/** A table's column. */
export interface TableColumn {
  readonly name: string
  readonly sqlName: string
  readonly target: TargetColumn
  /** The type below any domain, with no modifier, as SQL. */
  readonly baseType: string
  readonly isDomain: boolean
  /** An insert must give it a value. */
  readonly isRequired: boolean
  /** An insert that gives it no value stores NULL. */
  readonly defaultsToNull: boolean
  /** What an insert that gives it no value stores, as SQL. An identity has none. */
  readonly defaultSql: string | undefined
  /** The server makes its value, and takes none. */
  readonly isGenerated: boolean
  /** It is generated from the row's other columns. */
  readonly isComputed: boolean
  /** Its collation takes two texts for equal only if they are the same. */
  readonly isDeterministic: boolean
  /** The casts that make its values comparable with `=`, as SQL. Most types need none. */
  readonly comparedAs: string
  /** Two texts that match this are equal values only if they are the same. Most types have no such form. */
  readonly canonicalForm: RegExp | undefined
}

/** `varchar(n)` drops spaces at the end. */
const TEXT = /(?<! )$/
const FORMS: typeof CANONICAL_FORMS = { ...CANONICAL_FORMS, text: TEXT, varchar: TEXT }

/** These have no `=`, or one that compares only areas or lengths. */
const WITHOUT_EQUALITY = ['point', 'line', 'lseg', 'box', 'path', 'polygon', 'circle', 'xml', 'jsonpath']

/** Describes a column. `result` is the same column in `select *`. */
export function columnOf(
  column: ColumnFacts,
  result: ResultColumn,
  types: Types,
  driver: DriverTraits,
): TableColumn {
  const lineage = lineageOf(column.type, types)
  const base = lineage.at(-1) as TypeFacts
  const target = targetOf(column.type, column.modifier, result.parse, column.cast, types, driver)
  const notNull = column.notNull || lineage.some((type) => type.notNull)
  const hasDefault = column.default !== null || column.isIdentity
  const isDomain = lineage.length > 1
  const form = target.labels ? TEXT : FORMS[target.type.name]
  return {
    name: column.name,
    sqlName: quoteName(column.name),
    target,
    baseType: base.cast,
    isDomain,
    isRequired: notNull && !hasDefault,
    defaultsToNull: !notNull && !hasDefault,
    defaultSql: column.isGenerated ? undefined : (column.default ?? undefined),
    isGenerated: column.isGenerated,
    isComputed: column.isGenerated && !column.isIdentity,
    isDeterministic: column.isDeterministic,
    comparedAs: comparisonOf(target, base, isDomain),
    canonicalForm: column.isDeterministic ? form : undefined,
  }
}

/** A type, and for a domain the types below it. */
function lineageOf(id: number, types: Types): TypeFacts[] {
  const type = types.factsOf(id)
  return type.base === 0 ? [type] : [type, ...lineageOf(type.base, types)]
}

function comparisonOf(target: TargetColumn, base: TypeFacts, isDomain: boolean): string {
  const { name } = (target.element ?? target).type
  if (name === 'json') return `::${base.cast}::jsonb${target.element ? '[]' : ''}`
  if (lacksEquality(target)) return `::${base.cast}::text`
  // The server finds no `=` for a domain over an enum, and no type for the text of a composite.
  const isComposite = base.category === 'C'
  const isOwn = sqlTypeOf(base.id).family === 'custom'
  return isComposite || (isDomain && isOwn) ? `::${base.cast}` : ''
}

function lacksEquality({ type, element, attributes }: TargetColumn): boolean {
  if (element) return lacksEquality(element)
  if (attributes) return attributes.some(({ column }) => lacksEquality(column))
  return type.name === 'json' || WITHOUT_EQUALITY.includes(type.name)
}

function targetOf(
  id: number,
  modifier: number,
  parse: TargetColumn['parse'],
  cast: string | undefined,
  types: Types,
  driver: DriverTraits,
): TargetColumn {
  const type = types.factsOf(id)
  if (type.base !== 0) return targetOf(type.base, type.modifier, parse, cast ?? type.cast, types, driver)
  const [isEnum, isString] = [type.category === 'E', type.category === 'S']
  const isArray = type.category === 'A' && type.element !== 0
  const elementCast = cast?.endsWith('[]') ? cast.slice(0, -2) : undefined
  const { range, composite } = type
  const partOf = (partId: number, partModifier: number, partCast: string | undefined): TargetColumn =>
    targetOf(partId, partModifier, types.partOf(partId).parse, partCast, types, driver)
  return {
    type: vectorTypeOf(type.cast, type.category) ?? types.typeOf(id),
    parse,
    modifier,
    cast: isEnum || isString ? undefined : (cast ?? type.cast),
    labels: isEnum ? type.labels : undefined,
    element: isArray
      ? targetOf(type.element, modifier, elementParser(parse), elementCast, types, driver)
      : undefined,
    bound: range ? partOf(range.subtype, -1, undefined) : undefined,
    hasOwnOrder: range?.hasOwnOrder,
    attributes: composite?.attributes.map((each) => ({
      name: each.name,
      column: partOf(each.type, each.modifier, each.cast),
    })),
    delimiter: type.delimiter,
    serialize: (value) => driver.serialize(value, id),
  }
}
