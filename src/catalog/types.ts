// What composites and ranges are made of, which a result does not say.
import { entryOf } from '../base/entry-of.js'
import { sqlTypeOf, type SqlType, type TypedPart } from '../column/sql-types.js'
import { ExactText } from '../driver/driver.js'
import type { QueryFailed } from '../error/errors.js'
import { ownFailure } from '../error/failure.js'
import type { DriverTraits } from '../session/gateway.js'
import { ask } from '../session/send.js'
import type { Context } from '../session/session.js'
import { TYPES, typesFrom, type CompositeFacts, type TypeFacts } from './type-facts.js'

/** Some types as the catalog showed them at one time, with all that they are made of. */
export class Types {
  /** Only these can be changed by a migration, and keep their ids. */
  readonly composites: ReadonlyMap<number, CompositeFacts>
  private readonly byId: ReadonlyMap<number, TypeFacts>
  private readonly resolved = new Map<number, SqlType>()

  constructor(
    private readonly facts: readonly TypeFacts[],
    private readonly parserOf: DriverTraits['parserOf'],
  ) {
    this.byId = new Map(facts.map((type) => [type.id, type]))
    this.composites = new Map(facts.flatMap(({ id, composite }) => (composite ? [[id, composite]] : [])))
  }

  /** The facts of a type that was asked for, or is a part of one. */
  factsOf(id: number): TypeFacts {
    return this.byId.get(id) as TypeFacts
  }

  /** The type below any domain, with its parts. One that has no composite or range in it is still known only by id. */
  typeOf(id: number): SqlType {
    return entryOf(this.resolved, id, () => this.resolve(id))
  }

  /** A type as a part of another. */
  partOf(id: number): TypedPart {
    return { type: this.typeOf(id), parse: this.parserOf(this.baseOf(id), this.facts) }
  }

  /** Whether each composite value that was written between an earlier look-up and this one reads rightly, or not at all. */
  follows(earlier: Types): boolean {
    return [...this.composites].every(([id, now]) => {
      const before = earlier.composites.get(id)
      return before !== undefined && hasOnlyGrown(before, now)
    })
  }

  private baseOf(id: number): number {
    const base = this.byId.get(id)?.base
    return base ? this.baseOf(base) : id
  }

  private resolve(id: number): SqlType {
    const known = sqlTypeOf(id)
    const facts = this.byId.get(id)
    if (known.family !== 'custom') return this.withParsers(known)
    if (!facts) return known
    const { base, cast: name, kind, category, range, composite } = facts
    if (base !== 0) return this.typeOf(base)
    if (range)
      return { name, family: kind === 'm' ? 'multirange' : 'range', bound: this.partOf(range.subtype) }
    if (composite) {
      const attributes = composite.attributes.map(({ name, type }) => ({ name, ...this.partOf(type) }))
      return { name, family: 'composite', attributes }
    }
    const element = category === 'A' && facts.element !== 0 ? this.typeOf(facts.element) : undefined
    return element?.bound || element?.attributes
      ? { name, family: 'custom', element }
      : { name, family: 'custom' }
  }

  /** A built-in range, or an array of them, needs only the parser of its bounds. */
  private withParsers(type: SqlType): SqlType {
    const { element, bound } = type
    if (element?.bound) return { ...type, element: this.withParsers(element) }
    return bound?.type.id ? { ...type, bound: this.partOf(bound.type.id) } : type
  }
}

/** A value from before an attribute was added has too few, which shows. Any other change may not. */
function hasOnlyGrown(before: CompositeFacts, now: CompositeFacts): boolean {
  const addedCount = now.lastNumber - before.lastNumber
  const isKept = ({ name, number, type }: CompositeFacts['attributes'][number], index: number): boolean => {
    const same = now.attributes[index]
    return same?.name === name && same.number === number && same.type === type
  }
  return now.attributes.length === before.attributes.length + addedCount && before.attributes.every(isKept)
}

const FACTS = `with recursive ${typesFrom('select unnest($1::oid[])')} select to_json(array(${TYPES}))::text`
const MOST_ATTEMPTS = 3

/** Types, with the catalog's answer that they were made of. */
export interface DescribedTypes {
  readonly ids: readonly number[]
  readonly answer: string
  readonly types: Types
}

/** Describes types of the database's own. Where nothing has changed since `known`, it gives that. */
export async function describeTypes(
  context: Context,
  ids: readonly number[],
  known: DescribedTypes | undefined,
): Promise<DescribedTypes | QueryFailed> {
  const { session } = context
  const values = [new ExactText(`{${ids.join()}}`)]
  // A type is not current if a migration came while it was read, or after a transaction's snapshot. Inside a
  // transaction the server's cache may lag too, until it takes a new lock, as it does to plan a statement afresh.
  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const rows =
      ids.length > 0 ? await ask(context, { text: FACTS, values, isReused: attempt === 0 }) : [['[]']]
    if ('_tag' in rows) return rows
    const answer = rows[0]?.[0] as string
    if (answer === known?.answer) return known
    const facts = JSON.parse(answer) as TypeFacts[]
    if (areCurrent(facts)) return { ids, answer, types: new Types(facts, session.driver.parserOf) }
  }
  const message = 'a composite type was changed after this transaction began; run the transaction again'
  return session.fail(ownFailure('40001', message))
}

/** Whether the facts show each composite as the server now reads and writes it. */
export function areCurrent(facts: readonly TypeFacts[]): boolean {
  return facts.every(({ composite }) => composite === null || composite.isCurrent)
}
