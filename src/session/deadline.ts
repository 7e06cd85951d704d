// Gives one request its deadline, so that it ends soon after an abort even if the server has gone silent.
import { Trigger, type Abort } from '../driver/abort.js'
import type { Answer, Deadline } from '../driver/driver.js'
import { copyError } from '../error/errors.js'
import { aborted, withRemark } from '../error/failure.js'

/** How long the server may take to answer after an abort. The driver is then told to close the connection. */
const GRACE_MS = 5000
/** How long the driver may take to report that. */
const CLOSING_MS = 250

/** What an abort does to a request. */
export interface Terms {
  /** It is cancelled. If not, it goes on, and only a server that stays silent is given up. */
  readonly isCancellable: boolean
  /** It is known to run inside a transaction. */
  readonly inTransaction: boolean
}

/** Sends a request, and answers within about five seconds of an abort. */
export function withDeadline<A extends Answer>(
  abort: Abort,
  { isCancellable, inTransaction }: Terms,
  send: (deadline: Deadline) => Promise<A>,
): Promise<A | Answer> {
  return new Promise((resolve) => {
    const overdue = new Trigger()
    let timer: NodeJS.Timeout | undefined
    const finish = (answer: A | Answer): void => {
      stopListening()
      clearTimeout(timer)
      resolve(answer.isLost && abort.isAborted ? givenUp(answer) : answer)
    }
    const giveUp = (): void => {
      timer = setTimeout(finish, CLOSING_MS, { results: [], inTransaction, isLost: true })
      overdue.abort()
    }
    const stopListening = abort.listen(() => (timer = setTimeout(giveUp, GRACE_MS)))
    void send({ abort: isCancellable ? abort : undefined, overdue }).then(finish)
  })
}

/** The answer with the error of an abort. The driver's own error becomes its cause. */
function givenUp(answer: Answer): Answer {
  const error = withRemark(aborted(), 'the connection ended before the server confirmed it')
  return { ...answer, error: answer.error ? copyError(error, { cause: answer.error.cause }) : error }
}
