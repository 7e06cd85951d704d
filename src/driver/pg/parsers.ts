// How `unknown` reads on node-postgres: as on a postgres.js pool with no options, whatever pg's own parsers are.
import { Buffer } from 'node:buffer'
import { sqlTypeOf, type SqlType } from '../../column/sql-types.js'
import { parseArray, type ArrayText } from '../../text/array.js'
import { parseBytes } from '../../text/bytes.js'
import { Refusal } from '../../error/refusal.js'
import { parseMoment } from '../../text/time.js'
import type { ResultColumn } from '../driver.js'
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

/** The query for the types that `learn` takes: these, and those that they are made of. */
export function typesQuery(ids: readonly number[]): string {
  return `
    with recursive used(id) as (
      select unnest('{${ids.join()}}'::oid[])
      union select greatest(typbasetype, typelem) from pg_catalog.pg_type join used on id = oid)
    select oid, typbasetype, case when typinput = 'pg_catalog.array_in'::regproc then typelem else 0 end, typdelim
    from pg_catalog.pg_type join used on id = oid`
}

const DECODED = ['int2', 'int4', 'bool']

/** The parsers of one database. Its own arrays and domains have to be learnt from the catalog. */
export class Parsers {
  private readonly byId = new Map<number, Parser>()

  columnOf({ name, dataTypeID: typeId, tableID: tableId, columnID: number }: Field): ResultColumn {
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

  /** Takes the rows of `typesQuery`. */
  learn(rows: readonly (readonly unknown[])[]): void {
    const parserOf = (id: number): Parser => {
      const [, base, element, delimiter] = rows.find(([each]) => Number(each) === id) ?? []
      if (sqlTypeOf(id).family !== 'custom') return builtInParser(sqlTypeOf(id))
      if (Number(base) > 0) return parserOf(Number(base))
      return Number(element) > 0 ? arrayParser(parserOf(Number(element)), String(delimiter)) : undefined
    }
    for (const [id] of rows) if (!this.byId.has(Number(id))) this.byId.set(Number(id), parserOf(Number(id)))
  }
}
