// Picks the queries, tables and events from what `verify` is given, and counts equal ones once.
import { isOfOtherCopy, markOf } from '../base/copies.js'
import { entryOf } from '../base/entry-of.js'
import type { Scalar } from '../column/column-type.js'
import type { QueryEvent } from '../database/observer.js'
import { nodeOf } from '../mapper/mapper.js'
import { specOfQuery, type QuerySpec } from '../query/query-spec.js'
import { TableSpec } from '../table/table.js'
import type { Node } from '../tree/node.js'

/** A value, with its key if it has one. */
export type Entry = readonly [key: string | undefined, subject: unknown]

/** What there is to check of a value. A foreign one is of another copy of rowfold. */
export type Target =
  | { readonly kind: 'query'; readonly spec: QuerySpec }
  | { readonly kind: 'table'; readonly spec: TableSpec }
  | { readonly kind: 'event'; readonly event: QueryEvent; readonly text: string }
  | { readonly kind: 'foreign'; readonly value: object }

/** A value that can be checked. */
export interface Subject {
  readonly value: object
  readonly name: string
  readonly target: Target
}

const LONGEST_NAME = 60

/** The values of an iterable or an object. A query, a table or an event stands for itself. */
export function entriesOf(subjects: object): Entry[] {
  if (targetOf(subjects)) return [[undefined, subjects]]
  if (subjects instanceof Map)
    return [...subjects].map(([key, value]) => [typeof key === 'string' ? key : undefined, value])
  if (Symbol.iterator in subjects)
    return [...(subjects as Iterable<unknown>)].map((value) => [undefined, value])
  return Object.entries(subjects)
}

/** The distinct subjects, in the order in which they first appear. */
export function subjectsOf(entries: Iterable<Entry>): Subject[] {
  const distinct = new Map<string, { key: string | undefined; value: object; target: Target }>()
  const ofQueries: string[] = []
  for (const [key, value] of entries) {
    const target = targetOf(value)
    if (!target) continue
    const first = entryOf(distinct, identityOf(target), () => ({ key, value: value as object, target }))
    first.key ??= key
    if (target.kind === 'query') ofQueries.push(identityOfRun(target.spec.compiled.text, target.spec.mapper))
  }
  // A query says all that the events of its runs do, and knows its parameters too.
  for (const identity of ofQueries) distinct.delete(identity)
  return [...distinct.values()].map(({ key, value, target }) => ({
    value,
    name: key ?? nameOf(target),
    target,
  }))
}

function targetOf(value: unknown): Target | undefined {
  const spec = specOfQuery(value)
  if (spec) return { kind: 'query', spec }
  if (value instanceof TableSpec) return { kind: 'table', spec: value }
  const isSubject = markOf(value) === 'a query' || markOf(value) === 'a table'
  if (isSubject && isOfOtherCopy(value)) return { kind: 'foreign', value: value as object }
  if (!isEvent(value)) return undefined
  return typeof value.text === 'string'
    ? { kind: 'event', event: value, text: value.text }
    : targetOf(value.table)
}

function isEvent(value: unknown): value is QueryEvent {
  const { method, durationMs } = Object(value) as Partial<QueryEvent>
  return typeof method === 'string' && typeof durationMs === 'number'
}

function nameOf(target: Target): string {
  switch (target.kind) {
    case 'query':
      return startOf(target.spec.source)
    case 'table':
      return String(target.spec.name)
    case 'event':
      return startOf(target.text)
    case 'foreign': {
      const { text, name } = target.value as { text?: unknown; name?: unknown }
      return startOf(text ?? name)
    }
  }
}

function startOf(text: unknown): string {
  const characters = [...String(text).trim().replace(/\s+/g, ' ')]
  return characters.slice(0, LONGEST_NAME).join('') + (characters.length > LONGEST_NAME ? '…' : '')
}

function identityOf(target: Target): string {
  switch (target.kind) {
    case 'query': {
      const { source, mapper, compiled, method } = target.spec
      const isBatch = method === 'batchUpdate'
      return JSON.stringify([
        'query',
        String(source),
        isBatch,
        outlineOf(nodeOf(mapper)),
        outlineOf(compiled.parameters),
      ])
    }
    case 'table': {
      const { sqlName, flaw, mapper, key, generated, optional } = target.spec
      const options = [key, generated, optional].map((names) => names.map(String))
      return JSON.stringify(['table', sqlName, flaw, outlineOf(nodeOf(mapper)), options])
    }
    case 'event':
      return identityOfRun(target.text, target.event.mapper)
    case 'foreign':
      return String(numberOf(target.value))
  }
}

function identityOfRun(text: string, mapper: unknown): string {
  return JSON.stringify(['event', text, outlineOf(nodeOf(mapper))])
}

const outlines = new WeakMap<Node, string>()

/** All of a tree that bears on a check. A mapper that is written inside a call is a new value each time. */
function outlineOf(node: Node): string {
  const outline = (key: string, part: unknown): unknown => {
    if (key === 'forward' || key === 'back' || key === 'value') return typeof part
    if (key === 'scalar') {
      const scalar = part as Scalar<unknown>
      return scalar.labels ?? numberOf(scalar)
    }
    if (part instanceof Map) return [...part]
    return typeof part === 'function' ? numberOf(part) : part
  }
  return entryOf(outlines, node, () => JSON.stringify(node, outline))
}

const numbers = new WeakMap<object, number>()
let count = 0

const numberOf = (value: object): number => entryOf(numbers, value, () => count++)
