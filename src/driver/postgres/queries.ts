// Makes the driver's query for a statement.
import { BoundedMap } from '../../base/bounded-map.js'
import { ExactText, type Statement } from '../driver.js'
import type { Query, Sql } from './types.js'

const SIMPLE = { prepare: false, simple: true }
const PREPARED = { prepare: true, simple: false }
const UNPREPARED = { prepare: false, simple: false }
/** The server infers the type of such a value, and no serializer of the pool touches it. */
const UNKNOWN = 705
/** As many statements as the driver keeps. */
const MOST_TEXTS = 2000

/** The queries of one pool. */
export class Queries {
  /** Counts the times that the server has called a prepared statement stale. */
  generation = 0
  private suffix = ''
  private readonly templates = new BoundedMap<string, readonly string[]>(MOST_TEXTS)

  /**
   * Has all statements prepared anew on every connection, by changing their text, unless that has happened since this
   * generation. The driver itself keeps a stale statement if only a name or a length has changed.
   */
  renew(staleGeneration: number): void {
    if (this.generation !== staleGeneration) return
    this.suffix = `\n/* ${++this.generation} */`
    this.templates.clear()
  }

  /** A query that has not been sent. */
  of(sql: Sql, { text, values: given, isReused, isScript }: Statement): Query {
    const values = given.map((value) => (value instanceof ExactText ? sql.typed(value.text, UNKNOWN) : value))
    if (isScript || !isReused) return sql.unsafe(text, values, isScript ? SIMPLE : UNPREPARED)
    // The driver finds a template's prepared statement at once, and that of `unsafe` by hashing all its text.
    const strings = this.stringsOf(text)
    const fitsTemplate = strings.length === values.length + 1 && !values.some(isSqlInTemplate)
    return fitsTemplate ? sql(strings, ...values) : sql.unsafe(text + this.suffix, values, PREPARED)
  }

  private stringsOf(text: string): readonly string[] {
    let strings = this.templates.get(text)
    if (!strings) this.templates.set(text, (strings = splitAtParameters(text + this.suffix)))
    return strings
  }
}

/** A template takes the driver's own helpers and fragments, which all have a `then`, as SQL and not as values. */
function isSqlInTemplate(value: unknown): boolean {
  const first: unknown = Array.isArray(value) ? value[0] : value
  return typeof first === 'object' && first !== null && 'then' in first
}

/** The strings of a template that gives this very text, since the driver puts `$1`, `$2` and so on between them. */
function splitAtParameters(text: string): readonly string[] {
  const strings: string[] = []
  let start = 0
  for (;;) {
    const parameter = `$${strings.length + 1}`
    const end = text.indexOf(parameter, start)
    strings.push(text.slice(start, end < 0 ? undefined : end))
    if (end < 0) return Object.assign(strings, { raw: strings })
    start = end + parameter.length
  }
}
