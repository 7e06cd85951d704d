// Runs one statement, and hands its rows over as they arrive.
import type { Answer, Deadline, Receiver, Statement } from '../driver.js'
import type { Turns } from '../turns.js'
import { cancel, cancelsSoFar, isBystander } from './cancel.js'
import { closeTokenOf, encodingOf, sendAlone } from './internals.js'
import type { Link } from './link.js'
import type { Column, Query } from './types.js'

type Batches = NonNullable<Receiver['batches']>

/** Has a query give arrays of cells as a `Driver` must. The array that it returns is filled before the first row. */
export function askForCells({ pool }: Link, query: Query): readonly Column[] {
  const columns: Column[] = []
  void query
    .values()
    .transform(false)
    .parsers((column, position) => {
      // No other hook is told the columns of a prepared statement that runs again.
      columns[position] = column
      return pool.decoderOf(column.type)
    })
  return columns
}

/** Runs a statement. One that failed only by another query's cancel is sent again. */
export function runOn(
  link: Link,
  statement: Statement,
  deadline: Deadline | undefined,
  receiver: Receiver | undefined,
): Promise<Answer> {
  const query = link.queryOf(statement)
  const columns = askForCells(link, query)
  if (receiver?.batches) fetchInBatches(link, query, receiver.batches)
  else if (link.isPool && deadline?.abort?.isExpected) sendAlone(query)

  let hasRows = false
  void query.forEach((row) => {
    if (!hasRows) receiver?.start(link.pool.columnsOf(columns), () => cancel(query), encodingOf(query))
    hasRows = true
    receiver?.row(row)
  })

  const cancelsBefore = cancelsSoFar()
  return link.answerOf(query, deadline).then((answer) => {
    if (answer.error?.code !== '57014') return answer
    const hadNoEffect = !hasRows && answer.results.length === 0 && !answer.inTransaction
    return hadNoEffect && isBystander(query, cancelsBefore)
      ? runOn(link, statement, deadline, receiver)
      : answer
  })
}

function fetchInBatches({ sql }: Link, query: Query, { size, pause }: Batches): void {
  void query.cursor(size, async ({ command }) => {
    const isLast = Boolean(command)
    return isLast || (await pause()) ? undefined : closeTokenOf(sql)
  })
}

/** Runs a cursor that has its turn. It gives that up while it waits for its reader, who may well send more. */
export async function runOutOfTurn(
  link: Link,
  turns: Turns,
  statement: Statement,
  deadline: Deadline | undefined,
  receiver: Receiver,
  batches: Batches,
): Promise<Answer> {
  let turn: Promise<unknown> | undefined = Promise.resolve()
  const regainTurn = (): Promise<unknown> =>
    (turn ??= turns.enter(deadline?.abort?.isExpected === true, undefined))
  const pause = async (): Promise<boolean> => {
    turn = undefined
    turns.leave()
    const goesOn = await batches.pause()
    await regainTurn()
    return goesOn
  }
  const answer = await runOn(link, statement, deadline, {
    start: (...args) => receiver.start(...args),
    row: (cells) => receiver.row(cells),
    batches: { size: batches.size, pause },
  })
  // A connection that is lost ends the cursor in the middle of a pause.
  await regainTurn()
  return answer
}
