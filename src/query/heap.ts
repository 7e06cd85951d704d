// Notices that a result is about to fill the heap, while there is still room to refuse it.
import { getHeapSpaceStatistics, getHeapStatistics, setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { resourceLimits } from 'node:worker_threads'

const MB = 2 ** 20
/** The heap is looked at after each this many bytes of a result, so a small result is never refused. */
const STEP = MB / 4
/** Past the first share of the limit, garbage is collected. If more than the second is alive, the heap is full. */
const [CHECK_ABOVE, FULL_ABOVE] = [0.94, 0.9]

let limit: number | undefined

// Only the old generation can hold a result. V8 reports one limit for both, so Node's options say it better.
function oldGenerationLimit(): number {
  const whole = getHeapStatistics().heap_size_limit
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ')
  const flag = [...options.matchAll(/--max[-_]old[-_]space[-_]size[= ](\d+)/g)].at(-1)?.[1]
  const megabytes = Number(flag) || resourceLimits.maxOldGenerationSizeMb
  return megabytes ? Math.min(megabytes * MB, whole) : whole * 0.95
}

function oldGenerationUsed(): number {
  const old = getHeapSpaceStatistics().filter(({ space_name }) => space_name !== 'new_space')
  return old.reduce((bytes, space) => bytes + space.space_used_size, 0)
}

// Node has no other way to tell garbage from live data, and a list that fits must not be refused for garbage.
function collectGarbage(): void {
  if (globalThis.gc) return void globalThis.gc()
  setFlagsFromString('--expose-gc')
  const gc = runInNewContext('globalThis.gc') as (() => void) | undefined
  setFlagsFromString('--no-expose-gc')
  gc?.()
}

/** Watches the heap while one result is read. */
export class HeapWatch {
  private bytes = 0

  /** Counts about this many new bytes, and tells whether it is time to call `isFull`. */
  isDue(bytes: number): boolean {
    if ((this.bytes += bytes) < STEP) return false
    this.bytes = 0
    return true
  }

  /** Whether the heap has no safe room left, if `reserve` more bytes may be needed at one go. */
  isFull(reserve: number): boolean {
    limit ??= oldGenerationLimit()
    if (oldGenerationUsed() + reserve < limit * CHECK_ABOVE) return false
    collectGarbage()
    return oldGenerationUsed() + reserve > limit * FULL_ABOVE
  }
}
