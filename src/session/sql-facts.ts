// What rowfold has to know of SQL text before it sends it. It reads only the words, outside comments and quotes.
import { BoundedMap } from '../base/bounded-map.js'
import { tokensOf, type Token } from '../text/sql-tokens.js'

/** What the words of a text say that it does. */
export interface SqlFacts {
  /** It copies to or from the client, which needs a stream. */
  readonly needsStream: boolean
  /** It has an `insert`, `update`, `delete` or `merge`. In a `with` clause, the command tag does not show that. */
  readonly writesRows: boolean
  /** Its columns can change between two runs without an error, so it must not be prepared. */
  readonly hasOpenColumns: boolean
  /** It has a statement that commits. */
  readonly commits: boolean
  /** It runs a procedure or a block that may commit by itself before it fails. */
  readonly mayCommitInside: boolean
  /** How many of its statements ask for a rollback. */
  readonly rollbacks: number
  /** What its first statement does to a transaction, if anything. */
  readonly boundary: Boundary | undefined
}

/** A statement that begins or ends a transaction. */
export type Boundary = 'begin' | 'commit' | 'rollback'

const STREAM = /^copy (?:.* )?(?:from|to) (?:stdin|stdout) /
const BEGIN = /^(?:begin|start transaction) /
const COMMIT = /^(?:commit|end|prepare transaction) /
const ROLLBACK = /^(?:rollback|abort) (?!prepared )/
const TO_SAVEPOINT = /^rollback (?:work |transaction )?to /

const DEFINITION = /^(?:prepare|create (?:or replace )?(?:rule|function|procedure)) /
/** The start of an `explain`, with its options in brackets or as bare words. */
const EXPLAIN =
  /^explain (?:\( (?!select |with |values |table |\( )([^)]*)\) |((?:analy[sz]e )?(?:verbose )?))/
/** A write starts a statement, or stands in or after a `with` clause, which may end in `search … set n` or `cycle … using p`. */
const WRITE = /(?:^|[()] |\b(?:set|using) \S+ )(?:insert into|delete from|merge into|update [^(),]+ set) /

const LONGEST_CACHED = 10_000
const cache = new BoundedMap<string, SqlFacts>(1000)

/** Reads the facts of a text, which may hold several statements. */
export function factsOf(text: string): SqlFacts {
  const known = cache.get(text)
  if (known) return known
  const statements = statementsOf(text)
  const has = (pattern: RegExp): boolean => statements.some((words) => pattern.test(words))
  const facts = {
    needsStream: has(STREAM),
    writesRows: statements.some(writesRows),
    hasOpenColumns: has(/^(?:fetch|execute|call) /),
    commits: has(COMMIT),
    mayCommitInside: has(/^call /) || (has(/^do /) && /\b(?:commit|call)\b/i.test(text)),
    rollbacks: statements.filter((words) => ROLLBACK.test(words)).length,
    boundary: boundaryOf(statements.find((words) => words !== '') ?? ''),
  }
  if (text.length <= LONGEST_CACHED) cache.set(text, facts)
  return facts
}

function writesRows(words: string): boolean {
  const [explain, bracketed, bare] = EXPLAIN.exec(words) ?? []
  if (explain === undefined) return !DEFINITION.test(words) && WRITE.test(words)
  return analyzes(bracketed ?? bare ?? '') && writesRows(words.slice(explain.length))
}

/** Whether the options of an `explain` make it run its statement. The last `analyze` counts. */
function analyzes(options: string): boolean {
  const value = [...options.matchAll(/\banaly[sz]e (\S*)/g)].at(-1)?.[1]
  return value !== undefined && !/^'?(?:false|off|0+)'?$/.test(value)
}

function boundaryOf(words: string): Boundary | undefined {
  if (BEGIN.test(words)) return 'begin'
  if (COMMIT.test(words)) return 'commit'
  return ROLLBACK.test(words) && !TO_SAVEPOINT.test(words) ? 'rollback' : undefined
}

/**
 * Each statement as its words and punctuation in lower case, with a space after each. Quoted text becomes `?`, unless
 * it could switch an option off.
 */
function statementsOf(text: string): string[] {
  const statements: string[] = []
  let words = ''
  for (const token of tokensOf(text)) {
    const word = wordOf(token)
    if (word === ';') {
      statements.push(words)
      words = ''
    } else if (word) words += `${word} `
  }
  return [...statements, words]
}

function wordOf({ kind, text }: Token): string | undefined {
  if (kind === 'word') return text.toLowerCase()
  if (kind === 'symbol') return ';(),'.includes(text) ? text : undefined
  return /^'(?:false|off)'$/i.test(text) ? text.toLowerCase() : '?'
}
