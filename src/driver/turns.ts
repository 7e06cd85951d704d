import { aborted } from '../error/failure.js'
import { untilAborted, type Abort } from './abort.js'
import { unsent, type Answer } from './driver.js'

/** Orders the requests of one connection. One that waits here has not been sent, so it is safe to abort. */
export class Turns {
  private running = 0
  /** Settles once the last request that has to be alone is through. */
  private blocker: Promise<unknown> | undefined
  private whenIdle: (() => void) | undefined

  /** Resolves once no request has to be alone. */
  async free(): Promise<void> {
    while (this.blocker) await this.blocker
  }

  /** Sends a request that may be pipelined with others, after those that have to be alone. */
  shared(send: () => Promise<Answer>): Promise<Answer> {
    if (this.blocker) return this.alone(undefined, send)
    this.running++
    return send().then((answer) => {
      if (--this.running === 0) this.whenIdle?.()
      return answer
    })
  }

  /** Sends a request once all earlier ones are through, and holds back the later ones. */
  alone(abort: Abort | undefined, send: () => Promise<Answer>): Promise<Answer> {
    const earlier =
      this.blocker ??
      (this.running > 0 ? new Promise<void>((resolve) => (this.whenIdle = resolve)) : undefined)
    const sendUnlessAborted = (): Promise<Answer> | Answer => (abort?.isAborted ? unsent(aborted()) : send())
    const answer = Promise.resolve(
      earlier ? untilAborted(earlier, abort).then(sendUnlessAborted) : sendUnlessAborted(),
    )
    // After an abort the earlier requests may still be running, so the next one waits for both.
    const blocker = (this.blocker = Promise.all([earlier, answer]))
    void blocker.then(() => this.blocker === blocker && (this.blocker = undefined))
    return answer
  }
}
