// A mapper that is built for each query has no plan yet. It gets one while the server works, for the columns that
// the same text gave last time. A wrong guess costs only that time, since plans are found by the real columns.
import type { Layout } from '../read/bound.js'
import type { PlanCache } from '../read/plans.js'
import { BoundedMap } from '../text/bounded-map.js'

const lastLayouts = new WeakMap<object, BoundedMap<string, Layout>>()
const [MOST_TEXTS, LONGEST_TEXT] = [1000, 10_000]

/** Binds a new mapper once the driver has sent the query. Call the function that it gives when the result is in. */
export function bindAhead(pool: object, text: string, plans: PlanCache): () => void {
  const known = lastLayouts.get(pool) ?? new BoundedMap<string, Layout>(MOST_TEXTS)
  lastLayouts.set(pool, known)
  const guess = known.get(text)
  if (guess) setImmediate(tryToBind, plans, guess)
  return () => {
    if (plans.lastLayout && text.length <= LONGEST_TEXT) known.set(text, plans.lastLayout)
  }
}

function tryToBind(plans: PlanCache, layout: Layout): void {
  try {
    if (!plans.lastLayout) plans.forResult(layout)
  } catch {
    // Binding to the real columns will throw too, where the caller hears of it.
  }
}
