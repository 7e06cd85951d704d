// How `unknown` reads on node-postgres: as on a postgres.js pool with no options, whatever pg's own parsers are.
import { Buffer } from 'node:buffer'
import { BoundedMap } from '../../base/bounded-map.js'
import { sqlTypeOf, type SqlType } from '../../column/sql-types.js'
import { parseArray, type ArrayText } from '../../text/array.js'
import { parseBytes } from '../../text/bytes.js'
import { Refusal } from '../../error/refusal.js'
import { parseMoment } from '../../text/time.js'
import type { ResultColumn, TypeFacts } from '../driver.js'
import type { Field } from './types.js'

type Parser = ResultColumn['parse']

function orThrow<A>(parsed: A | Refusal): A {
  if (parsed instanceof Refusal) throw new SyntaxError(parsed.found)
  return parsed
}

function parseDate(text: string): Date | number {
  if (text.endsWith('infinity')) return text.startsWith('-') ? -Infinity : Infinity
  const moment = parseMoment(text)
  return new Date(moment ? moment.seconds * 1000 + Math.floor(moment.micros / 1000) : NaN)
}

const BY_FAMILY: Partial<Record<SqlType['family'], Parser>> = {
  integer: Number,
  float: Number,
  boolean: (text) => text.startsWith('t'),
  date: parseDate,
  timestamp: parseDate,
  bytes: (text) => Buffer.from(orThrow(parseBytes(text))),
  json: (text): unknown => JSON.parse(text),
}

function arrayParser(parse: Parser, delimiter: string): Parser {
  const valueOf = (item: ArrayText[number]): unknown =>
    Array.isArray(item) ? item.map(valueOf) : item !== null && parse ? parse(item) : item
  return (text) => valueOf(orThrow(parseArray(text, delimiter)))
}

function builtInParser({ name, family, element }: SqlType): Parser {
  if (element) return arrayParser(builtInParser(element), element.name === 'box' ? ';' : ',')
  return name === 'int8' ? undefined : BY_FAMILY[family]
}

/** The parser of a type. `types` has what the catalog says of it, and of all that it is made of. */
export function parserOf(id: number, types: readonly TypeFacts[]): Parser {
  const type = sqlTypeOf(id)
  if (type.family !== 'custom') return builtInParser(type)
  const facts = types.find((each) => each.id === id)
  if (facts?.base) return parserOf(facts.base, types)
  return facts?.element ? arrayParser(parserOf(facts.element, types), facts.delimiter) : undefined
}

const DECODED = ['int2', 'int4', 'bool']

const [MOST_TEXTS, LONGEST_TEXT] = [1000, 10_000]

/** The columns of a result, as the server and as rowfold describe them. */
export interface Description {
  readonly fields: readonly Field[]
  readonly columns: readonly ResultColumn[]
  /** The positions of the columns that are `isDecoded`. */
  readonly decoded: readonly number[]
}

/** The description of a statement that gives no rows. */
export const NO_COLUMNS: Description = { fields: [], columns: [], decoded: [] }

function isSameField(a: Field, b: Field | undefined): boolean {
  return (
    a.name === b?.name &&
    a.dataTypeID === b.dataTypeID &&
    a.tableID === b.tableID &&
    a.columnID === b.columnID
  )
}

function areSame(a: readonly Field[], b: readonly Field[]): boolean {
  return a.length === b.length && a.every((field, position) => isSameField(field, b[position]))
}

/** The parsers of one database. Its own arrays and domains have to be learnt from the catalog. */
export class Parsers {
  private readonly byId = new Map<number, Parser>()
  private readonly byText = new BoundedMap<string, Description>(MOST_TEXTS)

  /** It is the same object for as long as a text gives the same columns. */
  descriptionOf(text: string, fields: readonly Field[]): Description {
    const known = this.byText.get(text)
    if (known && areSame(known.fields, fields)) return known
    const columns = fields.map((field) => this.columnOf(field))
    const decoded = columns.flatMap(({ isDecoded }, position) => (isDecoded ? position : []))
    const description = { fields, columns, decoded }
    if (text.length <= LONGEST_TEXT) this.byText.set(text, description)
    return description
  }

  private columnOf({ name, dataTypeID: typeId, tableID: tableId, columnID: number }: Field): ResultColumn {
    const type = sqlTypeOf(typeId)
    if (type.family !== 'custom' && !this.byId.has(typeId)) this.byId.set(typeId, builtInParser(type))
    // pg reads the ids with a sign.
    return {
      name,
      typeId,
      tableId: tableId >>> 0,
      number,
      parse: this.byId.get(typeId),
      isDecoded: DECODED.includes(type.name),
      isUnresolved: !this.byId.has(typeId),
    }
  }

  /** Learns the columns' types, and gives the columns with their parsers. */
  resolve(columns: readonly ResultColumn[], types: readonly TypeFacts[]): readonly ResultColumn[] {
    // The descriptions so far call these types unresolved.
    if (columns.some(({ typeId }) => !this.byId.has(typeId))) this.byText.clear()
    return columns.map((column) => {
      if (!column.isUnresolved) return column
      if (!this.byId.has(column.typeId)) this.byId.set(column.typeId, parserOf(column.typeId, types))
      return { ...column, parse: this.byId.get(column.typeId), isUnresolved: false }
    })
  }
}
