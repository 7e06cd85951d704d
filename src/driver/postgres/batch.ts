// Pipelines statements with `sql.batch`.
import { ExactText, type Answer, type Deadline, type Receiver, type Statement } from '../driver.js'
import { encodingOf } from './internals.js'
import type { Link } from './link.js'
import { askForCells } from './run.js'
import type { Query, QueryResult } from './types.js'

/** Runs statements up to the first that fails. The receiver gets the rows once all have arrived. */
export async function batchOn(
  link: Link,
  given: readonly Statement[],
  deadline: Deadline | undefined,
  receiver: Receiver | undefined,
): Promise<Answer> {
  const statements = link.pool.options.prepare ? given : await withTypes(link, given, deadline)
  if ('results' in statements) return statements
  const queries = statements.map((statement) => link.queryOf(statement))
  if (receiver) for (const query of queries) askForCells(link, query)
  const batch = link.sql.batch(queries)
  const answer = await link.answerOf(batch, deadline)
  if (receiver && !answer.error) await deliver(link, batch, receiver)
  return answer
}

async function deliver({ pool }: Link, batch: Query, receiver: Receiver): Promise<void> {
  const results = (await batch) as (QueryResult & readonly unknown[][])[]
  const first = results.find(({ length }) => length > 0)
  if (first) receiver.start(pool.columnsOf(first.columns), () => undefined, encodingOf(batch))
  for (const rows of results) for (const row of rows) receiver.row(row)
}

/** The driver asks the server for the types of each statement that is not prepared. Here that is done once. */
async function withTypes(
  link: Link,
  statements: readonly Statement[],
  deadline: Deadline | undefined,
): Promise<readonly Statement[] | Answer> {
  const { sql, pool } = link
  const [first] = statements
  if (!first || statements.some(({ text }) => text !== first.text)) return statements
  const described = await link.answerOf(link.queryOf({ ...first, isReused: false }).describe(), deadline)
  if (described.error) return { ...described, failedAt: 0 }

  const Typed = (sql.typed(null, 0) as object).constructor
  // With `infer`, the driver goes by the value's own type where it can.
  const isUntyped = (value: unknown): boolean =>
    pool.options.infer
      ? typeof value === 'string' || typeof value === 'number'
      : !(value instanceof Typed || value instanceof ExactText)
  const withType = (value: unknown, at: number): unknown =>
    isUntyped(value) ? sql.typed(value, described.parameterTypes?.[at] ?? 0) : value
  return statements.map((statement) => ({ ...statement, values: statement.values.map(withType) }))
}
