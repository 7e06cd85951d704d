// The named statements of one connection.
import { randomBytes } from 'node:crypto'
import type { QueryFailed } from '../../error/errors.js'
import { STATEMENT_PREFIX } from '../../error/failure.js'
import type { Statement } from '../driver.js'
import type { Values, Wire } from './internals.js'
import { valuesTest } from './parameters.js'
import type { Field } from './types.js'

const MOST_STATEMENTS = 200

/**
 * How the server refuses to bind a statement that is out of date: its columns have changed (0A000), it is gone (26000),
 * a parameter's type is gone (XX000), or that type no longer fits the value (22, 23) or the column (42).
 */
const OUT_OF_DATE = /^(?:0A000|26000|XX000|22|23|42)/

/**
 * Counts the times that a statement was out of date. Then so may the others be, on each connection to that database.
 * A client does not tell which pool it is from, so there is one count for all.
 */
let generation = 0

interface Prepared {
  readonly name: string
  readonly generation: number
  /** The server refuses the statement once their names or types have changed. */
  readonly fields: readonly Field[]
  readonly takes: (values: Values) => boolean
  lastUse: number
}

/** Is told a result's columns, by the server or from an earlier run. */
interface Described {
  readonly fields: readonly Field[]
  describe(fields: readonly Field[]): void
}

/** One run of a named statement. */
export interface Run {
  readonly name: string
  readonly statement: Statement
  readonly rows: Described
  readonly generation: number
  /** The statement is prepared by this very run. */
  readonly isFirst: boolean
  /** The server has taken the values. Until then, nothing has been executed. */
  isBound: boolean
}

/** Has all statements prepared anew if a run may have failed by being out of date, and tells whether that is so. */
export function renewAfter(run: Run, { code }: QueryFailed): boolean {
  if (run.isFirst || run.isBound || !OUT_OF_DATE.test(code)) return false
  if (run.generation === generation) generation++
  return true
}

/** Keeps the statements that were used last, and closes the others. */
export class Statements {
  /** Behind a pooler, or beside another copy of rowfold, a name must not mean someone else's statement. */
  private readonly prefix = `${STATEMENT_PREFIX}${randomBytes(8).toString('hex')}_`
  private readonly byText = new Map<string, Prepared>()
  /** The names that are closed before the next statement is prepared. */
  private unwanted: string[] = []
  private current: Run | undefined
  private uses = 0

  constructor(private readonly wire: Wire) {}

  /** Writes the messages that run a statement by its name. It writes none if the values need their types inferred anew. */
  write(statement: Statement, values: Values, rows: Described): Run | undefined {
    const known = this.byText.get(statement.text)
    const isFirst = known?.generation !== generation
    if (!isFirst && !known.takes(values)) return undefined
    this.uses++
    if (!isFirst) {
      known.lastUse = this.uses
      rows.describe(known.fields)
    }
    const name = isFirst ? this.prepare(statement.text) : known.name
    this.wire.runStatement(name, values)
    return (this.current = { name, statement, rows, generation, isFirst, isBound: false })
  }

  /** The server has bound some statement. `parameterTypes` are those that it described last. */
  onBound(parameterTypes: readonly number[]): void {
    const run = this.current
    if (!run) return
    run.isBound = true
    if (!run.isFirst) return
    const { text, hasKnownTypes } = run.statement
    const takes = hasKnownTypes ? () => true : valuesTest(text, parameterTypes)
    const { name, generation, rows } = run
    this.byText.set(text, { name, generation, fields: rows.fields, takes, lastUse: this.uses })
  }

  /** A request has ended. A statement that failed its first run may exist, and it is no error to close one that does not. */
  onReady(): void {
    if (this.current?.isFirst && !this.current.isBound) this.unwanted.push(this.current.name)
    this.current = undefined
  }

  private prepare(text: string): string {
    const { wire } = this
    this.forget(text)
    if (this.byText.size >= MOST_STATEMENTS) this.forget(this.leastRecentText())
    // These go first, since the server skips all that follows an error.
    for (const name of this.unwanted) wire.closeStatement(name)
    this.unwanted = []
    const name = `${this.prefix}${this.uses}`
    wire.parse(text, name)
    wire.describeStatement(name)
    return name
  }

  private forget(text: string): void {
    const known = this.byText.get(text)
    if (known) this.unwanted.push(known.name)
    this.byText.delete(text)
  }

  private leastRecentText(): string {
    const [text] = [...this.byText].reduce((a, b) => (a[1].lastUse < b[1].lastUse ? a : b))
    return text
  }
}
