import { aborted } from '../error/failure.js'
import type { Abort } from './abort.js'
import { unsent, type Answer } from './driver.js'

/** A request that waits for its turn. `start` is gone once it has been aborted. */
interface Waiter {
  readonly isAlone: boolean
  start: (() => void) | undefined
  next: Waiter | undefined
}

/**
 * Orders the requests of one connection, first come first served. A request that is alone has the connection to
 * itself, and the others are pipelined. One that waits here has not been sent, so it is safe to abort.
 */
export class Turns {
  private running = 0
  private isAloneRunning = false
  private first: Waiter | undefined
  private last: Waiter | undefined

  /** Sends a request in its turn. */
  take(isAlone: boolean, abort: Abort | undefined, send: () => Promise<Answer>): Promise<Answer> {
    const sendAndLeave = (): Promise<Answer> =>
      send().then((answer) => {
        this.leave()
        return answer
      })
    if (this.tryToEnter(isAlone)) return sendAndLeave()
    return this.wait(isAlone, abort).then((hasEntered) => (hasEntered ? sendAndLeave() : unsent(aborted())))
  }

  /** Waits for a turn, which lasts until `leave`. It gives false, and no turn, if an abort comes first. */
  enter(isAlone: boolean, abort: Abort | undefined): Promise<boolean> {
    return this.tryToEnter(isAlone) ? Promise.resolve(true) : this.wait(isAlone, abort)
  }

  /** Ends a turn. */
  leave(): void {
    this.running--
    this.isAloneRunning = false
    this.admit()
  }

  private tryToEnter(isAlone: boolean): boolean {
    if (this.first || !this.hasRoomFor(isAlone)) return false
    this.occupy(isAlone)
    return true
  }

  private hasRoomFor(isAlone: boolean): boolean {
    return isAlone ? this.running === 0 : !this.isAloneRunning
  }

  private occupy(isAlone: boolean): void {
    this.running++
    this.isAloneRunning = isAlone
  }

  private wait(isAlone: boolean, abort: Abort | undefined): Promise<boolean> {
    return new Promise((resolve) => {
      const start = (): void => {
        stopListening?.()
        resolve(true)
      }
      const waiter: Waiter = { isAlone, start, next: undefined }
      if (this.last) this.last.next = waiter
      else this.first = waiter
      this.last = waiter
      const stopListening = abort?.listen(() => {
        waiter.start = undefined
        resolve(false)
        this.admit()
      })
    })
  }

  private admit(): void {
    while (this.first) {
      const { isAlone, start, next } = this.first
      if (start && !this.hasRoomFor(isAlone)) return
      this.first = next
      if (!next) this.last = undefined
      if (!start) continue
      this.occupy(isAlone)
      start()
    }
  }
}
