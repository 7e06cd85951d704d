// Runs contenders in turn, round after round, and compares each with the baseline of the same round.
import assert from 'node:assert/strict'
import fc from 'fast-check'

export type Contenders = Record<string, () => unknown>

export interface Timing {
  readonly name: string
  /** The median time of one run. */
  readonly ms: number
  /** The first quartile, the median and the third quartile of the ratio to the baseline. */
  readonly ratio: readonly [number, number, number]
}

export interface Options {
  /** The contenders whose values are not compared. */
  readonly unmapped?: readonly string[]
  /** A contender's time in a round is the sum of this many short runs, which alternate with the others'. */
  readonly slices?: number
  /** Runs before each turn, and is not timed. */
  readonly reset?: (() => unknown) | undefined
  /** Reads what a contender wrote, to compare that in place of its values. */
  readonly stored?: () => unknown
}

const ROUNDS = Number(process.env.ROUNDS ?? 21)
const WARM_UP_ROUNDS = 2

function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)]!
}

// An instance and a plain object with the same fields are equal here.
const fieldsOf = (values: unknown) => Array.from(values as object[], (value) => ({ ...value }))

/** Checks that all give the values of the first. */
async function assertEqual(contenders: Contenders, { unmapped = [], reset, stored }: Options): Promise<void> {
  let expected: object[] | undefined
  for (const [name, run] of Object.entries(contenders)) {
    if (unmapped.includes(name)) continue
    await reset?.()
    const given = await run()
    const values = fieldsOf(stored ? await stored() : given)
    assert.ok(values.length > 0)
    assert.deepEqual(values, (expected ??= values), `${name} gives other values`)
  }
}

/** Times the contenders. The first is the baseline. */
async function race(contenders: Contenders, { slices = 1, reset }: Options): Promise<Timing[]> {
  const entries = Object.entries(contenders).map(([name, run]) => ({
    name,
    run,
    times: Array<number>(ROUNDS).fill(0),
  }))
  // A new order for each turn, since a run inherits the heap and the caches of the one before it.
  const shuffled = fc.shuffledSubarray(entries, { minLength: entries.length })
  const orders = fc.sample(shuffled, { seed: 1, numRuns: (WARM_UP_ROUNDS + ROUNDS) * slices, unbiased: true })
  for (let turn = 0; turn < orders.length; turn++) {
    const round = Math.floor(turn / slices) - WARM_UP_ROUNDS
    for (const { run, times } of orders[turn]!) {
      await reset?.()
      const before = performance.now()
      await run()
      if (round >= 0) times[round]! += performance.now() - before
    }
  }
  const baseline = entries[0]!.times
  return entries.map(({ name, times }) => {
    const ratios = times.map((time, round) => time / baseline[round]!)
    return {
      name,
      ms: quantile(times, 0.5),
      ratio: [quantile(ratios, 0.25), quantile(ratios, 0.5), quantile(ratios, 0.75)],
    }
  })
}

function print(title: string, timings: readonly Timing[]): void {
  console.log(`\n${title}`)
  for (const { name, ms, ratio } of timings) {
    const [low, median, high] = ratio.map((value) => value.toFixed(2))
    console.log(
      `  ${name.padEnd(50)} ${median!.padStart(6)} ×  (${low}–${high})  ${ms.toFixed(1).padStart(7)} ms`,
    )
  }
}

/** Checks that the contenders agree, times them, and prints a table. */
export async function compare(
  title: string,
  contenders: Contenders,
  options: Options = {},
): Promise<Timing[]> {
  await assertEqual(contenders, options)
  const timings = await race(contenders, options)
  print(title, timings)
  return timings
}

/** The megabytes of the heap that are in use after a full collection. */
export function liveHeap(): number {
  // V8 keeps the last text that a regular expression matched.
  assert.match('a', /a/)
  assert.ok(globalThis.gc, 'run with --expose-gc')
  globalThis.gc()
  return process.memoryUsage().heapUsed / 1e6
}
