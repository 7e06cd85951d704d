// Notices that a result is about to fill the heap, while there is still room to refuse it.

const MB = 2 ** 20
/** The heap is looked at after each this many bytes of a result, so a small result is never refused. */
const STEP = MB / 4
/** Past this share of the limit, garbage is collected. */
const COLLECT_ABOVE = 0.94
/** If more than this share of the limit is alive after that, the heap is full. */
const FULL_ABOVE = 0.9
/** The old generation's share of the heap, where V8 divides it by itself. */
const USUAL_OLD_SHARE = 0.95
/** V8 sets this many semi-spaces aside for the young generation: two for new objects, and one for large ones. */
const SEMI_SPACES = 3
/** The share of a semi-space that is kept free for gaps. */
const GAP_SHARE = 0.4

// Node's modules are loaded on use, since another runtime may lack them, and an import would then fail.
const v8 = (): typeof import('node:v8') => process.getBuiltinModule('node:v8')

/** The bytes that a flag such as `--max-old-space-size` asks for. The last one counts, and 0 stands for none. */
function bytesOfFlag(name: string): number {
  const options = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ').replaceAll('_', '-')
  const matches = [...options.matchAll(new RegExp(`-${name}[= ]"?(\\d+)`, 'g'))]
  return Number(matches.at(-1)?.[1] ?? 0) * MB
}

// Only the old generation can hold a result, but V8 reports one limit for it and the young one together.
function limitByOptions(whole: number): number {
  const old = bytesOfFlag('max-old-space-size')
  if (old > 0) return Math.min(old, whole)
  const { maxOldGenerationSizeMb } = process.getBuiltinModule('node:worker_threads').resourceLimits
  const ofWorker = (maxOldGenerationSizeMb ?? 0) * MB
  // V8 rounds a semi-space up to a power of two.
  const semiSpace = 2 ** Math.ceil(Math.log2(bytesOfFlag('max-semi-space-size')))
  const rest = whole - SEMI_SPACES * semiSpace
  // A program may have changed NODE_OPTIONS for its children, so that the flag cannot be this heap's.
  return Math.min(ofWorker || whole * USUAL_OLD_SHARE, rest > 0 ? rest : whole)
}

let limit: number | undefined

/** The most live data that the old generation can hold. */
function currentLimit(whole: number): number {
  // The options do not show every way to size the heap, but the new space grows to its limit under a long result.
  const newSpace = v8()
    .getHeapSpaceStatistics()
    .find(({ space_name }) => space_name === 'new_space')
  const semiSpace = (newSpace?.space_size ?? 0) / 2
  limit = Math.min(limit ?? limitByOptions(whole), whole - SEMI_SPACES * semiSpace)
  // Young pages move to the old generation whole, with their gaps, and V8 counts those against the limit.
  return limit - Math.min(semiSpace, limit) * GAP_SHARE
}

// Node has no other way to tell garbage from live data, and a list that fits must not be refused for garbage.
function collectGarbage(): void {
  if (globalThis.gc) return void globalThis.gc()
  v8().setFlagsFromString('--expose-gc')
  try {
    const gc = process.getBuiltinModule('node:vm').runInNewContext('globalThis.gc') as () => void
    gc()
  } finally {
    v8().setFlagsFromString('--no-expose-gc')
  }
}

// Young objects count too: those of a result survive, and move to the old generation all at once.
function isHeapFull(reserve: number): boolean {
  const { heap_size_limit: whole, used_heap_size: used } = v8().getHeapStatistics()
  const isStub = !(whole > 0)
  if (isStub) return false
  const room = currentLimit(whole)
  if (used + reserve < room * COLLECT_ABOVE) return false
  collectGarbage()
  return v8().getHeapStatistics().used_heap_size + reserve > room * FULL_ABOVE
}

/** Watches the heap while one result is read. */
export class HeapWatch {
  private bytes = 0

  /** Counts about this many new bytes, and tells whether it is time to call `isFull`. */
  isDue(bytes: number): boolean {
    this.bytes += bytes
    if (this.bytes < STEP) return false
    this.bytes = 0
    return true
  }

  /** Whether the heap has no safe room left, if `reserve` more bytes may be needed at one go. */
  isFull(reserve: number): boolean {
    try {
      return isHeapFull(reserve)
    } catch {
      // A runtime such as Cloudflare Workers has only stubs of these modules, and so gets no guard.
      return false
    }
  }
}
